# Times the package beside plain R, with 100 replicates, and reports ratios and peak memory.
#
# From the checkout's root, after tools/test.sh has built the package:
#   R_LIBS=.library PPD_DATA_DIR=folder Rscript bench/speed.R
# The folder holds COADdata.Rda. Without it, only the simulated views are timed.

helpers <- file.path("tests", "testthat", c("helper-reference.R", "helper-data.R"))
for (file in c(helpers, file.path("bench", "measure.R"))) source(file)

cat(hardware(), "\n")

if (nzchar(Sys.getenv("PPD_DATA_DIR"))) {
  views <- coad_views()
  report("COAD, 167 x (1,572 + 375), ranks 16", views, target = 30, list(
    "ppd" = measure(function(x) ppd::ppd_decompose(x, ranks = 16, center = FALSE), views, 11),
    "plain R" = measure(function(x) reference_decompose(x, 16, center = FALSE), views, 3, helpers),
    "ppd, 1 thread" = measure(
      function(x) ppd::ppd_decompose(x, ranks = 16, center = FALSE, threads = 1), views, 11
    )
  ))
} else {
  cat("\nSkipping COAD, since PPD_DATA_DIR is not set.\n")
}

views <- planted(n = 1000, p = c(20000, 5000), joint = 10, individual = 10)$views
report("Simulated, 1,000 x (20,000 + 5,000), ranks 20", views, target = 1, list(
  "ppd" = measure(function(x) ppd::ppd_decompose(x, ranks = 20), views, 3),
  "svd() of the views" = measure(function(x) lapply(x, svd), views, 3),
  "ppd, 1 thread" = measure(function(x) ppd::ppd_decompose(x, ranks = 20, threads = 1), views, 3)
))
