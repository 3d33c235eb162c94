# Prints the R packages that are missing or too old, one a line, and stops if R itself is too old.
# Each argument is a field of DESCRIPTION, such as Imports, or the name of a package.

requirements <- function(wanted) {
  description <- read.dcf("DESCRIPTION")[1, ]
  is_field <- wanted %in% names(description)
  wanted[is_field] <- description[wanted[is_field]]
  entries <- trimws(gsub("\\s+", " ", unlist(strsplit(wanted, ","))))
  unique(entries[nzchar(entries)])
}

is_met <- function(requirement) {
  name <- sub("[ (].*", "", requirement)
  minimum <- if (grepl(">=", requirement)) gsub(".*>= *|[ )]", "", requirement) else "0.0"
  if (name == "R" && getRversion() < minimum) {
    stop("R is ", getRversion(), ", and ppd needs ", minimum, " or newer.", call. = FALSE)
  }
  name == "R" || (nzchar(system.file(package = name)) && utils::packageVersion(name) >= minimum)
}

writeLines(Filter(Negate(is_met), requirements(commandArgs(trailingOnly = TRUE))))
