test_that("separators are found, declared or given", {
  for (sep in c(";", "\t", "|", " ", "   ", " , ")) {
    expect_identical(read_lines(gsub(",", sep, tidy_lines)), tidy_view)
  }
  expect_identical(read_lines(c("sep=;", gsub(",", ";", tidy_lines))), tidy_view)
  expect_file_error(read_lines(tidy_lines, sep = ";"), "`sep`")
})

test_that("quoted cells hold separators, quotes and line ends", {
  view <- read_lines(c("id,a", "\"x,\"\"y\"\"\",1", "\"two", "lines\",2", "5\" disk,3"))
  expect_identical(view[, 1], c("x,\"y\"" = 1, "two\nlines" = 2, "5\" disk" = 3))
  expect_file_error(read_lines(c("id,a", "\"two", "lines\",2", "", "s,x")), "Row 5")
})

test_that("a stray quote swallows no row", {
  expect_file_error(read_lines(c("id,a", "\"s1,1", "s2,2")), "Row 2", "quote")
  expect_file_error(read_lines(c("id,a", "\"s1,1", "s2\",2")), "Row 2", "quote")
})
