expect_within <- function(object, expected, tolerance, label = deparse1(substitute(object))) {
  testthat::expect_length(object, length(expected))
  testthat::expect_lte(max(0, abs(object - expected)), tolerance, paste("the error of", label))
}

expect_same_subspace <- function(object, expected, tolerance = 1e-7, label = "the projector") {
  testthat::expect_identical(dim(object), dim(expected))
  expect_within(tcrossprod(object), tcrossprod(expected), tolerance, label)
}

# `truth` has a `joint` basis and a named list of `individual` ones.
expect_parts <- function(fit, truth, tolerance = 1e-7, label = "") {
  expect_same_subspace(ppd_scores(fit), truth$joint, tolerance, paste("joint part", label))
  for (view in names(truth$individual)) {
    scores <- ppd_scores(fit, "individual", view)
    expect_same_subspace(scores, truth$individual[[view]], tolerance, paste("part", view, label))
  }
}

expect_ranks <- function(fit, marginal, joint) {
  ranks <- ppd_ranks(fit)
  testthat::expect_equal(unname(ranks$marginal), unname(marginal))
  testthat::expect_equal(ranks$joint, joint)
  testthat::expect_equal(unname(ranks$individual), unname(marginal) - joint)
}

# An error of the class, whose message holds each of the strings in `...`.
expect_ppd_error <- function(code, class, ...) {
  error <- testthat::expect_error(code, class = paste0("ppd_error_", class))
  testthat::expect_s3_class(error, "ppd_error")
  message <- gsub("\\s+", " ", conditionMessage(error))
  for (text in c(...)) testthat::expect_match(message, text, fixed = TRUE)
}

# The value of `code`, which must give a warning of the class and no other kind.
with_ppd_warning <- function(code, class) {
  class <- paste0("ppd_warning_", class)
  seen <- character()
  value <- withCallingHandlers(code, ppd_warning = function(warning) {
    seen <<- c(seen, class(warning)[[1]])
    invokeRestart("muffleWarning")
  })
  testthat::expect_setequal(seen, class)
  value
}

# For seeded sweeps, in which a few draws rightly warn.
without_ppd_warnings <- function(code) suppressWarnings(code, classes = "ppd_warning")

# All that a user can read from a fit, bar what depends on its data being kept.
results_of <- function(fit) {
  views <- names(ppd_ranks(fit)$marginal)
  list(
    ranks = ppd_ranks(fit),
    spectrum = ppd_spectrum(fit),
    bounds = ppd_bounds(fit),
    variance = ppd_variance(fit, by = "component"),
    joint = ppd_scores(fit),
    individual = lapply(views, function(view) ppd_scores(fit, "individual", view)),
    loadings = lapply(views, function(view) ppd_loadings(fit, "joint", view)),
    fitted = lapply(views, function(view) fitted(fit, view = view))
  )
}

expect_same_results <- function(object, expected, tolerance = 1e-10) {
  testthat::expect_equal(results_of(object), results_of(expected), tolerance = tolerance)
}

printed <- function(x) cli::ansi_strip(utils::capture.output(print(x)))

printed_text <- function(x) gsub("\\s+", " ", paste(printed(x), collapse = " "))
