# Reading a source's cells from R, a bounded block at a time. Samples count in the order of use.

block_cells <- 2^20

source_rows <- function(source) {
  source$rows %||% seq_len(nrow(source$cells))
}

read_cells <- function(source, samples = TRUE, features = TRUE) {
  as.matrix(source$cells[source_rows(source)[samples], features, drop = FALSE])
}

# Tallies the cells that pass `test`, outside the skipped features: their `count`, the `sample` and
# `feature` of the first, and their numbers `by_sample` and `by_feature`.
find_cells <- function(source, test) {
  by_sample <- numeric(length(source_rows(source)))
  by_feature <- numeric(ncol(source$cells))
  features <- setdiff(seq_along(by_feature), source$skip)
  width <- ceiling(block_cells / max(1, length(by_sample)))
  for (start in seq(1, by = width, length.out = ceiling(length(features) / width))) {
    block <- features[start:min(start + width - 1, length(features))]
    found <- test(read_cells(source, features = block))
    by_sample <- by_sample + unname(rowSums(found))
    by_feature[block] <- colSums(found)
  }
  feature <- which(by_feature > 0)[1]
  list(
    count = sum(by_feature), by_sample = by_sample, by_feature = by_feature, feature = feature,
    sample = if (!is.na(feature)) which(test(read_cells(source, features = feature)))[1]
  )
}

# The cells in use, with their gaps filled.
filled_cells <- function(source, samples = seq_along(source_rows(source))) {
  cells <- read_cells(source, samples)
  if (!is.null(source$gaps)) {
    at <- cbind(match(source$gaps$sample, samples), source$gaps$feature)
    cells[at[!is.na(at[, 1]), , drop = FALSE]] <- source$gaps$value[!is.na(at[, 1])]
  }
  cells
}

# The source with only the features `at`, in that order. It copies the cells if any must move.
select_features <- function(source, at) {
  if (!identical(at, seq_len(ncol(source$cells)))) source$cells <- source$cells[, at, drop = FALSE]
  source
}
