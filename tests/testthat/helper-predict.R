sample_rows <- function(views, rows) lapply(views, function(view) view[rows, , drop = FALSE])

quiet_fit <- function(...) {
  suppressMessages(without_ppd_warnings(ppd_decompose(..., n_boot = 20, seed = 1)))
}

# Three views with one joint direction, one that only a and b share, and one of each view's own.
partly_shared <- function(n = 60) {
  withr::local_seed(4)
  frame <- centred_frame(n, 5)
  owned <- list(a = c(1, 2, 3), b = c(1, 2, 4), c = c(1, 5))
  with_dimnames(Map(function(at, p) view_on(frame[, at], p), owned, c(80, 40, 30)))
}

# Views, and their fit, for every shape of part that a follow-up function must take.
awkward_cases <- function() {
  case <- function(views, ...) list(views = views, fit = quiet_fit(views, ...))
  two <- with_dimnames(planted()$views)
  list(
    unnamed = case(planted()$views),
    "rank 1" = case(two, ranks = 2, joint_rank = 1),
    "no joint part" = case(two, ranks = 2, joint_rank = 0),
    "no individual part" = case(two, ranks = 2, joint_rank = 2),
    "one empty view" = case(two, ranks = c(0, 2)),
    empty = case(two, ranks = 0),
    three = case(partly_shared()),
    pooled = case(partly_shared(), method = "pooled"),
    partial = case(partly_shared(), sharing = "partial"),
    "pooled and partial" = case(partly_shared(), method = "pooled", sharing = "partial"),
    "nothing partial" = case(planted(p = c(50, 30, 20), individual = 1)$views, sharing = "partial")
  )
}

# The training scores in the shape of predict()'s result, by way of the accessors.
training_scores <- function(fit) {
  ranks <- ppd_ranks(fit)
  each <- function(x, f) lapply(stats::setNames(nm = as.character(names(x))), f)
  scores <- list(joint = ppd_scores(fit))
  if (!is.null(ranks$partial)) {
    scores$partial <- each(ranks$partial, function(s) ppd_scores(fit, "partial", subset = s))
  }
  scores$individual <- each(ranks$individual, function(view) ppd_scores(fit, "individual", view))
  scores
}

expect_scores <- function(object, expected, label = "the scores") {
  testthat::expect_equal(object, expected, tolerance = 1e-8, label = label)
  expect_within(unlist(object), unlist(expected), 1e-8, label)
}

score_rows <- function(scores, rows) {
  rapply(scores, function(x) x[rows, , drop = FALSE], how = "replace")
}
