test_that("labels are short, present and distinct", {
  expect_identical(plot_names("abcdefghijklmnop", 9), "abc...nop")
  expect_identical(plot_names(c("abXXXXop", "abYYYYop"), 7), c("ab...op [1]", "ab...op [2]"))
  expect_identical(
    plot_names(c("a", NA, "", "a", "b\nc")), c("a [1]", "column 2", "column 3", "a [4]", "b c")
  )
})

test_that("Greek letters become symbols, and the rest is never parsed", {
  expect_identical(greek_as_symbols("x^2 + alpha"), "x^2 + alpha")
  expect_identical(
    greek_as_symbols(c("TNF-\u03b1", "\u0394\u03c9 stop(", "x^2")),
    expression(paste("TNF-", alpha, ""), paste(Delta, omega, " stop(", ""), paste("x^2", ""))
  )
})

test_that("only the devices that lack Greek letters get symbols", {
  expect_type(withr::with_pdf(NULL, device_text("\u03b1")), "expression")
  skip_if_not(capabilities("cairo"))
  expect_identical(withr::with_cairo_pdf(withr::local_tempfile(), device_text("\u03b1")), "\u03b1")
})
