# Timing and peak memory, shared by the benchmarks. Linux only, since memory is read from /proc.

hardware <- function() {
  processor <- grep("^model name", readLines("/proc/cpuinfo"), value = TRUE)[1]
  core_type <- Sys.getenv("OPENBLAS_CORETYPE")
  paste0(
    sub(".*: ", "", processor), ", ", parallel::detectCores(), " cores; R ", getRversion(),
    "; LAPACK ", basename(La_library()),
    if (nzchar(core_type)) paste0(" (OPENBLAS_CORETYPE=", core_type, ")")
  )
}

resident_megabytes <- function(field) {
  line <- grep(field, readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("\\D", "", line)) * 1024 / 1e6
}

# Calls `job(input)` in a new R process, whose heap holds no freed memory to reuse. Gives the
# median time of `runs` calls, and the first call's peak memory above that of R and the input.
measure <- function(job, input, runs, sources = character()) {
  callr::r(args = list(job, input, runs, sources, resident_megabytes), function(
    job, input, runs, sources, resident_megabytes
  ) {
    for (file in sources) source(file)
    for (package in c("ppd", "cli", "rlang")) loadNamespace(package)
    set.seed(1)
    gc()
    cat("5", file = "/proc/self/clear_refs") # resets the peak
    before <- resident_megabytes("VmRSS")
    time_once <- function(...) system.time(job(input))[["elapsed"]]
    first <- time_once()
    peak <- resident_megabytes("VmHWM") - before
    c(seconds = median(c(first, vapply(seq_len(runs - 1), time_once, 0))), peak_mb = peak)
  })
}

# Prints rows of measure() with their ratios to the first row's time.
report <- function(title, input, rows, target) {
  rows <- do.call(rbind, rows)
  ratio <- rows[, "seconds"] / rows[1, "seconds"]
  cat(sprintf("\n%s (input %.0f MB)\n", title, as.numeric(utils::object.size(input)) / 1e6))
  print(data.frame(
    "seconds" = signif(rows[, "seconds"], 3),
    "times ppd's" = round(ratio, 1),
    "extra peak MB" = round(rows[, "peak_mb"]),
    check.names = FALSE
  ))
  cat(sprintf(
    "Target: ppd at least %g times as fast as %s. %s.\n",
    target, rownames(rows)[2], if (ratio[[2]] >= target) "Met" else "MISSED"
  ))
}
