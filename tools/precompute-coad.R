# Writes vignettes/coad.Rmd and its figures from vignettes/coad.Rmd.orig, so that building the
# package needs no download. Run it from the checkout's root, with the package installed:
#   R_LIBS=.library Rscript tools/precompute-coad.R
# The data come from ppd_coad(). Read the prose again whenever a number changes.

# Fetch the data first, so that the vignette never shows a message about downloading.
invisible(ppd::ppd_coad())
folder <- Sys.getenv("PPD_DATA_DIR")
if (nzchar(folder)) Sys.setenv(PPD_DATA_DIR = normalizePath(folder))

setwd("vignettes")
unlink(Sys.glob("figures/coad-*.png"))
invisible(knitr::knit("coad.Rmd.orig", "coad.Rmd", quiet = TRUE))
