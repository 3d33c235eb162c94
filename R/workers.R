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
    # Stopping fails if a worker has died, and that error has been raised already.
    if (lent$started) try(suppressWarnings(BiocParallel::bpstop(param)), silent = TRUE)
    rm(list = ls(lent), envir = lent)
    list2env(before, lent)
  }
  do.call(on.exit, list(as.call(list(restore)), add = TRUE), envir = envir)
}

# The positions `1:count`, as one run of whole blocks for each worker.
worker_stretches <- function(count, width) {
  workers <- if (is.null(lent$param)) 1 else BiocParallel::bpnworkers(lent$param)
  cut_runs(count, width * ceiling(ceiling(count / width) / workers))
}

# The packages whose methods read a piece's cells. A worker would find them too late by itself.
reading_packages <- function(piece) {
  sources <- c(list(piece[["source"]]), lapply(piece[["views"]], `[[`, "source"))
  stored <- Filter(is_on_disk, lapply(sources, `[[`, "cells"))
  objects <- c(stored, unlist(lapply(stored, DelayedArray::seedApply, identity), FALSE))
  unique(unlist(lapply(objects, function(x) attr(class(x), "package"))))
}

run_on_worker <- function(piece, work, width, packages) {
  for (package in packages) suppressPackageStartupMessages(loadNamespace(package))
  list(result = work(piece, width, threads = 1L, tick = function(done, total) NULL))
}

# `work(piece, width, threads, tick)` for every piece: all the results, or an error.
on_workers <- function(pieces, work, width, threads, tick, views, call) {
  run <- function() {
    if (is.null(lent$param)) {
      return(lapply(pieces, work, width, threads, tick))
    }
    if (!BiocParallel::bpisup(lent$param)) {
      BiocParallel::bpstart(lent$param)
      lent$started <- TRUE
    }
    answers <- BiocParallel::bplapply(
      pieces, run_on_worker, work, width, reading_packages(pieces[[1]]),
      BPPARAM = lent$param
    )
    whole <- function(answer) is.list(answer) && identical(names(answer), "result")
    if (length(answers) != length(pieces) || !all(vapply(answers, whole, logical(1)))) {
      stop("A worker gave no result.", call. = FALSE)
    }
    lapply(answers, `[[`, "result")
  }
  tryCatch(run(), error = function(cause) abort_unreadable(views, cause, call))
}

abort_unreadable <- function(views, cause, call) {
  ppd_abort("storage", c(
    "View{?s} {.val {views}} could not be read to the end, so there is no result.",
    x = "{conditionMessage(cause)}",
    i = "Check that the file is still in place, and that every worker can read it and is running."
  ), call = call)
}
