# A source is a view as the core reads it: `cells`, a double or integer matrix that is never copied,
# and `rows`, the rows to use in order, or NULL for all.

as_source <- function(x, view, call) {
  cells <- if (is.data.frame(x)) frame_cells(x, view, call) else x
  if (!is.matrix(cells) || !is.numeric(cells) || inherits(cells, "integer64")) {
    ppd_abort("type", c(
      "A view must be a numeric matrix or data frame, with samples in rows.",
      x = "View {.val {view}} is {describe(cells)}.",
      i = if (is.numeric(cells) && !is.matrix(cells)) {
        "For a single feature, use {.code cbind(x)}. If it is no view, name it: {.code ranks = 3}."
      } else if (is.logical(cells)) {
        "To count TRUE as 1, use {.code x + 0}."
      }
    ), call = call)
  }
  if (ncol(cells) == 0) {
    ppd_abort("features", "View {.val {view}} has no features.", call = call)
  }
  list(cells = cells, rows = NULL)
}

frame_cells <- function(x, view, call) {
  numeric <- vapply(x, function(column) is.numeric(column) || all(is.na(column)), logical(1))
  if (!all(numeric)) {
    ppd_abort("type", c(
      "Every feature must be numeric.",
      x = "In view {.val {view}}, these columns are not: {first_few(quoted(names(x)[!numeric]))}.",
      x = "The first {non_numbers(x[[which(!numeric)[1]]])}.",
      i = "Convert them to numbers, or drop them. Sample names belong in the row names."
    ), call = call)
  }
  cells <- as.matrix(x)
  storage.mode(cells) <- "double"
  cells
}

# What keeps a column from being numeric, for a message.
non_numbers <- function(column) {
  if (!is.character(column) && !is.factor(column)) {
    return(paste0("is of class <", class(column)[1], ">"))
  }
  text <- as.character(column)
  rows <- which(!is.na(text) & is.na(suppressWarnings(as.numeric(text))))
  if (length(rows) == 0) {
    return("holds numbers that are stored as text")
  }
  more <- if (length(rows) > 1) paste0(", and ", length(rows) - 1, " more")
  paste0("holds text: ", quoted(text[rows[1]]), " in row ", rows[1], more)
}

# The sample names that all views agree on, or NULL where none has names.
check_samples <- function(sources, call) {
  counts <- vapply(sources, function(source) nrow(source$cells), integer(1))
  if (any(counts != counts[1])) {
    ppd_abort("samples", c(
      "Every view must have one row for each sample.",
      x = "Their numbers of rows differ: {paste(quoted(names(counts)), 'has', counts)}.",
      i = "Keep the samples that all views have. If samples are in columns, use {.fn t}."
    ), call = call)
  }
  names <- Filter(Negate(is.null), lapply(sources, function(source) rownames(source$cells)))
  for (view in names(names)) {
    if (!identical(names[[view]], names[[1]])) {
      ppd_abort("samples", c(
        "The views must list the same samples in the same order.",
        x = "The row names of {.val {names(names)[1]}} and {.val {view}} disagree.",
        i = "Put the rows in one order."
      ), call = call)
    }
  }
  list(names = if (length(names) > 0) names[[1]], count = counts[[1]])
}

first_cell <- function(failure, source) {
  row <- if (is.null(source$rows)) failure$sample else source$rows[failure$sample]
  paste0(
    "row ", label_at(rownames(source$cells), row),
    ", column ", label_at(colnames(source$cells), failure$feature)
  )
}

abort_missing_cells <- function(failure, source, view, call) {
  ppd_abort("missing", c(
    "Every cell must hold a number.",
    x = "View {.val {view}} has {failure$count} missing cell{?s} (NA or NaN).",
    x = "The first is in {first_cell(failure, source)}.",
    i = "Fill them in, or drop their samples or features."
  ), call = call)
}

abort_infinite_cells <- function(failure, source, view, call) {
  ppd_abort("infinite", c(
    "Every cell must be finite.",
    x = "View {.val {view}} has {failure$count} infinite cell{?s}.",
    x = "The first is in {first_cell(failure, source)}.",
    i = "The logarithm of zero is a common cause: use {.fn log1p} instead."
  ), call = call)
}
