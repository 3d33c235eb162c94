# Splits the nutrimouse data into joint and individual parts, and relates them to the study design.
# Saves the diagnostic plot. To remake the README's: tools/demo.sh man/figures/README-diagnostic.png
library(ppd)

fit <- ppd_decompose(nutrimouse[c("gene", "lipid")], scale = TRUE, seed = 1)
cat("\n")
print(fit)

scores <- list(
  "joint" = ppd_scores(fit, "joint"),
  "individual, gene" = ppd_scores(fit, "individual", "gene"),
  "individual, lipid" = ppd_scores(fit, "individual", "lipid")
)

share_explained <- function(scores, groups) {
  sum(stats::fitted(stats::lm(scores ~ groups))^2) / sum(scores^2)
}

cat("\nThe fit saw neither genotype nor diet. Share of each part's scores that they explain:\n\n")
print(round(digits = 2, cbind(
  genotype = vapply(scores, share_explained, numeric(1), nutrimouse$genotype),
  diet = vapply(scores, share_explained, numeric(1), nutrimouse$diet)
)))

file <- c(commandArgs(trailingOnly = TRUE), "ppd-diagnostic.png")[1]
ggplot2::ggsave(file, autoplot(fit), width = 7, height = 3.8, dpi = 150)
cat("\nThe diagnostic plot is in ", normalizePath(file), "\n", sep = "")
