workbook_of <- function(sheets, ..., envir = parent.frame()) {
  testthat::skip_if_not_installed("readxl")
  testthat::skip_if_not_installed("openxlsx")
  file <- withr::local_tempfile(fileext = ".xlsx", .local_envir = envir)
  openxlsx::write.xlsx(sheets, file, ...)
  file
}

tidy_frame <- data.frame(id = rownames(tidy_view), tidy_view)

test_that("a sheet gives the same matrix as text, wherever it starts and however it is named", {
  file <- workbook_of(tidy_frame, startRow = 3, startCol = 2)
  expect_identical(ppd_read_view(file), tidy_view)
  expect_identical(read_lines(read_bytes(file)), tidy_view)
  frame <- data.frame(id = c("007", "NA"), a = c(1.234, NA), b = c("2", "N/A"))
  expected <- matrix(c(1.234, NA, 2, NA), 2, dimnames = list(frame$id, c("a", "b")))
  expect_identical(ppd_read_view(workbook_of(frame, keepNA = TRUE)), expected)
})

test_that("sheets are chosen, and those left are reported", {
  file <- workbook_of(list(first = tidy_frame, "a & b" = tidy_frame[1, ]))
  expect_message(ppd_read_view(file), "Only sheet", class = "ppd_message_file")
  expect_identical(ppd_read_view(file, sheet = "a & b"), tidy_view[1, , drop = FALSE])
  expect_file_error(ppd_read_view(file, sheet = 3), "\"first\"")
  covered <- workbook_of(list(cover = data.frame(notes = "See next sheet"), data = tidy_frame))
  expect_file_error(ppd_read_view(covered), "`sheet`", "\"data\"")
})

test_that("errors, dates, logicals and uncalculated formulas are not numbers", {
  formula <- structure(c("1+1", "2+2"), class = c("character", "formula"))
  for (b in list(c(NaN, 1), as.Date("2024-03-01") + 0:1, c(TRUE, FALSE), formula)) {
    frame <- tidy_frame
    frame$b <- b
    file <- workbook_of(frame, startRow = 3, keepNA = TRUE)
    expect_file_error(ppd_read_view(file), "Row 4, column \"b\"")
  }
  frame <- data.frame(gene = as.Date("2024-09-02"), s1 = 1)
  expect_message(ppd_read_view(workbook_of(frame), "columns"), "2024-09-02")
})

test_that("a workbook that is damaged or expands too far is refused", {
  file <- workbook_of(tidy_frame)
  expect_file_error(read_lines(read_bytes(file, 2000)), "not a whole")
  expect_file_error(ppd_read_view(workbook_of(tidy_frame, startRow = 1e6, startCol = 500)), "apart")
  withr::local_options(ppd.max_file_size = file.size(file) + 1)
  expect_file_error(ppd_read_view(file), "expands to")
})

test_that("a sheet's own numbers are never in doubt, whatever its text holds", {
  frame <- data.frame(id = c("s1", "s2"), a = c(1.234, -999), b = c("1,5", "2"))
  file <- workbook_of(frame, startRow = 2, startCol = 2)
  expect_identical(c(ppd_read_view(file)), c(1.234, -999, 1.5, 2))
  expect_identical(c(ppd_read_view(file, dec = ",")), c(1.234, -999, 1.5, 2))
  expect_identical(c(ppd_read_view(file, na = "-999")), c(1.234, NA, 1.5, 2))
  frame$b[1] <- "1,500"
  expect_file_error(ppd_read_view(workbook_of(frame)), "column \"b\"", "either")
})
