# Times ppd_read_view() beside data.table::fread() on files of 100 MB, in one run.
#
# From the checkout's root, after tools/test.sh has built the package:
#   R_LIBS=.library Rscript bench/read.R

source(file.path("bench", "measure.R"))
cat(hardware(), "; data.table ", format(utils::packageVersion("data.table")), " on ",
    data.table::getDTthreads(), " thread(s)\n", sep = "")

write_table <- function(rows, columns, missing) {
  set.seed(1)
  values <- matrix(stats::rnorm(rows * columns), rows)
  values[sample(length(values), missing * length(values))] <- NA
  file <- tempfile(fileext = ".csv")
  table <- data.frame(id = paste0("row", seq_len(rows)), values)
  data.table::fwrite(table, file, na = "NA", quote = FALSE)
  file
}

# Seconds in all, and those that R spent collecting garbage.
clock <- function(code) {
  gc()
  before <- gc.time()[3]
  c(system.time(code, gcFirst = FALSE)[["elapsed"]], gc.time()[3] - before)
}

# The two readers take turns, so that a busy machine slows both alike.
compare <- function(rows, columns, samples, missing = 0, runs = 21) {
  file <- write_table(rows, columns, missing)
  on.exit(unlink(file))
  seconds <- apply(replicate(runs, c(
    clock(data.table::fread(file)),
    clock(ppd::ppd_read_view(file, samples))
  )), 1, stats::median)
  data.frame(
    rows, columns, samples, missing, mb = round(file.size(file) / 1e6),
    fread = seconds[1], fread_gc = seconds[2], ppd = seconds[3], ppd_gc = seconds[4],
    ratio = round(seconds[3] / seconds[1], 2)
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
