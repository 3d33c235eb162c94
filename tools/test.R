# Runs the R tests against the installed package, and ends with a line that counts them.
# An argument keeps only the test files whose names match it.

Sys.setenv(NOT_CRAN = "true")
filter <- commandArgs(trailingOnly = TRUE)
results <- testthat::test_dir(
  "tests/testthat",
  filter = if (length(filter) > 0) filter[[1]],
  package = "ppd", load_package = "installed", reporter = "summary", stop_on_failure = FALSE
)

outcome <- function(test) {
  of_kind <- function(kind) Filter(function(x) inherits(x, kind), test$results)
  faults <- of_kind(c("expectation_failure", "expectation_error", "expectation_warning"))
  skips <- vapply(of_kind("expectation_skip"), conditionMessage, character(1))
  lacks_data_in_ci <- Sys.getenv("CI") == "true" && any(grepl("PPD_DATA_DIR", skips))
  if (lacks_data_in_ci) cat("With CI=true this test may not skip:", test$test, "\n")
  if (length(faults) > 0 || lacks_data_in_ci) {
    "failed"
  } else if (length(skips) > 0) {
    "skipped"
  } else {
    "passed"
  }
}

counts <- table(factor(vapply(results, outcome, character(1)), c("passed", "failed", "skipped")))
cat("R tests: ", paste(counts, names(counts), collapse = ", "), "\n", sep = "")
quit(status = as.integer(counts[["failed"]] > 0))
