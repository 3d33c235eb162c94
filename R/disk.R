# Views on disk. Each product of the storage seam is a sum or a stack over blocks along the long
# side. A worker reads its stretch of blocks one at a time, runs the core on each, and sends back
# only the result.

is_on_disk <- function(cells) {
  isS4(cells) && inherits(cells, "DelayedArray")
}

# The positions `1:count`, cut into runs of at most `width`.
cut_runs <- function(count, width) {
  starts <- seq(1, by = width, length.out = ceiling(count / width))
  lapply(starts, function(start) start:min(start + width - 1, count))
}

# How many rows or columns of `across` cells go in a block.
block_width <- function(across) {
  max(1, floor(limit("block_size") / 8 / across))
}

# A view cut down to some samples or features. Cells on disk stay there.
slice_view <- function(view, at, wide) {
  source <- view$source
  if (wide) {
    each <- c("center", "spread")
    view$preparation[each] <- lapply(view$preparation[each], `[`, at)
    view$preparation$effects <- view$preparation$effects[, at, drop = FALSE]
    source <- list(cells = source$cells[, at, drop = FALSE], rows = source$rows)
  } else if (is_on_disk(source$cells)) {
    source <- list(cells = source$cells[source$rows[at] %||% at, , drop = FALSE])
  } else {
    source <- list(cells = filled_cells(source, at))
  }
  list(source = source, preparation = view$preparation)
}

load_source <- function(source) {
  source$cells <- as.matrix(source$cells)
  if (is.logical(source$cells)) storage.mode(source$cells) <- "integer"
  source
}

# A product's request, cut down to the places `at` on the long side.
slice_product <- function(request, at) {
  if (request$along_long) {
    active <- is_active(request$views[[1]])
    rows <- if (request$wide) cumsum(active)[at][active[at]] else at
    request$thin <- request$thin[rows, , drop = FALSE]
  }
  if (!request$wide) request$design <- request$design[at, , drop = FALSE]
  request$views <- lapply(request$views, slice_view, at, request$wide)
  request
}

long_side <- function(request) {
  if (request$wide) length(is_active(request$views[[1]])) else nrow(request$design)
}

# Results of consecutive stretches, as one. `result(k)` makes the kth, so that a sum holds only two.
join_results <- function(request, count, result) {
  if (request$stacked) {
    return(do.call(rbind, lapply(seq_len(count), result)))
  }
  add <- if (request$job == "triangle") function(a, b) stacked_triangle(rbind(a, b)) else `+`
  Reduce(function(total, k) add(total, result(k)), seq_len(count)[-1], result(1))
}

stacked_triangle <- function(rows) {
  if (nrow(rows) <= ncol(rows)) {
    return(rows)
  }
  parts <- qr(rows, LAPACK = TRUE)
  qr.R(parts)[, order(parts$pivot), drop = FALSE]
}

# What a worker runs on its stretch.
product_of_blocks <- function(request, width, threads, tick) {
  blocks <- cut_runs(long_side(request), width)
  join_results(request, length(blocks), function(k) {
    tick(k - 1, length(blocks))
    block <- slice_product(request, blocks[[k]])
    for (v in seq_along(block$views)) {
      block$views[[v]]$source <- load_source(block$views[[v]]$source)
    }
    core_job(
      block$job,
      views = block$views, design = block$design, thin = block$thin, wide = block$wide,
      threads = threads
    )
  })
}

# The product `job` of one view, or two, of which at least one is on disk.
disk_product <- function(job, views, design, thin, threads, tick, call) {
  wide <- nrow(design) - ncol(design) <= sum(is_active(views[[1]]))
  long_in <- if (wide) "times" else "transposed_times"
  request <- list(
    job = job, views = views, design = design, thin = thin, wide = wide,
    along_long = job == long_in, stacked = job != long_in && endsWith(job, "times") && job != "gram_times"
  )
  across <- vapply(views, function(view) dim(view$source$cells)[2 - wide], numeric(1))
  width <- block_width(sum(across))
  stretches <- worker_stretches(long_side(request), width)
  pieces <- lapply(stretches, function(at) {
    if (length(stretches) == 1) request else slice_product(request, at)
  })
  results <- on_workers(pieces, product_of_blocks, width, threads, tick, names(views), call)
  join_results(request, length(results), function(k) results[[k]])
}

# What a worker runs to measure its features: a block's preparation, or its failure.
prepare_blocks <- function(request, width, threads, tick) {
  blocks <- cut_runs(length(request$features), width)
  lapply(seq_along(blocks), function(k) {
    tick(k - 1, length(blocks))
    features <- request$features[blocks[[k]]]
    source <- load_source(list(
      cells = request$source$cells[, features, drop = FALSE],
      rows = request$source$rows, skip = which(features %in% request$source$skip)
    ))
    answer <- call_core("prepare", list(
      source = source, design = request$design, scaled = request$scaled, threads = threads
    ))
    if (!is.null(answer$failure$feature)) answer$failure$feature <- features[answer$failure$feature]
    answer
  })
}

# The core's answer to the job "prepare", for a source on disk.
disk_preparation <- function(request, tick, view, call) {
  width <- block_width(nrow(request$source$cells))
  pieces <- lapply(worker_stretches(ncol(request$source$cells), width), function(features) {
    c(request[c("source", "design", "scaled")], list(features = features))
  })
  answers <- do.call(c, on_workers(pieces, prepare_blocks, width, request$threads, tick, view, call))
  failures <- Filter(Negate(is.null), lapply(answers, `[[`, "failure"))
  if (length(failures) > 0) {
    alike <- failures[gather(failures, "kind") == failures[[1]]$kind]
    return(list(failure = replace(alike[[1]], "count", sum(gather(alike, "count")))))
  }
  parts <- lapply(answers, `[[`, "value")
  varied <- Filter(function(part) any(part$spread > 0), parts)
  list(value = list(
    unit = max(gather(varied, "unit") %||% 1),
    center = gather(parts, "center"),
    effects = do.call(cbind, lapply(parts, `[[`, "effects")),
    spread = gather(parts, "spread"),
    scaled = request$scaled
  ))
}
