# From a grid to a table: where the header is, and what each column is for.

table_from_grid <- function(grid, how) {
  if (nrow(grid$cells) < 2) {
    abort_file(how, "It has no header with rows below it.", if (!is.null(how$skip)) "Lower `skip`.")
  }
  top <- if (is.null(how$skip)) find_header(grid, how) else 1
  rows <- utils::head(seq_along(grid$line)[-seq_len(top)], how$n_max %||% Inf)
  body <- list(
    cells = grid$cells[rows, , drop = FALSE], line = grid$line[rows], count = grid$count[rows],
    sep = grid$sep
  )
  names <- column_names(grid$cells[top, ], grid$count[top], body, how)
  check_row_lengths(body, names, how)
  layout <- assign_columns(names, body, how)
  layout$line <- body$line
  layout$notes <- c(
    grid$notes, preamble_note(grid, top), check_header(grid, top, layout, how), layout$notes
  )
  if (isTRUE(grid$unfinished) && is.null(how$n_max)) check_last_cell(body, layout, how)
  numbers <- read_values(body, layout, how)
  ids <- if (length(layout$id) > 0) body$cells[, layout$id]
  dimnames(numbers$values) <- list(ids, names[layout$values])
  list(
    values = if (how$samples == "columns") t(numbers$values) else numbers$values,
    ids = ids,
    annotation = lapply(layout$annotation, function(column) body$cells[, column]),
    layout = c(layout, list(style = numbers$style, count = body$count, sep = grid$sep))
  )
}

column_label <- function(names, column) {
  if (names[column] == "") as.character(column) else quoted_cell(names[column])
}

most_common <- function(counts) {
  which.max(tabulate(counts))
}

# The first row that is not a title. A title is much narrower than the table, or is set off from a
# row of words below it. Two full rows of words are left to be an error, since either may be meant.
find_header <- function(grid, how) {
  comment <- startsWith(grid$cells[, 1], "#")
  width <- max(grid$filled[!comment], 1)
  for (row in seq_len(nrow(grid$cells) - 1)) {
    filled <- grid$filled[row]
    narrow <- filled <= width / 2 & filled < width - 1
    remark <- comment[row] & (comment[row + 1] | abs(filled - width) > 1)
    if (!narrow && !remark && !is_set_off(grid, row, width, how)) {
      return(row)
    }
  }
  1
}

is_set_off <- function(grid, row, width, how) {
  filled <- grid$filled[row + 0:1]
  first <- grid$cells[row, 1]
  below <- grid$cells[row + 1, -1]
  apart <- any(
    startsWith(first, "#"), filled[1] == 1, grid$line[row + 1] > grid$line[row] + 1,
    filled[1] < filled[2] & first != "" & filled[1] <= 3
  )
  more_title <- filled[2] == 1 & filled[1] < width - 1
  apart && (more_title || (!any(looks_numeric(below)) && !all(is_missing_cell(below, how))))
}

preamble_note <- function(grid, top) {
  if (top > 1) {
    first <- grid$cells[1, grid$cells[1, ] != ""][1]
    sprintf(
      "The header is row %d. The text above it, from %s, was left out.",
      grid$line[top], quoted_cell(first)
    )
  }
}

# Whether a header's cell announces a column of names.
is_id_heading <- function(name) {
  pattern <- paste0(
    "^$|[a-z]I[Dd]$|(?i)(^|[^a-z])(id|id_ref|name|symbol|barcode)s?$|",
    "^(sample|subject|patient|mouse|animal|gene|probe|feature|entrez)(s|id|name)?$"
  )
  grepl(pattern, name, perl = TRUE)
}

# One name for each column of the grid, with "" where there is none.
column_names <- function(header, count, body, how) {
  if (most_common(body$count) != count + 1) {
    return(header)
  }
  last_empty <- all(body$cells[, count + 1] == "")
  heads_names <- if (is.null(how$id)) is_id_heading(header[1]) else !is.numeric(how$id)
  if (last_empty && heads_names) {
    return(header)
  }
  if (is.null(how$id)) check_short_header(header[1], last_empty, body$line[1], how)
  c("", header[-length(header)])
}

check_short_header <- function(first, last_empty, line, how) {
  finding <- sprintf("Row %d has one cell more than the header", line)
  if (last_empty) {
    abort_file(how, paste0(finding, ", and the last column is empty."), sprintf(
      "Set `id = %s` if that heads the column of names, or `id = 1` if it heads the next one.",
      quoted_cell(first)
    ))
  }
  if (is_id_heading(first)) {
    abort_file(how, paste0(finding, ", which starts with ", quoted_cell(first), "."), c(
      "A name may be missing from the header, or a decimal comma may have split a number.",
      "If the first column has no heading, give the position of the names, as in `id = 1`."
    ))
  }
}

check_row_lengths <- function(body, names, how) {
  width <- max(which(names != ""))
  beyond <- seq_along(names) > max(width, min(body$count))
  long <- rowSums(body$cells[, beyond, drop = FALSE] != "") > 0
  wrong <- which(body$count < width | long)[1]
  if (is.na(wrong)) {
    return(invisible())
  }
  count <- body$count[wrong]
  finding <- sprintf("Row %d has %d cell%s", body$line[wrong], count, if (count == 1) "" else "s")
  finding <- if (long[wrong]) {
    sprintf("%s, and the header ends at column %d.", finding, width)
  } else {
    sprintf("%s of %d, and stops before column %s.", finding, width, column_label(names, count + 1))
  }
  abort_file(how, finding, c(
    if (long[wrong]) "A cell that holds the separator must be quoted." else "It may be cut off.",
    if (wrong == 1) {
      "If the header or the separator was mistaken, set `skip` or `sep`."
    } else {
      sprintf("To read only the rows above it, set `n_max = %d`.", wrong - 1)
    }
  ))
}

# A file that stops right after a separator was cut there, unless empty cells are its habit.
check_last_cell <- function(body, layout, how) {
  last <- nrow(body$cells)
  column <- body$count[last]
  empty <- body$cells[, layout$values, drop = FALSE] == ""
  if (column %in% layout$values && body$cells[last, column] == "" && sum(empty) == 1) {
    abort_file(how, sprintf(
      "Row %d stops before column %s, with no line end.",
      body$line[last], column_label(layout$names, column)
    ), sprintf("It may be cut off. If that value is only missing, set `n_max = %d`.", last))
  }
}

# A header of numbers may be a first row of data. Gives a note, or NULL.
check_header <- function(grid, top, layout, how) {
  names <- layout$names[layout$values]
  numeric <- looks_numeric(names)
  announced <- length(layout$id) > 0 && is_id_heading(layout$names[layout$id])
  if (!is.null(how$skip) || announced || !all(numeric | is_missing_cell(names, how))) {
    return(NULL)
  }
  finding <- sprintf("Row %d, the header, holds numbers", grid$line[top])
  if (any(grepl("[.,]", names)) || anyDuplicated(names)) {
    abort_file(how, paste0(finding, ", such as ", quoted_cell(names[1]), "."), sprintf(
      "If they are names, set `skip = %d`. Otherwise add a header.", grid$line[top] - 1
    ))
  }
  if (any(numeric)) paste0(finding, ". They were read as names.")
}
