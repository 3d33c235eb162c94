test_that("every spelling of a missing value is NA", {
  found <- row_of("", "NA", "NaN", "N/A", "#N/A", "NULL", "1")
  expect_true(identical(found, c(rep(NA, 6), 1)))
  expect_identical(row_of("<LOD", "-999.0", "1", args = list(na = c("<LOD", "-999"))), c(NA, NA, 1))
})

test_that("an ambiguous number is an error that `dec` settles", {
  expect_file_error(row_of("5", "1,234"), "Row 2", "column \"b\"", "either", "`dec")
  expect_file_error(row_of("1.234", "5"), "either")
  expect_file_error(row_of("1.234", sep = ";"), "either")
  expect_file_error(row_of("0.5", "1,234"), "either")
  expect_file_error(row_of("0.5", "1,5"), "decimal mark")
  expect_identical(row_of("1,234", args = list(dec = ",")), 1.234)
  expect_identical(row_of("1,234", args = list(dec = ".")), 1234)
})

test_that("other cells can settle the marks", {
  expect_identical(row_of("1,234", "0,5"), c(1.234, 0.5))
  expect_identical(row_of("1,234", "1,234.5", "1,23,456"), c(1234, 1234.5, 123456))
  expect_identical(row_of("1.234", "1.234,5", "1 234,5"), c(1234, 1234.5, 1234.5))
  expect_identical(row_of("\u22122.5", "1E3", "-Inf", "3000000000"), c(-2.5, 1e3, -Inf, 3e9))
})

test_that("text among numbers is an error that names its place", {
  for (cell in c("<LOD", "0x1A", "TRUE", "2024-03-01", "12%", "1e", "-", "#DIV/0!", "1e999")) {
    expect_file_error(row_of("1", cell), "Row 2", "column \"b\"", cell, "`na =")
  }
})
