skip_without_disk()

test_that("BPPARAM is checked, and says once when it has nothing to do", {
  views <- planted()$views
  fit <- silent_fit(views)
  calls <- list(
    function(...) ppd_decompose(views, n_boot = 2, ...),
    function(...) ppd_views(views, ...),
    function(...) ppd_bootstrap(ppd_views(views), n_boot = 2, ...),
    function(...) ppd_rank_grid(views, 2, n_boot = 2, ...),
    function(...) predict(fit, views, ...),
    function(...) ppd_stability(fit, 2, ...)
  )
  for (call in calls) {
    expect_ppd_error(call(BPPARAM = 2), "argument", "SnowParam")
    said <- capture_messages(call(BPPARAM = BiocParallel::SerialParam()))
    expect_length(grep("no view is on disk", said), 1)
    expect_length(ls(lent), 0)
  }
})

# A view whose blocks run `action` when a worker reads the last cell.
with_mishap <- function(stored, action) {
  state <- list(action = action, last = stored[nrow(stored), ncol(stored)], home = Sys.getpid())
  trip <- function(block) {
    if (Sys.getpid() != state$home && state$last %in% block) eval(state$action)
    block
  }
  environment(trip) <- list2env(list(state = state), parent = baseenv())
  tripping <- methods::new("DelayedUnaryIsoOpStack", seed = stored, OPS = list(trip))
  DelayedArray::DelayedArray(tripping)
}

test_that("worker processes give the dense fit, or an error and no partial sum", {
  skip_on_cran()
  withr::local_options(ppd.block_size = 8 * 40 * 25)
  views <- lapply(planted(40, c(70, 30))$views, `+`, 100)
  stored <- lapply(views, on_disk, environment())
  param <- BiocParallel::SnowParam(2)
  BiocParallel::bpstart(param)
  withr::defer(stop_workers(param))

  fit <- silent_fit(stored, transform = "log_cpm", BPPARAM = param)
  expect_same_results(fit, silent_fit(views, transform = "log_cpm"), 1e-8)
  expect_equal(predict(fit, stored, BPPARAM = param), predict(fit))
  expect_true(BiocParallel::bpisup(param))

  # The file goes during the first pass, after the call has opened it.
  doomed <- on_disk(views$a)
  stored$a <- with_mishap(doomed, call("unlink", DelayedArray::path(doomed)))
  expect_ppd_error(silent_fit(stored, BPPARAM = param), "storage", "no result")

  stored$a <- with_mishap(on_disk(views$a), quote(quit("no")))
  expect_ppd_error(silent_fit(stored, BPPARAM = param), "storage", "\"a\"", "no result")
  expect_length(ls(lent), 0)
  stop_workers(param)
  expect_false(BiocParallel::bpisup(param))
})

test_that("workers that a call starts are stopped when it ends", {
  param <- BiocParallel::SerialParam()
  views <- planted()$views
  fit <- silent_fit(lapply(views, DelayedArray::DelayedArray), BPPARAM = param)
  expect_false(BiocParallel::bpisup(param))
  expect_same_results(fit, silent_fit(views), 1e-8)
})
