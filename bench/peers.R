# The bridge to the Python peers in bench/peers.py. Run bench/peers-setup.sh once before using it.

# Every process started from here on gets `threads`, and lets OpenBLAS choose its own kernel.
set_peer_threads <- function(threads) {
  Sys.unsetenv(c("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"))
  Sys.setenv(OPENBLAS_NUM_THREADS = threads, OMP_NUM_THREADS = threads)
}

run_python <- function(arguments) {
  folder <- Sys.getenv("PPD_PEERS", path.expand("~/.cache/ppd-peers"))
  python <- file.path(folder, "bin", "python")
  if (!file.exists(python)) stop("No Python in ", folder, ". Run bench/peers-setup.sh first.")
  # R's library path would put R's own shared libraries ahead of Python's.
  environment <- Sys.getenv()[names(Sys.getenv()) != "LD_LIBRARY_PATH"]
  processx::run(python, c(file.path("bench", "peers.py"), arguments), env = environment)$stdout
}

python_versions <- function() trimws(run_python("--versions"))

# Runs a list of jobs in one Python process. A job's fields are those that bench/peers.py reads.
python_jobs <- function(jobs) {
  files <- tempfile(c("request", "answer"), fileext = ".json")
  on.exit(unlink(files))
  jobs <- lapply(jobs, function(job) {
    job$views <- unname(lapply(job$views, function(view) matrix(view, nrow(view))))
    job
  })
  jsonlite::write_json(unname(jobs), files[1], auto_unbox = TRUE, digits = NA)
  run_python(files)
  jsonlite::read_json(files[2])
}

# AJIVE's bases, as ppd_accuracy() takes them, for problems of `views`, `ranks` and `seed`.
ajive_bases <- function(problems, resamples) {
  jobs <- lapply(problems, function(problem) {
    c(problem[c("views", "ranks", "seed")], task = "scores", resamples = resamples)
  })
  Map(function(answer, problem) {
    basis <- function(components) matrix(as.double(unlist(components)), nrow(problem$views[[1]]))
    individual <- stats::setNames(lapply(answer$individual, basis), names(problem$views))
    list(joint = basis(answer$joint), individual = individual)
  }, python_jobs(jobs), problems)
}
