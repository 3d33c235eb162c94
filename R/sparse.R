# Sparse views. Every class of the Matrix package becomes compressed columns of doubles, and R reads
# their slots, so that no step costs more than the cells that it needs.

is_sparse <- function(cells) {
  isS4(cells) && inherits(cells, "sparseMatrix")
}

as_sparse_cells <- function(x) {
  Reduce(methods::as, c("CsparseMatrix", "generalMatrix", "dMatrix"), x)
}

# A dense block. No row may stand twice.
sparse_block <- function(cells, rows, features) {
  counts <- cells@p[features + 1] - cells@p[features]
  at <- sequence(counts, cells@p[features] + 1L)
  places <- cbind(match(cells@i[at] + 1L, rows), rep(seq_along(features), counts))
  wanted <- !is.na(places[, 1])
  block <- matrix(0, length(rows), length(features))
  block[places[wanted, , drop = FALSE]] <- cells@x[at[wanted]]
  block
}

# As tally_cells(), for a `test` that zero does not pass.
tally_sparse <- function(source, test) {
  cells <- source$cells
  rows <- source_rows(source)
  runs <- cut_runs(length(cells@x), block_cells)
  at <- as.integer(unlist(lapply(runs, function(run) run[test(cells@x[run])])))
  sample <- match(cells@i[at] + 1L, rows)
  feature <- findInterval(at - 1L, cells@p)
  used <- !is.na(sample) & !feature %in% source$skip
  list(
    by_sample = as.double(tabulate(sample[used], length(rows))),
    by_feature = as.double(tabulate(feature[used], ncol(cells)))
  )
}
