# Reruns the paper's simulation, 200 runs in each of 24 cells, and writes the results that
# vignette("how-it-works") shows. The eight cells that estimate ranks are run twice, on the same
# data: with the rule in the paper's text, and with the package's default.
#
# From the checkout's root, after tools/test.sh has built the package:
#   R_LIBS=.library Rscript bench/simulation.R [gavish_donoho] [auto]
# Without a rule's name it runs both.

for (file in c("cells.R", "measure.R")) source(file.path("bench", file))

studies <- list(
  gavish_donoho = list(cells = cells, file = "simulation.csv"),
  auto = list(cells = cells[cells$ranks == "estimated", ], file = "simulation-auto.csv")
)

run_cells <- function(cells, rule) {
  method <- function(views, ranks) fit_as_paper(views, ranks, rule) # nolint: object_usage_linter.
  do.call(rbind, lapply(split(cells, cells$id), function(cell) {
    message("Cell ", cell$id, ", ", rule)
    cbind(cell, run_cell(cell, method)) # nolint: object_usage_linter.
  }))
}

# Neither column comes with standard errors, so our runs' spread stands in for theirs.
add_z <- function(results, their_runs) {
  for (column in names(their_runs)) {
    se <- results$sd * sqrt(1 / results$runs + 1 / their_runs[[column]])
    results[[paste0(column, "_z")]] <- (results$f_score - results[[column]]) / se
  }
  results
}

print_results <- function(results) {
  print(row.names = FALSE, data.frame(
    results[c("views", "ranks", "angle")],
    snr = paste0(results$snr, ifelse(results$last_snr == results$snr, "", "*")),
    ppd = sprintf("%.2f (%.3f)", results$f_score, results$se),
    reference = results$reference, z = round(results$reference_z, 1),
    paper = results$paper, gap = round(results$f_score - results$paper, 2),
    z = round(results$paper_z, 1),
    check.names = FALSE
  ))
  within <- colSums(abs(results[c("reference_z", "paper_z")]) <= 3)
  cat(sprintf(
    "Target: all %d within three standard errors of the plain-R reference run. %s: %d are.\n",
    nrow(results), if (within[[1]] == nrow(results)) "Met" else "MISSED", within[[1]]
  ))
  cat(within[[2]], "are within three of the paper.\n")
}

rules <- commandArgs(trailingOnly = TRUE)
if (length(rules) == 0) rules <- names(studies)
stopifnot("The rules are gavish_donoho and auto." = all(rules %in% names(studies)))

cat(hardware(), "\n")
cat("F-scores times 10, with standard errors. * marks a third view at SNR 1.\n")
cat("z is the gap in standard errors, counting the error of both sides.\n")

for (rule in rules) {
  study <- studies[[rule]]
  seconds <- system.time(results <- run_cells(study$cells, rule))[["elapsed"]]
  results <- add_z(results, published_runs)
  rounded <- rapply(results, round, "numeric", how = "replace", digits = 4)
  utils::write.csv(rounded[-1], file.path("vignettes", study$file), row.names = FALSE)
  cat(sprintf("\nRanks estimated by \"%s\" (%.0f seconds)\n", rule, seconds))
  print_results(results)
}
