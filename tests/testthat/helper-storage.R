skip_without_disk <- function() {
  for (package in c("DelayedArray", "HDF5Array", "BiocParallel")) {
    suppressPackageStartupMessages(testthat::skip_if_not_installed(package))
  }
}

on_disk <- function(x, envir = parent.frame()) {
  path <- withr::local_tempfile(fileext = ".h5", .local_envir = envir)
  HDF5Array::writeHDF5Array(x, path, "view", level = 0, with.dimnames = TRUE)
}

as_sparse <- function(x) Matrix::Matrix(x, sparse = TRUE)

# Counts with many zeros, and two shared components.
count_views <- function(n = 40, p = c(70, 15)) {
  views <- with_dimnames(planted(n, p)$views)
  lapply(views, function(view) pmax(round(3 * view), 0))
}

silent_fit <- function(views, ..., n_boot = 5) {
  suppressMessages(without_ppd_warnings(ppd_decompose(views, ..., n_boot = n_boot, seed = 1)))
}

# The fit with `store` applied to the first view equals the dense one. Gives that fit.
expect_as_dense <- function(views, store, ...) {
  dense <- silent_fit(views, ...)
  views[[1]] <- store(views[[1]])
  fit <- silent_fit(views, ...)
  expect_same_results(fit, dense, 1e-8)
  testthat::expect_equal(residuals(fit, view = 1), residuals(dense, view = 1), tolerance = 1e-8)
  invisible(fit)
}

# The number of times that `code` reads each cell of the view that it is given.
passes_over <- function(x, code) {
  tally <- new.env()
  tally$cells <- 0
  count <- function(block) {
    tally$cells <- tally$cells + length(block)
    block
  }
  counting <- methods::new("DelayedUnaryIsoOpStack", seed = x, OPS = list(count))
  code(DelayedArray::DelayedArray(counting))
  tally$cells / length(x)
}
