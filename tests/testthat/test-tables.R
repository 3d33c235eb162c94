data <- planted(p = c(60, 25, 40), individual = c(2, 1, 3))
fit <- ppd_decompose(data$views, ranks = data$ranks, seed = 1)

test_that("the spectrum has a row for each cosine of each pair", {
  spectrum <- ppd_spectrum(fit)
  expect_identical(names(spectrum)[1:6], c("view1", "view2", "index", "cosine", "angle", "class"))
  expect_identical(paste(spectrum$view1, spectrum$view2), rep(c("a b", "a c", "b c"), c(3, 4, 3)))
  expect_equal(spectrum$index, c(1:3, 1:4, 1:3))
  expect_equal(cospi(spectrum$angle / 180), spectrum$cosine)
})

test_that("the threshold is the larger bound, and sets each pair's classes and joint rank", {
  mice <- function(ranks) ppd_decompose(mice_views(), ranks = ranks, seed = 1)
  for (fit in list(fit, mice(c(3, 4)), mice(c(11, 7)))) {
    bounds <- ppd_bounds(fit)
    expect_named(bounds, c(
      "view1", "view2", "noise_bound", "epsilon1", "epsilon1_se", "epsilon2", "threshold",
      "joint_rank"
    ))
    expect_equal(bounds$threshold, pmax(bounds$noise_bound, 1 - bounds$epsilon1), tolerance = 1e-6)
    rows <- merge(ppd_spectrum(fit), bounds)
    passed <- (rows$cosine > rows$noise_bound) + (rows$cosine > rows$threshold)
    expect_identical(as.character(rows$class), c("unaligned", "aligned", "joint")[passed + 1])
    expect_equal(rows$joint_rank, ave(as.numeric(passed == 2), rows$view1, rows$view2, FUN = sum))
    expect_equal(ppd_ranks(fit)$joint, min(bounds$joint_rank))
  }
})

test_that("a given joint rank leaves the classes of the spectrum alone", {
  forced <- ppd_decompose(data$views, ranks = data$ranks, joint_rank = 1, seed = 1)
  expect_equal(ppd_spectrum(forced), ppd_spectrum(fit))
})

test_that("a view's shares of variance are its parts' sums of squares, and add up to 1", {
  variance <- ppd_variance(fit)
  expect_named(variance, c("view", "part", "rank", "proportion"))
  for (view in names(data$views)) {
    rows <- variance[variance$view == view, ]
    parts <- list(fitted(fit, "joint", view), fitted(fit, "individual", view), residuals(fit, view))
    total <- sum(reference_prepare(data$views[[view]])^2)
    expect_identical(as.character(rows$part), c("joint", "individual", "residual"))
    expect_equal(rows$rank[1:2], c(2, data$ranks[[view]] - 2))
    expect_equal(rows$proportion, vapply(parts, function(part) sum(part^2), 0) / total)
    expect_equal(sum(rows$proportion), 1)
  }
})

test_that("a component's share is that of its loadings", {
  variance <- ppd_variance(fit, by = "component")
  total <- sum(reference_prepare(data$views$c)^2)
  for (part in c("joint", "individual")) {
    shares <- variance$proportion[variance$view == "c" & variance$part == part]
    expect_equal(shares, unname(colSums(ppd_loadings(fit, part, "c")^2)) / total)
  }
  expect_ppd_error(ppd_variance(fit, by = "feature"), "argument", "component")
})

test_that("without noise the residual share is zero, and never negative", {
  for (seed in 1:5) {
    variance <- ppd_variance(ppd_decompose(planted(noise = 0, seed = seed)$views, n_boot = 2))
    expect_within(variance$proportion[variance$part == "residual"], c(0, 0), 1e-12)
    expect_gte(min(variance$proportion), 0)
  }
})
