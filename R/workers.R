# BiocParallel's workers, for views on disk. A call lends them to everything that it runs, so that
# they start once and never enter a fit.

lent <- new.env(parent = emptyenv())

local_workers <- function(param, envir = caller_env()) {
  if (is.null(param)) {
    return(invisible())
  }
  if (!isS4(param) || !inherits(param, "BiocParallelParam")) {
    wanted <- "NULL or a BiocParallelParam, such as `BiocParallel::SnowParam(4)`"
    abort_argument("BPPARAM", wanted, param, envir)
  }
  before <- as.list(lent)
  lent$param <- param
  lent$started <- FALSE
  restore <- function() {
    if (lent$started) stop_workers(param)
    rm(list = ls(lent), envir = lent)
    list2env(before, lent)
  }
  do.call(on.exit, list(as.call(list(restore)), add = TRUE), envir = envir)
}

# bpstop() fails once a worker has died. Hanging up ends the others, and lets `param` start again.
stop_workers <- function(param) {
  attempt <- function(code) try(suppressWarnings(code), silent = TRUE)
  attempt(BiocParallel::bpstop(param))
  cluster <- attempt(BiocParallel::bpbackend(param))
  if (inherits(cluster, "SOCKcluster") && length(cluster) > 0) {
    for (node in cluster) attempt(close(node$con))
    attempt(BiocParallel::bpbackend(param) <- cluster[0])
  }
}

# Says once in a call that its workers have nothing to do.
report_idle_workers <- function(sources) {
  on_disk <- vapply(sources, function(source) is_on_disk(source$cells), logical(1))
  if (!is.null(lent$param) && !any(on_disk) && is.null(lent$reported)) {
    lent$reported <- TRUE
    ppd_inform("workers", c(
      "{.arg BPPARAM} is not used, since no view is on disk.",
      i = "Views in memory are shared among {.arg threads}."
    ))
  }
}

# The positions `1:count`, as one run of whole blocks for each worker.
worker_stretches <- function(count, width, least = 1) {
  workers <- if (is.null(lent$param)) 1 else BiocParallel::bpnworkers(lent$param)
  cut_runs(count, width * ceiling(ceiling(count / width) / workers), least)
}

run_on_worker <- function(piece, work, width, packages) {
  for (package in packages) suppressPackageStartupMessages(loadNamespace(package))
  list(result = work(piece, width, threads = 1L, tick = function(done, total) NULL))
}

# `work(piece, width, threads, tick)` for every piece: all the results, or an error.
on_workers <- function(pieces, work, width, threads, tick) {
  if (is.null(lent$param)) {
    return(lapply(pieces, work, width, threads, tick))
  }
  if (!BiocParallel::bpisup(lent$param)) {
    BiocParallel::bpstart(lent$param)
    lent$started <- TRUE
  }
  first <- pieces[[1]]
  packages <- load_storage(c(list(first[["source"]]), lapply(first[["views"]], `[[`, "source")))
  answers <- tryCatch(
    BiocParallel::bplapply(pieces, run_on_worker, work, width, packages, BPPARAM = lent$param),
    error = function(cause) {
      stop("A worker failed or died. BiocParallel said: ", conditionMessage(cause), call. = FALSE)
    }
  )
  whole <- function(answer) is.list(answer) && identical(names(answer), "result")
  if (length(answers) != length(pieces) || !all(vapply(answers, whole, logical(1)))) {
    stop("A worker gave no result.", call. = FALSE)
  }
  lapply(answers, `[[`, "result")
}

# The value of `code`, which reads from disk. `views` are their names, where those are known.
reading <- function(code, views = NULL, call = NULL) {
  tryCatch(code, error = function(cause) {
    if (inherits(cause, c("ppd_error_storage", "ppd_error_argument"))) stop(cause)
    ppd_abort("storage", c(
      if (is.null(views)) {
        "A view on disk could not be read to the end, so there is no result."
      } else {
        "View{?s} {.val {views}} could not be read to the end, so there is no result."
      },
      x = "{conditionMessage(cause)}",
      i = "Check that the file is still in place, and that every worker can read it and is running."
    ), call = call)
  })
}
