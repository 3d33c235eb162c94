test_that("cells show the joint rank, and mark an overlap", {
  views <- ppd_views(nutrimouse[c("gene", "lipid")], scale = TRUE)
  grid <- ppd_rank_grid(views, list(c(2, 4, 12), c(3, 9)), n_boot = 20, seed = 1)
  plot <- autoplot(grid)
  text <- drawn(plot, "GeomText")
  expect_equal(cbind(as.numeric(text$x), as.numeric(text$y)), cbind(1:3, rep(1:2, each = 3)))
  expect_identical(text$label, paste0(grid$joint_rank, ifelse(grid$overlap, "*", "")))
  expect_equal(as.numeric(drawn(plot, "GeomTile", 2)$x), rep(1:3, 2)[grid$overlap])
  expect_shows(plot, c("Marginal rank of gene", "Marginal rank of lipid", "12"))
  expect_mentions(plot, "bands overlap, so the joint rank may be too low or too high")
  expect_false(any(grepl("*", drawn_text(autoplot(grid[!grid$overlap, ])), fixed = TRUE)))
  withr::local_pdf(NULL)
  expect_invisible(plot(grid))
  expect_error(autoplot(grid[-1]), class = "ppd_error_argument")
  expect_error(plot(grid, type = "scree"), class = "ppd_error_argument")
})

test_that("with any number of views, each combination has a cell of its own", {
  views <- planted(p = rep(25, 6), individual = 1)$views
  names(views)[3] <- "TNF-\u03b1"
  for (varied in 0:6) {
    ranks <- rep(list(3, 2:3), c(6 - varied, varied))
    plot <- autoplot(ppd_rank_grid(views, ranks, n_boot = 1, seed = 1))
    expect_equal(nrow(unique(drawn(plot, "GeomTile")[c("x", "y", "PANEL")])), 2^varied)
    expect_mentions(plot, "alpha")
  }
})
