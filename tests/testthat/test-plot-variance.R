test_that("each view's bar stacks its shares from joint to residual", {
  fit <- plotted_mice()
  plot <- autoplot(fit, "variance")
  bars <- drawn(plot, "GeomCol")
  bars <- bars[order(-as.numeric(bars$y), bars$xmin), ]
  expect_equal(bars$xmax - bars$xmin, ppd_variance(fit)$proportion)
  expect_shows(plot, c("gene", "lipid", "Joint", "Individual", "Residual", "15%", "56%"))
  expect_false("gene" %in% drawn_text(autoplot(fit, "variance", view = 2)))
})

test_that("any set of parts is drawn", {
  shares <- data.frame(view = "a", part = c("joint", "partial", "residual"), proportion = 1:3 / 6)
  plot <- variance_bars(shares, c(a = "a"))
  expect_length(unique(drawn(plot, "GeomCol")$fill), 3)
  expect_shows(plot, "Partial")
})

test_that("partial parts have their share of the bar, and the caption names them", {
  fit <- partial_fit()
  plot <- autoplot(fit, "variance", view = 3)
  bars <- drawn(plot, "GeomCol")
  expect_equal((bars$xmax - bars$xmin)[order(bars$xmin)], ppd_variance(fit)$proportion[9:12])
  expect_shows(plot, "Partial parts: Y1 + Y2 + Y3, Y3 + Y4.")
})
