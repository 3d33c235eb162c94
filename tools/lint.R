# Lints all R code in the checkout. The package must be installed, so that its names are known.

library(ppd)
library(testthat)
invisible(source_test_helpers("tests/testthat", env = attach(NULL, name = "test helpers")))

folders <- c("R", "tests", "bench", "tools", ".ci", "data-raw", "vignettes")
files <- list.files(folders, "\\.(R|Rmd)$", recursive = TRUE, full.names = TRUE)
lints <- do.call(c, lapply(files, lintr::lint))
for (lint in lints) print(lint)
cat(length(lints), "lints in", length(files), "files\n")
quit(status = as.integer(length(lints) > 0))
