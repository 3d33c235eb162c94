# Fits for the analyses that follow a decomposition.

named_fit <- function(..., views = with_dimnames(planted()$views)) {
  suppressMessages(without_ppd_warnings(ppd_decompose(views, ..., n_boot = 10, seed = 1)))
}

# Three views with a joint direction, one that a and b share, and one each. Only the first ten
# features of a load on the partial one.
partly_shared_views <- function() {
  withr::local_seed(1)
  frame <- centred_frame(50, 5)
  views <- list(
    a = view_on(frame[, c(1, 3)], 40), b = view_on(frame[, c(1, 2, 4)], 30),
    c = view_on(frame[, c(1, 5)], 30)
  )
  views$a[, 1:10] <- views$a[, 1:10] + outer(frame[, 2], rep(c(20, -20), 5))
  list(views = with_dimnames(views), partial = frame[, 2])
}

empty_fit <- function() named_fit(ranks = 0)

# `analysis(fit)` in a new R process, which has only the saved fit.
in_new_process <- function(fit, analysis) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("callr")
  file <- withr::local_tempfile()
  saveRDS(fit, file)
  environment(analysis) <- globalenv()
  callr::r(function(file, analysis) analysis(readRDS(file)), list(file, analysis))
}

# `analysis(fit)` must show a bar that matches `bar`, and stop at an interrupt.
expect_interruptible <- function(fit, analysis, bar) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("callr")
  environment(analysis) <- globalenv()
  process <- callr::r_bg(args = list(fit, analysis), stderr = "2>&1", function(fit, analysis) {
    options(cli.progress_show_after = 0, cli.dynamic = TRUE)
    tryCatch(analysis(fit), interrupt = function(condition) "interrupted")
  })
  withr::defer(process$kill())
  output <- ""
  deadline <- Sys.time() + 60
  while (!grepl(bar, output) && process$is_alive() && Sys.time() < deadline) {
    process$poll_io(200)
    output <- paste0(output, process$read_output())
  }
  testthat::expect_match(output, bar)
  process$interrupt()
  process$wait(20000)
  testthat::expect_identical(process$get_result(), "interrupted")
}
