# The vignettes' sources, in a checkout or under R CMD check.
vignette_source <- function(name) {
  paths <- test_path("..", "..", c("vignettes", "00_pkg_src/ppd/vignettes"), name)
  skip_if_not(any(file.exists(paths)), "the package's sources are not at hand")
  normalizePath(paths[file.exists(paths)][1])
}

# A page's words and numbers, without the fences and padding that differ between knitr's versions.
page_contents <- function(file) {
  lines <- grep("^```", readLines(file, encoding = "UTF-8"), value = TRUE, invert = TRUE)
  tokens <- regmatches(lines, gregexpr("[0-9]+(\\.[0-9]+)?|[A-Za-z_]+", lines))
  cross_validated <- cumsum(lines == "## Cross-validated errors") > 0 &
    grepl("^\\|(PPD|PCA) ", lines)
  # Those rows hold a part's two-word name, its rank and its training error, and then the rest.
  list(
    exact = unlist(c(tokens[!cross_validated], lapply(tokens[cross_validated], `[`, 1:4))),
    cross_validated = as.numeric(unlist(lapply(tokens[cross_validated], `[`, -(1:4))))
  )
}

test_that("the precomputed COAD vignette is what a fresh run gives", {
  for (package in c("callr", "knitr", "nnet")) skip_if_not_installed(package)
  read_test_data("COADdata.Rda")
  stored <- page_contents(vignette_source("coad.Rmd"))
  source <- vignette_source("coad.Rmd.orig")
  withr::local_envvar(PPD_DATA_DIR = normalizePath(Sys.getenv("PPD_DATA_DIR")))
  folder <- withr::local_tempdir()
  file.copy(source, folder)
  callr::r(function() knitr::knit("coad.Rmd.orig", "coad.Rmd", quiet = TRUE), wd = folder)
  fresh <- page_contents(file.path(folder, "coad.Rmd"))

  expect_identical(stored$exact, fresh$exact, info = "Run tools/precompute-coad.R.")
  # Where the classes are separable, rounding decides where the classifier's optimiser stops.
  expect_length(stored$cross_validated, 13)
  expect_lt(max(abs(stored$cross_validated - fresh$cross_validated)), 1)
  expect_identical(
    list.files(dirname(source), "^coad-.*png$", recursive = TRUE),
    list.files(folder, "png$", recursive = TRUE)
  )
})
