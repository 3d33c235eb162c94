test_that("the quick screen finds a run of 15 zero bytes wherever it lies", {
  text <- charToRaw(strrep("\u00b5g,1.25\n", 20000))
  expect_false(has_zero_bytes(file_of(text), thorough = 0))
  for (at in c(1000 + 0:7, piece_bytes - 0:15, length(text) - 15)) {
    expect_true(has_zero_bytes(file_of(replace(text, at + 1:15, as.raw(0))), thorough = 0))
  }
  expect_true(has_zero_bytes(file_of(replace(text, 1000, as.raw(0)))))
})

test_that("text is ruled out only where the file lacks it", {
  withr::local_envvar(LANGUAGE = "en")
  expect_true(surely_lacks(file_of(long_lines()), "#"))
  for (at in c(1, 2500, 3001)) {
    expect_false(surely_lacks(file_of(long_lines("s,1,#REF!", at)), "#"))
  }
})
