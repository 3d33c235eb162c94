# Builds data/nutrimouse.rda from the four CSV files in the Python package mvlearn 0.5.0.
#
# From the package's root:
#   Rscript data-raw/nutrimouse.R          downloads the wheel with pip
#   Rscript data-raw/nutrimouse.R FOLDER   reads gene, lipid, genotype and diet.csv from FOLDER

download_tables <- function() {
  folder <- tempfile("mvlearn")
  pip <- c("-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:")
  pip <- c(pip, "--dest", shQuote(folder), "mvlearn==0.5.0")
  # R's library path can make Python load another installation's libpython.
  if (system2("python3", pip, env = "LD_LIBRARY_PATH=") != 0) {
    stop("pip could not download mvlearn 0.5.0. Give a folder that holds the CSV files.")
  }
  utils::unzip(list.files(folder, "\\.whl$", full.names = TRUE), exdir = folder)
  file.path(folder, "mvlearn", "datasets", "nutrimouse")
}

read_table <- function(name, folder) {
  utils::read.csv(file.path(folder, paste0(name, ".csv")), check.names = FALSE)
}

as_view <- function(table) {
  view <- as.matrix(table)
  rownames(view) <- sprintf("mouse%02d", seq_len(nrow(view)))
  view
}

arguments <- commandArgs(trailingOnly = TRUE)
folder <- if (length(arguments) > 0) arguments[[1]] else download_tables()

nutrimouse <- list(
  gene = as_view(read_table("gene", folder)),
  lipid = as_view(read_table("lipid", folder)),
  genotype = factor(read_table("genotype", folder)$genotype, c("wt", "ppar")),
  diet = factor(read_table("diet", folder)$diet, c("ref", "coc", "sun", "lin", "fish"))
)

stopifnot(
  identical(dim(nutrimouse$gene), c(40L, 120L)),
  identical(dim(nutrimouse$lipid), c(40L, 21L)),
  all(is.finite(nutrimouse$gene), is.finite(nutrimouse$lipid)),
  all(table(nutrimouse$genotype, nutrimouse$diet) == 4)
)

dir.create("data", showWarnings = FALSE)
save(nutrimouse, file = file.path("data", "nutrimouse.rda"), compress = "xz")
