# Recognises a view with its samples in columns, from where its names meet those of the others.

# Stops where the names prove it, and gives TRUE where they only earned a warning.
check_orientation <- function(tables, key, keep, call) {
  rows <- lapply(tables, function(table) unique(table$keys[!is.na(table$keys)]))
  if (rows_settle_it(rows)) {
    return(FALSE)
  }
  views <- seq_along(tables)
  apart <- vapply(views, function(k) !any(rows[[k]] %in% unlist(rows[-k], FALSE, FALSE)), NA)
  # Column names can be many, so they are read only where the rows give cause.
  columns <- function(k) column_keys(tables[[k]]$cells, key)
  meets <- function(k, others) any(vapply(others, mostly_meet, logical(1), columns(k)))
  turned <- Filter(function(k) meets(k, rows[-k]), which(apart))
  if (length(turned) > 0) abort_turned(tables[turned], call)
  if (keep == "shared" && rows_disagree(rows, row_counts(tables))) {
    turned <- Filter(function(k) meets(k, lapply(views[-k], columns)), views)
  }
  if (length(turned) > 0) {
    # Views of the same genes meet in their rows too, so their names leave a doubt.
    if (all(apart)) abort_turned(tables[turned], call) else warn_turned(tables[turned])
  }
  length(turned) > 0
}

rows_settle_it <- function(rows) {
  length(rows) < 2 || (length(rows[[1]]) > 0 && all_identical(rows)) || rows_mostly_meet(rows) ||
    misspelt(rows)
}

rows_mostly_meet <- function(rows) {
  shared <- Reduce(function(a, b) a[a %in% b], rows)
  length(shared) > max(lengths(rows)) / 2
}

rows_disagree <- function(rows, counts) {
  if (any(lengths(rows) == 0)) {
    return(any(counts != counts[1]))
  }
  length(Reduce(intersect, rows)) < min(counts) / 2
}

misspelt <- function(rows) {
  any(vapply(rows[-1], function(keys) !is.null(diagnose_names(rows[[1]], keys)), logical(1)))
}

# The column names as sample keys. R's default names say nothing, and a key need not suit features.
column_keys <- function(cells, key) {
  names <- setdiff(as_names(colnames(cells)), NA)
  if (all(grepl("^[VX]?[0-9]{1,3}$", names, useBytes = TRUE))) {
    positions <- sub("^[VX]", "", names, useBytes = TRUE)
    if (identical(positions, as.character(seq_along(names)))) names <- character()
  }
  if (is.null(key) || length(names) == 0) {
    return(names)
  }
  tryCatch(setdiff(as_names(suppressWarnings(key(names))), NA), error = function(error) names)
}

mostly_meet <- function(a, b) {
  met <- sum(a %in% b)
  # Trying other spellings is slow on a long list of features, which is no list of these samples.
  if (met == 0 && length(b) <= 10 * length(a)) met <- diagnose_names(a, b)$count %||% 0
  met > min(length(a), length(b)) / 2
}

abort_turned <- function(tables, call) {
  table <- tables[[1]]
  ppd_abort("samples", c(
    "Samples must be in rows.",
    x = "View{?s} {.val {names(tables)}} seem{?s/} to have samples in columns.",
    x = "The names that another view shares are column names:
         {first_few(quoted(colnames(table$cells)), 3)}.",
    i = if (is.null(table$column)) {
      "Turn such a view with {.code t(x)}."
    } else {
      "Move column {.val {table$column}} into the row names, then turn the view with {.code t(x)}."
    },
    i = "For a file, use {.code ppd_read_view(file, samples = \"columns\")}."
  ), call = call)
}

warn_turned <- function(tables) {
  ppd_warn("sample_names", c(
    "Views {.val {names(tables)}} share most of their column names, but few of their row names.",
    i = "Rows were taken as samples. If samples are in columns, turn each view with {.code t(x)}."
  ))
}

# Names that studies and archives give to samples, and hardly ever to features.
sample_like <- paste0(
  "^(?i:sample|subject|patient|participant|donor|specimen|mouse|animal)[._ -]?[0-9]+$",
  "|^(S|GSM|[SED]RR)[0-9]+$|^(TCGA|GTEX)[.-]"
)

# Turned views of the same features meet in their rows, just as sound views of the same genes meet
# in their columns. Only the look of the names can tell the two apart.
warn_if_columns_are_samples <- function(tables) {
  looks <- function(names) grepl(sample_like, utils::head(names, 100), perl = TRUE, useBytes = TRUE)
  first <- colnames(tables[[1]]$cells)
  if (length(first) < 2 || !all(looks(first))) {
    return(invisible())
  }
  turned <- Filter(function(table) {
    !any(looks(table$names)) && mostly_meet(first, as.character(colnames(table$cells)))
  }, tables)
  if (length(turned) > 1) {
    ppd_warn("sample_names", c(
      "Views {.val {names(turned)}} may have their samples in columns.",
      x = "They share column names that look like samples: {first_few(quoted(first), 3)}.",
      i = "Rows were taken as samples. If that is wrong, turn each view with {.code t(x)}.",
      i = "If it is right, name the rows, and say so with {.code sample_key = identity}."
    ))
  }
}
