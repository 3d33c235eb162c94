# Prints the Imports and Suggests that come from CRAN, one a line. All must be installed.

fields <- read.dcf("DESCRIPTION", c("Imports", "Suggests"))
packages <- trimws(sub("\\(.*", "", unlist(strsplit(fields, ","))))
is_from_cran <- function(name) {
  description <- utils::packageDescription(name)
  is.null(description$git_url) && !identical(description$Priority, "base")
}
writeLines(Filter(is_from_cran, packages))
