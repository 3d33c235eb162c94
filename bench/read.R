# Times ppd_read_view() beside data.table::fread() on files of 100 MB, in one run.
#
# From the checkout's root, after tools/test.sh has built the package:
#   R_LIBS=.library Rscript bench/read.R

source(file.path("bench", "measure.R"))
cat(hardware(), "; data.table ", format(utils::packageVersion("data.table")), "\n", sep = "")

write_table <- function(rows, columns, missing) {
  set.seed(1)
  values <- matrix(stats::rnorm(rows * columns), rows)
  values[sample(length(values), missing * length(values))] <- NA
  file <- tempfile(fileext = ".csv")
  table <- data.frame(id = paste0("row", seq_len(rows)), values)
  data.table::fwrite(table, file, na = "NA", quote = FALSE)
  file
}

# The two readers take turns, so that a busy machine slows both alike. NULL leaves each its own
# default number of threads.
race <- function(file, samples, threads, runs = 15) {
  withr::local_options(ppd.threads = threads)
  data.table::setDTthreads(threads)
  apply(replicate(runs, c(
    system.time(data.table::fread(file))[["elapsed"]],
    system.time(ppd::ppd_read_view(file, samples))[["elapsed"]]
  )), 1, stats::median)
}

compare <- function(rows, columns, samples, missing = 0) {
  file <- write_table(rows, columns, missing)
  on.exit(unlink(file))
  seconds <- vapply(list(NULL, 1L, 2L), race, double(2), file = file, samples = samples)
  ratio <- round(seconds[2, ] / seconds[1, ], 2)
  data.frame(
    rows, columns, samples, missing, mb = round(file.size(file) / 1e6), fread = seconds[1, 1],
    ppd = seconds[2, 1], ratio = ratio[1], one_thread = ratio[2], two_threads = ratio[3]
  )
}

results <- rbind(
  compare(5500, 1000, "rows"),
  compare(22000, 250, "columns"),
  compare(22000, 260, "columns", missing = 0.05),
  compare(250, 22000, "rows")
)
results$target <- ifelse(results$ratio <= 1.5, "met", "MISSED")
print(results, row.names = FALSE)
cat("Target: at most 1.5 times fread().\n")
