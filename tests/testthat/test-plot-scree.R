test_that("points are the singular values, and lines the rules' cuts, in the data's units", {
  tables <- lapply(planted()$views, `*`, 1e6)
  views <- ppd_views(tables)
  plot <- autoplot(views, view = "b", n = 100)
  values <- svd(scale(tables$b, scale = FALSE))$d
  expect_equal(drawn(plot, "GeomPoint")$y, values)
  above <- vapply(drawn(plot, "GeomHline")$yintercept, function(cut) sum(values > cut), 1)
  expect_equal(above, unname(unlist(summary(views)[2, c("gavish_donoho", "edge", "screenot")])))
  expect_equal(drawn(plot, "GeomRug")$x, summary(views)$auto[2] + 0.5)
})

test_that("a fit shows its own ranks beside the rules'", {
  plot <- autoplot(plotted_mice(ranks = c(2, 5)), "scree", n = 8)
  points <- drawn(plot, "GeomPoint")
  expect_equal(points$shape == 16, c(1:8 <= 2, 1:8 <= 5))
  expect_shows(plot, c("gene: rank 2", "lipid: rank 5", "Gavish-Donoho: 7  ", "Rank in use"))
  expect_mentions(plot, "not shown")
  expect_error(autoplot(plotted_mice(), "scree", n = 0), class = "ppd_error_argument")
})

test_that("the axis starts at 0 and leaves room above the cuts, but can be made logarithmic", {
  plot <- autoplot(plotted_mice(), "scree", view = "gene")
  highest <- max(drawn(plot, "GeomHline")$yintercept)
  expect_equal(drawn(plot, "GeomBlank")$y, c(0, 1.4 * highest))
  logged <- expect_silent(plot + ggplot2::scale_y_log10())
  expect_shows(logged, "gene: rank 4")
  expect_equal(min(drawn(logged, "GeomBlank")$y), min(drawn(logged, "GeomPoint")$y))
})

test_that("the last values pass under the corner's text too", {
  plot <- autoplot(plotted_mice(), "scree", view = "lipid", n = 2)
  expect_equal(max(drawn(plot, "GeomBlank")$y), 1.4 * drawn(plot, "GeomPoint")$y[2])
})
