# Values on real data: the paper's, and those of the same method with this package's defaults.

smallest_angle <- function(fit) {
  cosines <- svd(crossprod(ppd_scores(fit, "individual", 1), ppd_scores(fit, "individual", 2)))$d
  acos(cosines[[1]]) * 180 / pi
}

training_error <- function(scores, labels) {
  100 * mean(predict(nnet::multinom(labels ~ scores, trace = FALSE)) != labels)
}

training_errors <- function(fit, labels) {
  parts <- list(ppd_scores(fit), ppd_scores(fit, "individual", 1), ppd_scores(fit, "individual", 2))
  vapply(parts, training_error, numeric(1), labels)
}

# Fits on 20 seeds. A quoted 1 - epsilon1 is itself a mean of draws, taken here to be 100, and
# may be off by three of its standard errors.
expect_case <- function(views, ranks, marginal, joint,
                        noise_bound = NULL, lower = NULL, sd = NULL) {
  fits <- lapply(1:20, function(seed) ppd_decompose(views, ranks = ranks, seed = seed))
  for (fit in fits) expect_ranks(fit, marginal, joint)
  bounds <- do.call(rbind, lapply(fits, ppd_bounds))
  if (!is.null(noise_bound)) expect_within(bounds$noise_bound[[1]], noise_bound, 5e-6)
  if (!is.null(lower)) expect_within(1 - mean(bounds$epsilon1), lower, 3 * sd / sqrt(100))
  invisible(fits[[1]])
}

expect_rules <- function(views, gavish_donoho, edge, screenot, whiteness, tau) {
  rules <- summary(ppd_views(views))
  expect_equal(rules$gavish_donoho, gavish_donoho)
  expect_equal(rules$edge, edge)
  expect_equal(rules$screenot, screenot)
  expect_equal(rules$auto, screenot)
  expect_within(rules$whiteness, whiteness, 0.05)
  expect_equal(signif(rules$tau, 6), tau)
}

test_that("COAD gives the paper's ranks, bounds, cosines and angle", {
  views <- ppd_views(coad_views(), center = FALSE)
  fit <- expect_case(views, c(16, 16), c(16, 16), 8, 0.58866, lower = 0.682, sd = 0.036)
  expect_within(ppd_spectrum(fit)$cosine, tolerance = 5e-7, c(
    0.999383, 0.962358, 0.944759, 0.884485, 0.869381, 0.825647, 0.807831, 0.764483,
    0.617557, 0.527892, 0.434678, 0.393240, 0.282696, 0.196322, 0.114916, 0.010971
  ))
  expect_equal(ppd_spectrum(fit)$class, rep(c("joint", "aligned", "unaligned"), c(8, 1, 7)))
  expect_within(smallest_angle(fit), 51.862, 5e-4)
  expect_within(sd(ppd_bootstrap(views, ranks = 16, n_boot = 400, seed = 1)$epsilon1), 0.036, 0.008)
})

test_that("centring takes the column means out of COAD's joint part", {
  expect_case(ppd_views(coad_views()), 16, c(16, 16), 7, 0.59024, lower = 0.663, sd = 0.036)
})

test_that("COAD with all defaults has ranks 15 and 16, of which 7 are joint", {
  expect_case(ppd_views(coad_views()), "auto", c(15, 16), 7, 0.58185, lower = 0.669, sd = 0.036)
})

test_that("the mice give the paper's ranks, bounds, cosines and angle", {
  views <- ppd_views(mice_views(), center = FALSE)
  fit <- expect_case(views, c(3, 4), c(3, 4), 1, 0.56395, lower = 0.775, sd = 0.068)
  expect_within(ppd_spectrum(fit)$cosine, c(0.924238, 0.721948, 0.420943), 5e-7)
  expect_within(smallest_angle(fit), 43.784, 5e-4)
  draws <- ppd_bootstrap(views, ranks = c(3, 4), n_boot = 1000, seed = 1)
  expect_within(sd(draws$epsilon1), 0.068, 0.015)
})

test_that("the centred mice have ranks 4 and 3, of which 1 is joint", {
  expect_case(ppd_views(mice_views()), "auto", c(4, 3), 1, 0.57043)
})

test_that("the three breast cancer views share one component", {
  expect_case(ppd_views(breast_views()), "auto", c(11, 8, 11), 1)
})

test_that("the rank rules give their known values on COAD", {
  expect_rules(coad_views(), c(29, 33), c(43, 42), c(15, 16), c(109.3, 66.1), c(16.5636, 2.48997))
})

test_that("the rank rules give their known values on the mice", {
  expect_rules(mice_views(), c(7, 6), c(10, 6), c(4, 3), c(8.6, 15.7), c(5.59281, 2.16811))
})

test_that("COAD's scores classify the subtypes with the paper's errors", {
  skip_if_not_installed("nnet")
  coad <- coad_data()
  expect_equal(as.vector(table(coad$subtype)), c(31, 59, 27, 50))
  fit <- ppd_decompose(coad$rna, coad$mirna, ranks = 16, center = FALSE, seed = 1)
  expect_equal(signif(training_errors(fit, coad$subtype), 3), c(8.98, 53.9, 62.9))
})

test_that("the mice's scores classify genotype and diet with the paper's errors", {
  skip_if_not_installed("nnet")
  fit <- ppd_decompose(mice_views(), ranks = c(3, 4), center = FALSE, seed = 1)
  expect_equal(training_errors(fit, nutrimouse$genotype), c(0, 37.5, 30))
  expect_equal(training_errors(fit, nutrimouse$diet), c(80, 57.5, 0))
})

test_that("the plain-R reference gives the paper's values too", {
  withr::local_seed(1)
  reference <- reference_decompose(mice_views(), c(3, 4), center = FALSE)
  expect_within(reference$cosines[[1]], c(0.924238, 0.721948, 0.420943), 5e-7)
  expect_within(1 - mean(reference$draws[[1]][, "epsilon1"]), 0.775, 3 * 0.068 * sqrt(2 / 100))
  expect_identical(ncol(reference$joint), 1L)
  medians <- vapply(c(1, 0.5, 0.1), function(beta) reference_mp_quantile(0.5, beta), 0)
  expect_within(medians, c(0.65278, 0.83047, 0.96657), 5e-6)
})
