test_that("each part has a bar for its rank, and a dot for each of its views", {
  plot <- autoplot(partial_fit(), "sharing")
  ranks <- unname(c(1, nested_ranks, rep(2, 4)))
  bars <- drawn(plot, "GeomCol")
  expect_equal(bars$ymax / bars$ymax[1], ranks)
  expect_equal(drawn(plot, "GeomText")$label, ranks)
  dots <- drawn(plot, "GeomPoint", 2)
  expect_equal(unname(split(-dots$y, dots$x)), list(1:4, 1:3, 1:2, 3:4, 1, 2, 3, 4))
  expect_shows(plot, c(paste0("Y", 1:4), "Rank", "Joint", "Partial", "Individual"))
})

test_that("a view keeps only its own parts", {
  dots <- drawn(autoplot(partial_fit(), "sharing", view = "Y4"), "GeomPoint", 2)
  expect_equal(unname(split(-dots$y, dots$x)), list(1:4, 3:4, 4))
})

test_that("a fit that did not look for partial parts says so", {
  expect_mentions(autoplot(plotted_fit(nested_sim()$views), "sharing"), "did not look")
})
