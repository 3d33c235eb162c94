first <- view_of(letters[1:10])
second <- view_of(letters[10:1], c("u", "u", "miR-21"))
frame <- data.frame(who = rownames(second), second, row.names = NULL, check.names = FALSE)

beside <- function(b, ...) align(list(a = first, b = b), ...)

test_that("frames of every kind give the matrix, with its names as they are", {
  skip_if_not_installed("tibble")
  skip_if_not_installed("data.table")
  forms <- list(
    frame, as.data.frame(second), `rownames<-`(frame, frame$who),
    tibble::as_tibble(frame, .name_repair = "minimal"), data.table::as.data.table(frame)
  )
  for (form in forms) {
    expect_identical(expect_silent(beside(form))$sources$b, list(cells = second, rows = 10:1))
  }
  expect_identical(aligned_cells(expect_silent(beside(frame[c(2:10, 1), ])), "b"), second[10:1, ])
})

test_that("a view's annotation travels as a plain data frame", {
  annotation <- data.frame(symbol = c("A", "B", "C"), terms = I(list("x", c("y", "z"), NULL)))
  aligned <- beside(structure(second, annotation = annotation))
  expected <- data.frame(symbol = c("A", "B", "C"), terms = c("x", "y, z", ""))
  expect_identical(aligned$annotations, list(a = NULL, b = expected))
  expect_ppd_error(beside(structure(second, annotation = annotation[1:2, ])), "type", "annotation")
})
