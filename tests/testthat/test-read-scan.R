test_that("damage is found wherever it lies, also across the pieces that are searched", {
  text <- charToRaw(strrep("\u00b5g,1.25\n", 500000))
  scan <- function(bytes, na = NULL) unlist(scan_damage(file_of(bytes), list(na = na)))
  expect_identical(scan(text), c(zero = FALSE, errors = FALSE))
  for (at in c(1, 2^17 - 2, 2^22 - 2, length(text) - 4)) {
    expect_identical(scan(replace(text, at + 4, as.raw(0))), c(zero = TRUE, errors = FALSE))
    broken <- replace(text, at + 0:4, charToRaw("#REF!"))
    expect_identical(scan(broken), c(zero = FALSE, errors = TRUE))
  }
  expect_identical(scan(broken, na = "#REF!"), c(zero = FALSE, errors = FALSE))
})

test_that("a file that has gone is an error", {
  expect_error(scan_damage(tempfile(), list()), class = "ppd_error_file")
})
