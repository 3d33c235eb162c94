test_that("the printout fits one screen, even for 30 views", {
  for (count in c(2, 3, 30)) {
    views <- planted(n = 45, p = rep(20, count), joint = 1, individual = 1)$views
    lines <- printed(ppd_decompose(views, ranks = 2, n_boot = 5, seed = 1))
    expect_lte(length(lines), if (count < 30) 24 else 40)
    expect_lte(max(nchar(lines, "width")), 80)
  }
})

test_that("the printout says how the ranks were chosen, and gives the variance of each part", {
  fit <- ppd_decompose(mice_views(), ranks = c(NA, 4), seed = 1)
  text <- printed_text(fit)
  for (word in c("gene", "lipid", "given", "screenot", "joint", "individual", "residual")) {
    expect_match(text, word, ignore.case = TRUE)
  }
  shown <- regmatches(text, gregexpr("[0-9.]+(?=%)", text, perl = TRUE))[[1]]
  expect_within(as.numeric(shown), 100 * ppd_variance(fit)$proportion, 0.5)
  utils::capture.output(expect_identical(expect_invisible(print(fit)), fit))
})

test_that("the summary has a row for each view", {
  summary <- summary(ppd_decompose(mice_views(), ranks = c(NA, 4), seed = 1))
  expect_equal(summary$views$view, c("gene", "lipid"))
  expect_equal(summary$views$features, c(120, 21))
  expect_equal(summary$views$rank, c(4, 4))
  expect_equal(summary$views$rule, c("auto", "given"))
  expect_match(printed_text(summary), "lipid")
})

test_that("the noise level is the standard deviation of the noise in one cell", {
  views <- planted(n = 120, p = c(400, 60), noise = 0.5)$views
  noise_level <- summary(ppd_decompose(views, n_boot = 2))$views$noise_level
  expect_within(noise_level, c(0.5, 0.5), 0.025)
})

test_that("the printout names the bound that set the threshold", {
  text <- function(ranks) printed_text(ppd_decompose(mice_views(), ranks = ranks, seed = 1))
  expect_match(text(c(3, 4)), "set by the bootstrap bound")
  expect_match(text(c(11, 7)), "set by the noise bound")
})

test_that("a cosine at the threshold is too close to call, and one far from it is not", {
  at_angle <- function(degrees) {
    withr::local_seed(1)
    frame <- centred_frame(40, 2)
    turned <- frame %*% c(cospi(degrees / 180), sinpi(degrees / 180))
    views <- list(view_on(frame[, 1, drop = FALSE], 60, 3), view_on(turned, 50, 3))
    ppd_decompose(views, ranks = 1, seed = 1)
  }
  gap <- function(degrees) {
    fit <- at_angle(degrees)
    ppd_spectrum(fit)$cosine - ppd_bounds(fit)$threshold
  }
  borderline <- at_angle(uniroot(gap, c(0, 60), tol = 0.01)$root)
  expect_match(printed_text(borderline), "Too close to call")
  expect_identical(nrow(summary(borderline)$close), 1L)
  expect_false(grepl("Too close to call", printed_text(at_angle(60))))
})
