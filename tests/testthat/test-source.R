test_that("the scan finds exactly the rows that are all NA", {
  withr::local_seed(1)
  for (run in 1:50) {
    cells <- noise_matrix(sample(0:12, 1), sample(40, 1))
    cells[runif(length(cells)) < sample(c(0.5, 0.95, 1), 1)] <- sample(c(NA, NaN), 1)
    expect_identical(absent_rows(cells), rowSums(!is.na(cells)) == 0)
  }
})

test_that("an empty column of text costs the other columns no digits", {
  cells <- frame_cells(data.frame(x = pi * 1:3, y = NA_character_), NULL, NULL, "a", NULL)
  expect_identical(cells, cbind(x = pi * 1:3, y = NA))
})

test_that("a Matrix gives its values", {
  skip_if_not_installed("Matrix")
  view <- view_of(letters)
  expect_identical(as_cells(Matrix::Matrix(view, sparse = TRUE), "a", NULL), view)
})
