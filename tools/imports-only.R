# Runs the main job with nothing but an installed ppd, its Imports and R's base packages.
# The argument is the library that holds ppd. Run it outside the checkout.

home <- normalizePath(commandArgs(trailingOnly = TRUE))
installed <- utils::installed.packages(c(home, .libPaths()))
installed <- installed[!duplicated(installed[, "Package"]), ]
stopifnot(installed["ppd", "LibPath"] == home)
imports <- tools::package_dependencies("ppd", installed, c("Depends", "Imports"), recursive = TRUE)
wanted <- union(c("ppd", imports$ppd), rownames(installed)[installed[, "Priority"] %in% "base"])

clean <- tempfile("library")
dir.create(clean)
stopifnot(file.symlink(file.path(installed[wanted, "LibPath"], wanted), clean))
# .libPaths() would keep R's own library, which is where conda puts every package.
assign(".lib.loc", clean, envir = environment(.libPaths))
stopifnot(!requireNamespace("testthat", quietly = TRUE))

library(ppd)
fit <- ppd_decompose(nutrimouse[c("gene", "lipid")], scale = TRUE, seed = 1)
print(fit)
print(summary(fit))
plot_file <- tempfile(fileext = ".pdf")
ggplot2::ggsave(plot_file, autoplot(fit), width = 7, height = 4)

# What the genes and the lipids share is, above all, the genotype.
joint <- ppd_scores(fit, "joint")
stopifnot(
  summary(stats::lm(joint[, 1] ~ nutrimouse$genotype))$r.squared > 0.5,
  nrow(generics::tidy(fit)) > 0,
  file.size(plot_file) > 0
)
cat("The main job ran with the Imports alone.\n")
