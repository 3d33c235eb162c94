# From a grid to a table: its rows, its columns' names, and their lengths.

table_from_grid <- function(grid, how) {
  grid <- without_dropped_rows(grid, how)
  top <- if (is.null(how$skip) && nrow(grid$cells) > 1) find_header(grid, how) else 1
  body <- body_below(grid, top, how)
  names <- column_names(grid$cells[top, ], grid$count[top], body, how)
  check_row_lengths(body, names, how)
  layout <- assign_columns(names, body, how)
  layout$line <- body$line
  layout$notes <- c(
    grid$notes, preamble_note(grid, top), check_header(grid, top, layout, how), body$comments,
    layout$notes
  )
  if (is.null(how$skip)) check_first_row(grid, top, body, layout, how)
  if (isTRUE(body$unfinished) && is.null(how$n_max)) check_last_cell(body, layout, how)
  numbers <- read_values(body, layout, how)
  values <- if (how$samples == "columns") t(numbers$values) else numbers$values
  layout <- c(layout, list(style = numbers$style, count = body$count, sep = grid$sep))
  new_table(values, function(j) body$cells[, j], layout, how)
}

# A table has `values` (the matrix that the user gets), `ids` and `layout`. Here `values` already
# has samples in rows, and `column(j)` gives the text of the file's column j.
new_table <- function(values, column, layout, how) {
  ids <- if (length(layout$id) > 0) column(layout$id)
  names <- list(ids, layout$names[layout$values])
  # structure() adds attributes without copying the cells, which an assignment would do.
  values <- structure(
    values,
    dimnames = if (how$samples == "columns") rev(names) else names,
    annotation = annotation_frame(lapply(layout$annotation, column), layout)
  )
  list(values = values, ids = ids, layout = layout)
}

annotation_frame <- function(columns, layout) {
  if (length(columns) > 0) {
    columns <- lapply(columns, function(x) replace(x, x == "", NA))
    list2DF(rlang::set_names(columns, layout$names[layout$annotation]))
  }
}

grid_rows <- function(grid, rows) {
  grid$unfinished <- isTRUE(grid$unfinished) && length(grid$line) %in% rows
  grid$cells <- grid$cells[rows, , drop = FALSE]
  for (part in c("line", "count", "filled")) grid[[part]] <- grid[[part]][rows]
  grid
}

without_dropped_rows <- function(grid, how) {
  if (length(how$drop_rows) == 0) {
    return(grid)
  }
  last <- max(grid$line, 0)
  if (any(how$drop_rows > last)) {
    abort_file(
      how, sprintf("`drop_rows` asks for row %d, and the last is %d.", max(how$drop_rows), last)
    )
  }
  grid_rows(grid, which(!grid$line %in% how$drop_rows))
}

# Names such as "#12", and a spreadsheet's "#N/A", are not comments.
is_comment <- function(cells) {
  found <- startsWith(cells, "#")
  names <- c("#N/A", spreadsheet_errors)
  found[found] <- !grepl("^# ?[0-9][^ ]*$", cells[found]) & !cells[found] %in% names
  found
}

# The rows of data, with a note on the `comments` among them.
body_below <- function(grid, top, how) {
  rows <- seq_along(grid$line)[-seq_len(top)]
  marked <- if (length(rows) > 0) rows[is_comment(grid$cells[rows, 1])]
  comments <- Filter(function(row) !any(looks_numeric(grid$cells[row, ])), marked)
  rows <- utils::head(setdiff(rows, comments), how$n_max %||% Inf)
  if (length(rows) == 0) {
    abort_file(how, "It has no header with rows below it.", if (!is.null(how$skip)) "Lower `skip`.")
  }
  body <- grid_rows(grid, rows)
  if (length(comments) > 0) {
    body$comments <- paste0("Left out as comments: ", first_few(sprintf(
      "%s in row %d", quoted_cell(grid$cells[comments, 1]), grid$line[comments]
    )), ".")
  }
  body
}

# The ways to leave out one of the body's rows.
row_fixes <- function(lines, row, how) {
  c(
    sprintf("If the row is a note or a second header, set `drop_rows = %s`.",
            as_code(sort(c(how$drop_rows, lines[row])))),
    if (row == 1) {
      sprintf("If it is the header, set `skip = %d`.", lines[1] - 1)
    } else {
      sprintf("To read only the rows above it, set `n_max = %d`.", row - 1)
    }
  )
}

as_code <- function(x) {
  if (length(x) == 1) as.character(x) else paste0("c(", toString(x), ")")
}

column_label <- function(names, column) {
  if (names[column] == "") as.character(column) else quoted_cell(names[column])
}

most_common <- function(counts) {
  which.max(tabulate(counts))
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
    if (wrong == 1) "If the separator was mistaken, set `sep`.",
    row_fixes(body$line, wrong, how)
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
