test_that("titles and comments are passed over, and reported", {
  titles <- list("Study", "Study,,", c("# a, b, c", "# d"), c("Study, run 2, final", ""), "Run,2")
  for (title in titles) {
    file <- file_of(c(title, tidy_lines))
    expect_message(view <- ppd_read_view(file), "left", class = "ppd_message_file")
    expect_identical(view, tidy_view)
  }
  expect_identical(read_lines(c("# biom", "#OTU ID,a,b", tidy_lines[-1])), tidy_view)
})

test_that("two header rows are an error that `skip` settles", {
  lines <- c("group,x,y", tidy_lines)
  expect_file_error(read_lines(lines), "Row 2", "`skip`")
  expect_identical(read_lines(lines, skip = 1), tidy_view)
})

test_that("a first row of data is not taken for a header", {
  expect_file_error(read_lines(tidy_lines[-1]), "Row 1", "skip = 0")
  expect_identical(colnames(read_lines(tidy_lines[-1], skip = 0)), c("1.5", "2"))
  expect_message(ppd_read_view(file_of(c("s1,1,2", "s2,3,4"))), "read as names")
})

test_that("blank rows and columns, and a short header, change nothing", {
  spaced <- c("", ",id,a,,b,", ",s1,1.5,,2,", ",,,,,", ",s2,3,,-4.25,")
  expect_identical(read_lines(spaced), tidy_view)
  expect_identical(read_lines(c("a,b", tidy_lines[-1])), tidy_view)
  trailing <- paste0(tidy_lines[-1], ",")
  expect_identical(read_lines(c("id,a,b", trailing)), tidy_view)
  expect_file_error(read_lines(c("a,b,c", trailing)), "id = 1")
  expect_identical(read_lines(c("a,b,c", trailing), id = 1), cbind(tidy_view, c = NA))
})

test_that("short and long rows are errors", {
  expect_file_error(read_lines(c(tidy_lines, "s3,1")), "Row 4", "column \"b\"", "n_max = 2")
  expect_file_error(read_lines(c(tidy_lines, "s3,1,2,3")), "Row 4", "4 cells")
  expect_file_error(read_lines(c("id,a", "s1,1,5", "s2,2,5")), "Row 2", "decimal comma")
  expect_identical(read_lines(c(tidy_lines, "", "Exported today"), n_max = 2), tidy_view)
  cut <- charToRaw("id,a,b\ns1,1,2\ns2,3,")
  expect_file_error(read_lines(cut), "Row 3", "cut off")
  expect_identical(read_lines(cut, n_max = 2)[2, ], c(a = 3, b = NA))
})
