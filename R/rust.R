# The one door to Rust. `job` names the work, and `...` is its request: src/rust/src/jobs.rs says
# which fields each job reads. `about` helps to word a failure: the names of the `views` in the
# request, and the `source` of a single one.
core_job <- function(job, ..., threads = 1L, about = list(), call = caller_env()) {
  monitor <- new_monitor(current_env())
  result <- .Call(wrap__core_job, job, list(..., threads = threads, tick = monitor$tick))
  failure <- result$failure
  if (is.null(failure)) {
    return(result$value)
  }
  switch(failure$kind,
    cancelled = monitor$resume(),
    missing = abort_missing_cells(failure, about$source, about$views, call),
    infinite = abort_infinite_cells(failure, about$source, about$views, call),
    extreme = abort_extreme_feature(failure, about$source, about$views, call),
    marginal_rank = abort_marginal_rank(failure, about$views[failure$view], call),
    joint_rank = abort_joint_rank(failure, about$views[failure$view], call),
    ppd_abort("internal", c(
      "The computation failed: {failure$message}.",
      i = "If the object was edited, make it again. Otherwise please report this as a bug."
    ), call = call)
  )
}

# A job on the views of a `ppd_views` object.
views_job <- function(job, views, ..., call = caller_env()) {
  core_job(
    job,
    views = views$views, design = views$design, ...,
    about = list(views = names(views$views)), call = call
  )
}
