test_that("each pair has a panel with its own cosines, and `view` picks pairs", {
  fit <- plotted_fit(planted(p = c(30, 25, 20), individual = 1:3)$views)
  rug <- drawn(autoplot(fit), "GeomRug")
  expect_equal(rug$x, ppd_spectrum(fit)$cosine)
  expect_equal(as.integer(rug$PANEL), rep(1:3, c(3, 3, 4)))
  strips <- function(...) sort(grep("&", drawn_text(autoplot(fit, ...)), value = TRUE))
  expect_identical(strips(), c("a & b", "a & c", "b & c"))
  expect_identical(strips(view = "c"), c("a & c", "b & c"))
  expect_identical(strips("bootstrap", view = c(3, 1)), "a & c")
})

test_that("eight views form a triangle", {
  fit <- plotted_fit(planted(p = rep(25, 8), individual = 1)$views)
  plot <- autoplot(fit)
  lines <- drawn(plot, "GeomVline")
  expect_equal(lines$xintercept[order(lines$PANEL)], ppd_bounds(fit)$threshold)
  expect_equal(sort(as.integer(lines$PANEL)), which(lower.tri(diag(7), diag = TRUE)))
  expect_shows(plot, letters[1:8])
  expect_shows(autoplot(fit, "bootstrap", view = 4:8), letters[4:8])
})

test_that("only the pairs without cosines say so", {
  views <- planted(p = c(30, 25, 20))$views
  marks <- function(ranks) sum(drawn_text(autoplot(plotted_fit(views, ranks = ranks))) == "Rank 0")
  expect_identical(c(marks(3), marks(c(3, 0, 3))), c(0L, 2L))
  expect_mentions(autoplot(plotted_fit(ranks = c(0, 2))), "no cosines")
})
