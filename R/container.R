# Opens each kind of view into one form, a table:
# * `cells`, with samples in rows, and `absent`, which marks the rows that are all NA;
# * `names`, the samples' names or NULL, and `column`, the column that held them, if one did;
# * `numbered` and `integer_names`, which mark names that may be only old row numbers;
# * `metadata` and `annotation`, with a row for each sample and for each feature, or NULL;
# * `view`, `label` and `origin`, for messages.

open_views <- function(views, how, call) {
  ids <- resolve_sample_id(how$sample_id, views, call)
  assays <- resolve_assay(how$assay, views, call)
  Map(open_view, views, names(views), ids, assays, list(call))
}

open_view <- function(x, view, id, assay, call) {
  table <- if (is_experiment(x)) {
    open_experiment(x, view, assay, call)
  } else {
    open_table(x, view, id, call)
  }
  table$view <- view
  table$label <- paste("view", quoted(view))
  table$origin <- table$origin %||% name_origin(table$label, table$column)
  table$integer_names <- is.null(table$column) && has_integer_names(x)
  table$numbered <- table$integer_names || (is.null(table$column) && is_shuffle(table$names))
  table$absent <- absent_rows(table$cells)
  table
}

name_origin <- function(label, column) {
  if (is.null(column)) label else paste("column", quoted(column), "of", label)
}

vector_as_sample <- function(x) {
  if (is.numeric(x) && is.null(dim(x)) && !is.null(names(x))) t(x) else x
}

# For each view: a column's name, NA for no column, or NULL to look for one.
resolve_sample_id <- function(id, views, call) {
  if (is.null(id)) {
    return(vector("list", length(views)))
  }
  ids <- for_each_view(id, names(views), "sample_id", call, default = list())
  ids <- lapply(ids, function(one) {
    if (length(one) == 0) {
      return(NULL)
    }
    if (!rlang::is_string(one) && !(is.atomic(one) && length(one) == 1 && is.na(one))) {
      abort_argument("sample_id", "the name of a column, or NA", one, call)
    }
    one
  })
  if (rlang::is_string(id) && is.null(names(id))) {
    # One name for all views spares those that have their names elsewhere, unless it is a slip.
    holds <- vapply(views, function(x) !is_experiment(x) && id %in% colnames(x), logical(1))
    frames <- vapply(views, is.data.frame, logical(1))
    named <- vapply(views, function(x) {
      is_experiment(x) || (!is.null(row_names(x)) && !has_integer_names(x))
    }, logical(1))
    if (any(holds) || !any(frames)) ids[!holds & named] <- list(NULL)
  }
  for (view in names(Filter(is_experiment, views))) {
    if (rlang::is_string(ids[[view]])) {
      ppd_abort("argument", c(
        "{.arg sample_id} cannot apply to view {.val {view}}.",
        i = "Its samples are named by its column names. Change those, or use {.arg sample_key}."
      ), call = call)
    }
  }
  ids
}

open_table <- function(x, view, id, call) {
  annotation <- attr(x, "annotation", exact = TRUE)
  if (inherits(x, "DataFrame")) x <- as.data.frame(x, optional = TRUE)
  if (!is.data.frame(x)) x <- as_cells(x, view, call)
  at <- if (is.null(id)) find_id_column(x) else if (!is.na(id)) named_id_column(x, id, view, call)
  names <- if (is.null(at)) row_names(x) else as_names(if (is.data.frame(x)) x[[at]] else x[, at])
  cells <- if (is.data.frame(x)) {
    frame_cells(x, at, names, view, call)
  } else if (is.null(at)) {
    x
  } else {
    x[, -at, drop = FALSE]
  }
  cells <- as_cells(cells, view, call)
  if (is.null(id)) warn_numeric_id(cells, view, has_names = !is.null(names))
  list(
    cells = cells, names = names, column = if (!is.null(at)) colnames(x)[at],
    annotation = check_annotation(annotation, cells, view, call)
  )
}

# A data frame's row numbers from 1 to n are no names.
row_names <- function(x) {
  counted <- is.data.frame(x) && identical(attr(x, "row.names"), seq_len(nrow(x)))
  names <- if (!counted) as_names(rownames(x))
  if (!all(is.na(names))) names
}

has_integer_names <- function(x) {
  is.data.frame(x) && is.integer(attr(x, "row.names")) && !is.null(row_names(x))
}

# Whether the names are the numbers from 1 to n out of order, as in as.matrix() of a sorted frame.
is_shuffle <- function(names) {
  numbers <- as.character(seq_along(names))
  !is.null(names) && !identical(names, numbers) && all(numbers %in% names)
}

is_text <- function(x) {
  is.character(x) || is.factor(x)
}

# Whether a column's title says that it names samples. Genes such as ID1 and BID do not.
is_id_title <- function(titles) {
  subject <- "sample|subject|patient|participant|donor|specimen|mouse|animal|barcode|identifier"
  pattern <- paste0(
    "^(?i:(", subject, ")s?[._ -]?(id|no|nr|num|number|name|code)?|id|eid|iid|row[._]?names?)$",
    "|[._ -](?i:id)$|[a-z]I[dD]$"
  )
  grepl(pattern, titles, perl = TRUE, useBytes = TRUE)
}

named_id_column <- function(x, id, view, call) {
  at <- which(colnames(x) == id)
  if (length(at) != 1) {
    nearest <- if (length(at) == 0) nearest_choice(id, setdiff(colnames(x) %||% "", NA))
    ppd_abort("argument", c(
      "{.arg sample_id} must name one column.",
      x = "View {.val {view}} has {length(at)} columns called {.val {id}}.",
      i = if (!is.null(nearest)) "Did you mean {.val {nearest}}?",
      i = "Give one for each view if they differ, with NA where a view has no such column."
    ), call = call)
  }
  at
}

# The position of a frame's only column that is not numeric, if that can be the sample names.
find_id_column <- function(x) {
  at <- if (is.data.frame(x)) which(!vapply(x, is_feature_column, logical(1), USE.NAMES = FALSE))
  if (length(at) != 1 || !is_text(x[[at]]) || !is.null(dim(x[[at]]))) {
    return(NULL)
  }
  values <- as_names(x[[at]])
  rows <- if (!has_integer_names(x)) row_names(x)
  found <- if (is.null(rows)) {
    is_id_title(names(x)[at]) || !looks_measured(values)
  } else {
    identical(values, rows)
  }
  if (found) at
}

# Whether text is a feature gone wrong: decimals, or numbers among entries such as "<LOD".
looks_measured <- function(text) {
  text <- text[!is.na(text)]
  digits <- grepl("^\\s*[0-9]+\\s*$", text, useBytes = TRUE)
  numbers <- grepl("^\\s*[-+<>]?[0-9]*[.,]?[0-9]+([eE][-+]?[0-9]+)?%?\\s*$", text, useBytes = TRUE)
  !all(digits) && (mean(numbers) >= 0.5 || (any(numbers) && anyDuplicated(text) > 0))
}

# Distinct whole numbers are too likely by chance in fewer rows than this.
min_id_rows <- 8

# A numeric column is suspect by its title. The first is also suspect if it counts the rows, or if
# it alone holds whole numbers, all distinct, in a view that has no other names.
warn_numeric_id <- function(cells, view, has_names) {
  whole <- function(j) is_whole(cells[, j][!is.na(cells[, j])], 0, Inf) && !all(is.na(cells[, j]))
  suspects <- Filter(whole, which(is_id_title(colnames(cells))))
  first <- cells[, 1]
  if (!is.null(colnames(cells)) && length(first) >= min_id_rows && is_whole(first, 0, 2^53)) {
    others <- utils::head(seq_len(ncol(cells))[-1], 20)
    run <- max(first) - min(first) == length(first) - 1
    alone <- !has_names && length(others) > 0 && !any(vapply(others, whole, logical(1)))
    if (!anyDuplicated(first) && (run || alone)) suspects <- c(suspects, 1)
  }
  if (length(suspects) > 0) {
    ppd_warn("sample_names", c(
      "Column {.val {colnames(cells)[suspects[1]]}} of view {.val {view}} looks like an identifier,
       and was used as a feature.",
      i = "If it names the samples, give its name as {.arg sample_id}. Otherwise remove it.",
      i = "If it is a feature, set {.arg sample_id} for this view, to NA if no column has names."
    ))
  }
}

check_annotation <- function(annotation, cells, view, call) {
  if (length(dim(annotation)) != 2) {
    return(NULL)
  }
  if (nrow(annotation) != ncol(cells)) {
    ppd_abort("type", c(
      "A view's {.code annotation} attribute must have one row for each feature.",
      x = "View {.val {view}} has {ncol(cells)} feature{?s}, and {nrow(annotation)} such row{?s}.",
      i = "Correct it, or remove it with {.code attr(x, \"annotation\") <- NULL}."
    ), call = call)
  }
  plain_frame(annotation)
}

# A base data frame of atomic columns, or NULL if it has none. A cell with several values is text.
plain_frame <- function(x) {
  if (ncol(x) == 0) {
    return(NULL)
  }
  if (!is.data.frame(x)) {
    rownames(x) <- NULL
    x <- as.data.frame(x, optional = TRUE)
  }
  as_text <- function(cell) {
    if (is.atomic(cell)) paste(cell, collapse = ", ") else paste0("<", class(cell)[1], ">")
  }
  columns <- lapply(x, function(column) {
    if (length(dim(column)) == 2) column <- asplit(as.matrix(column), 1)
    if (inherits(column, "POSIXlt")) column <- as.POSIXct(column)
    unname(if (is.atomic(column)) column else vapply(column, as_text, character(1)))
  })
  list2DF(columns, nrow(x))
}

# The views' metadata as one frame. A column that they disagree on stands once for each view.
merge_metadata <- function(tables, keys) {
  merged <- list()
  for (table in tables) {
    rows <- match(keys, replace(table$keys, table$absent & duplicated(table$keys), NA))
    for (j in seq_along(table$metadata)) {
      name <- names(table$metadata)[j]
      column <- table$metadata[[j]][rows]
      if (identical(merged[[name]], column)) next
      if (name %in% names(merged)) name <- paste(table$view, name, sep = ".")
      merged <- c(merged, rlang::set_names(list(column), name))
    }
  }
  if (length(merged) > 0) structure(list2DF(merged, length(keys)), row.names = keys)
}
