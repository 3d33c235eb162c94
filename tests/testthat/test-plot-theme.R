test_that("a part keeps its colour, and a new part gets one of its own", {
  known <- part_colours(c("joint", "individual", "residual"))
  more <- part_colours(c("joint", "partial", "individual", "residual"))
  expect_identical(more[names(known)], known)
  expect_length(unique(more), 4)
  expect_length(unique(group_colours(20)), 20)
})

test_that("tints, inks and breaks are as named", {
  expect_identical(tint(c("red", "black"), c(1, 0.2)), c("#FF0000", "#CCCCCC"))
  expect_identical(ink_on(c("navy", "yellow")), c("white", "black"))
  expect_equal(whole_breaks(c(0, 1)), c(0, 1))
})
