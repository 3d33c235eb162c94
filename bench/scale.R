# Sparse, doubly large and on-disk views, and the memory estimate. Linux only. From the root:
#   R_LIBS=.library Rscript bench/scale.R [sparse] [paths] [disk] [memory] [limits]
# "disk" writes a file of 4 GB to the temporary folder, and deletes it.

bench <- new.env()
sys.source("bench/measure.R", bench)
options(cli.progress_show_after = Inf)

# Runs the function `name` of this file in a new R process, with at most `allowed` bytes of address
# space, and gives its value.
in_process <- function(name, ..., allowed = NULL) {
  files <- tempfile(c("request", "answer"))
  on.exit(unlink(files))
  saveRDS(list(name = name, arguments = list(...)), files[1])
  limit <- if (!is.null(allowed)) sprintf("ulimit -v %.0f;", allowed / 1024)
  status <- system(paste(limit, "Rscript bench/scale.R --child", paste(files, collapse = " ")))
  if (status == 0) readRDS(files[2]) else paste("R ended with status", status)
}

# The value of `code`, with its time, the process's peak memory, and the peak above the start.
watch <- function(code) {
  loadNamespace("ppd")
  gc()
  cat("5", file = "/proc/self/clear_refs")
  before <- bench$resident_megabytes("VmRSS")
  seconds <- system.time(value <- code, gcFirst = FALSE)[["elapsed"]]
  peak <- bench$resident_megabytes("VmHWM")
  list(value = value, seconds = seconds, peak_mb = peak, extra_mb = peak - before)
}

quiet_fit <- function(views, ..., threads = 2) {
  suppressWarnings(ppd::ppd_decompose(views, seed = 1, threads = threads, ...))
}

ranks_text <- function(fit) {
  ranks <- ppd::ppd_ranks(fit)
  paste0(paste(ranks$marginal, collapse = ", "), "; ", ranks$joint)
}

frame <- function(n, rank) qr.Q(qr(matrix(rnorm(n * rank), n, rank)))

# The size of a signal whose singular value shows at `clear` times the edge of unit noise.
size_showing_at <- function(clear, n, p) {
  half <- ((clear * (sqrt(n) + sqrt(p)))^2 - n - p) / 2
  sqrt(half + sqrt(half^2 - as.double(n) * p))
}

signal_loadings <- function(scores, p, clear) {
  frame(p, ncol(scores)) * rep(size_showing_at(clear, nrow(scores), p), each = p)
}

dense_view <- function(scores, p, clear) {
  tcrossprod(scores, signal_loadings(scores, p, clear)) + rnorm(nrow(scores) * p)
}

# A dense view of which a random share is kept, with the signal raised to make up for the rest.
sparse_view <- function(scores, p, clear, density = 0.05) {
  n <- nrow(scores)
  loadings <- signal_loadings(scores, p, clear) / sqrt(density)
  count <- round(n * density)
  rows <- integer(count * p)
  values <- numeric(count * p)
  for (j in seq_len(p)) {
    kept <- sort.int(sample.int(n, count))
    at <- (j - 1) * count + seq_len(count)
    rows[at] <- kept - 1L
    values[at] <- scores[kept, , drop = FALSE] %*% loadings[j, ] + rnorm(count)
  }
  loadNamespace("Matrix")
  starts <- as.integer(count * 0:p)
  methods::new("dgCMatrix", i = rows, p = starts, x = values, Dim = as.integer(c(n, p)))
}

# Both sides large ----

sparse_case <- function() {
  set.seed(1)
  scores <- frame(50000, 15)
  clear <- seq(3, 1.5, length.out = 10)
  views <- list(
    sparse = sparse_view(scores[, 1:10], 20000, clear),
    dense = dense_view(scores[, c(1:5, 11:15)], 2000, clear)
  )
  run <- watch(quiet_fit(views))
  data.frame(
    input_mb = as.numeric(utils::object.size(views)) / 1e6, run[-1],
    path = summary(run$value)$path, ranks = ranks_text(run$value), planted = "10, 10; 5"
  )
}

# The large path against the exact one ----

compare_paths <- function(n, p, noise, weakest, seed) {
  set.seed(seed)
  scores <- frame(n, 9)
  clear <- rev(seq(weakest, 2 * weakest, length.out = 6))[c(1, 3, 6, 2, 4, 5)]
  first <- if (noise == "sparse") sparse_view else dense_view
  views <- list(first(scores[, 1:6], p[1], clear), dense_view(scores[, c(1:3, 7:9)], p[2], clear))
  if (noise == "uneven") views[[1]] <- views[[1]] * rep(runif(p[1], 0.7, 1.3), each = n)
  exact <- quiet_fit(views)
  old <- options(ppd.exact_limit = 500)
  on.exit(options(old))
  large <- quiet_fit(views)
  stopifnot(summary(exact)$path == "exact", summary(large)$path == "large")
  data.frame(
    shape = paste0(n, " x (", p[1], " + ", p[2], ")"), noise = noise, weakest = weakest,
    exact = ranks_text(exact), large = ranks_text(large),
    epsilon1 = ppd::ppd_bounds(exact)$epsilon1,
    change = ppd::ppd_bounds(large)$epsilon1 - ppd::ppd_bounds(exact)$epsilon1
  )
}

paths_case <- function() {
  cells <- expand.grid(
    weakest = c(1.1, 1.5), noise = c("dense", "sparse", "uneven"), wide = c(FALSE, TRUE),
    stringsAsFactors = FALSE
  )
  do.call(rbind, Map(function(weakest, noise, wide, seed) {
    if (wide) {
      compare_paths(1200, c(4000, 1500), noise, weakest, seed)
    } else {
      compare_paths(4000, c(1200, 400), noise, weakest, seed)
    }
  }, cells$weakest, cells$noise, cells$wide, seq_len(nrow(cells))))
}

# On disk ----

write_view <- function(path, scores, p, clear, step = 10000) {
  n <- nrow(scores)
  loadings <- signal_loadings(scores, p, clear)
  rhdf5::h5createFile(path)
  rhdf5::h5createDataset(path, "view", c(n, p), chunk = c(n, 250), level = 0)
  for (start in seq(1, p, by = step)) {
    at <- start:min(start + step - 1, p)
    block <- tcrossprod(scores, loadings[at, ]) + rnorm(n * length(at))
    rhdf5::h5write(block, path, "view", start = c(1, start), count = dim(block))
  }
}

bytes_read <- function() {
  as.numeric(sub("rchar: ", "", readLines("/proc/self/io")[1]))
}

disk_fit <- function(path, small, workers) {
  views <- list(disk = HDF5Array::HDF5Array(path, "view"), small = small)
  param <- if (workers > 0) BiocParallel::SnowParam(workers)
  before <- bytes_read()
  run <- watch(quiet_fit(views, threads = 1, BPPARAM = param))
  data.frame(
    workers = workers, run[-1], address_mb = bench$resident_megabytes("VmPeak"),
    passes = (bytes_read() - before) / file.size(path), ranks = ranks_text(run$value),
    epsilon1 = ppd::ppd_bounds(run$value)$epsilon1
  )
}

disk_case <- function(allowed = 2e9) {
  set.seed(1)
  path <- tempfile(fileext = ".h5")
  on.exit(unlink(path))
  scores <- frame(500, 9)
  clear <- seq(3, 1.5, length.out = 6)
  write_view(path, scores[, 1:6], 1e6, clear)
  small <- dense_view(scores[, c(1:3, 7:9)], 2000, clear)
  cat(sprintf("File: %.2f GB. A process may take %.1f GB.\n", file.size(path) / 1e9, allowed / 1e9))
  lapply(c(0, 2), function(workers) in_process("disk_fit", path, small, workers, allowed = allowed))
}

# The estimate against the peak ----

memory_jobs <- list(
  wide = list(n = 2000, p = c(8000, 4000)),
  tall = list(n = 30000, p = c(1200, 800)),
  deficient = list(n = 12000, p = c(1500, 300), repeated = TRUE),
  large = list(n = 6000, p = c(3000, 300), exact_limit = 1000),
  features = list(n = 100, p = c(300000, 2000), fit = list(ranks = 20)),
  pooled = list(n = 1200, p = c(3000, 2000), fit = list(method = "pooled")),
  impute = list(n = 800, p = c(12000, 300), missing = 0.1, fit = list(na_action = "impute")),
  draws = list(n = 12, p = rep(8, 20), fit = list(ranks = 1, n_boot = 10000)),
  test = list(n = 20000, p = c(600, 300), test = TRUE)
)

memory_job <- function(job) {
  set.seed(1)
  scores <- frame(job$n, 3)
  views <- lapply(job$p, function(p) dense_view(scores, p, c(3, 2.5, 2)))
  if (isTRUE(job$repeated)) views[[1]][, 1] <- views[[1]][, 2]
  if (!is.null(job$missing)) views[[1]][runif(length(views[[1]])) < job$missing] <- NA
  options(ppd.exact_limit = job$exact_limit)
  work <- function() suppressMessages(do.call(quiet_fit, c(list(views), job$fit)))
  if (isTRUE(job$test)) {
    fit <- work()
    work <- function() ppd::ppd_features(fit, view = 1, n_null = 600, seed = 1, threads = 2)
  }
  work
}

# Each refusal gives a figure. The estimate is the first at which the whole job runs.
memory_peak <- function(job) {
  work <- memory_job(job)
  estimate <- 1
  repeat {
    options(ppd.max_memory = estimate)
    run <- watch(tryCatch(work(), ppd_error_memory = identity))
    if (!inherits(run$value, "error")) break
    estimate <- run$value$needed
  }
  data.frame(estimate_mb = estimate / 1e6, extra_mb = run$extra_mb)
}

memory_case <- function() {
  do.call(rbind, lapply(memory_jobs, function(job) in_process("memory_peak", job)))
}

limited_job <- function(job) {
  work <- memory_job(job)
  run <- watch(tryCatch(work(), ppd_error_memory = identity))
  sprintf("%s in %.2f s", if (inherits(run$value, "error")) "refused" else "fitted", run$seconds)
}

limits_case <- function() {
  allowed <- c(1, 1.4, 1.6, 1.8, 2, 2.4)
  outcome <- function(gb) in_process("limited_job", memory_jobs$deficient, allowed = gb * 1e9)
  data.frame(allowed_gb = allowed, outcome = vapply(allowed, outcome, character(1)))
}

arguments <- commandArgs(trailingOnly = TRUE)
if (identical(arguments[1], "--child")) {
  request <- readRDS(arguments[2])
  saveRDS(do.call(request$name, request$arguments), arguments[3])
} else {
  options(width = 150)
  cat(bench$hardware(), "\n")
  cases <- c("sparse", "paths", "disk", "memory", "limits")
  for (case in if (length(arguments) > 0) intersect(arguments, cases) else cases) {
    cat("\n", case, ", at load ", readLines("/proc/loadavg"), "\n", sep = "")
    print(in_process(paste0(case, "_case")), digits = 3)
  }
}
