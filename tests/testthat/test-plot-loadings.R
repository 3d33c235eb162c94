test_that("bars are the largest loadings, from the top down", {
  fit <- plotted_mice()
  plot <- autoplot(fit, "loadings", part = "individual", view = "gene", component = 2, n = 6)
  loadings <- ppd_loadings(fit, "individual", "gene")[, 2]
  top <- loadings[order(-abs(loadings))][1:6]
  bars <- drawn(plot, "GeomCol")
  expect_equal((bars$xmin + bars$xmax)[order(-as.numeric(bars$y))], unname(top))
  expect_identical(intersect(drawn_text(plot), names(loadings)), rev(names(top)))
  expect_equal(tabulate(drawn(autoplot(fit, "loadings", n = 30), "GeomCol")$PANEL), c(30, 21))
  expect_error(autoplot(fit, "loadings", component = 2), class = "ppd_error_argument")
})

test_that("features with the same name or none keep their own bars", {
  views <- planted(p = c(30, 25))$views
  colnames(views$a) <- rep("twin", 30)
  expect_message(fit <- plotted_fit(views), class = "ppd_message_renamed")
  labels <- c("twin", paste0("twin.", 1:29), paste("column", 1:25))
  expect_shows(autoplot(fit, "loadings", n = 30), labels)
  largest <- which.max(abs(ppd_loadings(fit, view = "a")[, 1]))
  expect_shows(autoplot(fit, "loadings", view = "a", n = 1), labels[largest])
})

test_that("Greek names reach a PDF, and an empty part says so", {
  views <- with_dimnames(planted(individual = c(0, 1))$views)
  colnames(views$a)[1] <- "TNF-\u03b1"
  fit <- plotted_fit(views, ranks = c(2, 3))
  expect_mentions(autoplot(fit, "loadings", n = 60), "\"TNF-\", alpha")
  expect_mentions(autoplot(fit, "loadings", part = "individual", view = "a"), "has rank 0")
})

test_that("a subset's loadings are drawn for its views alone", {
  fit <- partial_fit()
  plot <- autoplot(fit, "loadings", part = "partial", subset = "Y3+Y4", component = 2, n = 1)
  largest <- function(view) max(abs(ppd_loadings(fit, "partial", view, 3:4)[, 2]))
  expect_equal(abs(plot$data$loading), c(largest(3), largest(4)))
  expect_shows(plot, c("Y3", "Y4", "Shared by Y3 + Y4"))
})

test_that("three views share one row, and more rows have fewer features", {
  three <- autoplot(omics_fit(3), "loadings")
  expect_equal(tabulate(drawn(three, "GeomCol")$PANEL), rep(15, 3))
  expect_equal(parts_of(three)$built$layout$layout$ROW, rep(1, 3))
  expect_equal(tabulate(drawn(autoplot(omics_fit(4), "loadings"), "GeomCol")$PANEL), rep(10, 4))
})
