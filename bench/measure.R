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

# Calls `job(input)` in a new R process, whose heap holds little freed memory. `input` is the
# data, or a function that makes them there. The time is the median of up to `runs` calls, with none
# started after `budget` seconds. The peak is the first call's, above that of R and the input.
measure <- function(job, input, runs, budget, sources = character()) {
  callr::r(args = list(job, input, runs, budget, sources, resident_megabytes), function(
    job, input, runs, budget, sources, resident_megabytes
  ) {
    for (file in sources) source(file)
    for (package in c("ppd", "cli", "rlang")) loadNamespace(package)
    set.seed(1)
    if (is.function(input)) input <- input()
    megabytes <- function(x) as.numeric(utils::object.size(x)) / 1e6
    time_once <- function() {
      start <- Sys.time()
      result <- job(input)
      list(seconds = as.numeric(Sys.time() - start, units = "secs"), result = result)
    }
    gc()
    cat("5", file = "/proc/self/clear_refs") # resets the peak
    before <- resident_megabytes("VmRSS")
    first <- time_once()
    peak <- resident_megabytes("VmHWM") - before
    seconds <- first$seconds
    # A fit's `data` refers to the input. Were it a copy, it should count as extra memory.
    result <- megabytes(first$result[setdiff(names(first$result), "data")])
    rm(first)
    while (length(seconds) < runs && sum(seconds) < budget) {
      gc()
      seconds <- c(seconds, time_once()$seconds)
    }
    list(seconds = median(seconds), peak_mb = peak, input_mb = megabytes(input), result_mb = result)
  })
}
