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
  for (word in c("gene", "lipid", "given", "screenot", "joint", "individual", "residual", "%")) {
    expect_match(text, word, ignore.case = TRUE)
  }
  utils::capture.output(expect_identical(expect_invisible(print(fit)), fit))
})

test_that("the summary has a row for each view", {
  summary <- summary(ppd_decompose(mice_views(), ranks = c(NA, 4), seed = 1))
  expect_equal(summary$views$view, c("gene", "lipid"))
  expect_equal(summary$views$features, c(120, 21))
  expect_equal(summary$views$rank, c(4, 4))
  expect_false(summary$views$rule[[1]] == summary$views$rule[[2]])
  expect_true(all(summary$views$noise_level > 0))
  expect_match(printed_text(summary), "lipid")
})
