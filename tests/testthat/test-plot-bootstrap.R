test_that("the histogram holds every draw, against the bounds and the cosines", {
  fit <- plotted_mice()
  plot <- autoplot(fit, "bootstrap")
  draws <- 1 - ppd_bootstrap(nutrimouse[c("gene", "lipid")], scale = TRUE, seed = 1)$epsilon1
  bars <- drawn(plot, "GeomBar")
  inside <- function(from, to) sum(draws > from & draws <= to)
  expect_equal(bars$count, mapply(inside, bars$xmin, bars$xmax))
  expect_equal(sum(bars$count), 100)
  expect_equal(drawn(plot, "GeomVline")$xintercept, c(mean(draws), ppd_bounds(fit)$noise_bound))
  cosines <- drawn(plot, "GeomPoint")
  expect_equal(cosines$x, ppd_spectrum(fit)$cosine)
  expect_equal(cosines$colour == plot_colours[["blue"]], ppd_spectrum(fit)$class == "joint")
  expect_shows(plot, c("Draws", "Noise bound", "100 draws of the rotational bootstrap"))
})
