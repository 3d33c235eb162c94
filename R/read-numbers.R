# Which cells are numbers, and which numbers they are.

# A spreadsheet's marks of a failed calculation, which are not missing values.
spreadsheet_errors <- c("#DIV/0!", "#VALUE!", "#NULL!", "#NAME?", "#NUM!", "#REF!")

missing_cells <- function(how) {
  c(
    "", "NA", "na", "N/A", "n/a", "#N/A", "#n/a", "NULL", "Null", "null", "NaN", "NAN", "nan",
    "-nan", how$na
  )
}

is_missing_cell <- function(cells, how) {
  cells %in% missing_cells(how)
}

# Stricter than as.numeric(), which also takes "0x1A" and "1e".
number_pattern <- function(dec) {
  paste0(
    "^[-+\u2212]?(?:(?:[0-9]+(?:[", dec, "][0-9]*)?|[", dec, "][0-9]+)(?:[eE][-+\u2212]?[0-9]+)?",
    "|Inf|inf|INF|Infinity)\\z"
  )
}

# Digits in threes, or in the Indian twos before a last three.
grouped_pattern <- function(dec, marks) {
  indian <- if (grepl(",", marks, fixed = TRUE)) "|,(?:[0-9]{2},)+"
  paste0(
    "^[-+\u2212]?[1-9][0-9]{0,2}(?:([", marks, "])(?:[0-9]{3}\\1)*", indian, ")[0-9]{3}",
    "(?:[", dec, "][0-9]+)?\\z"
  )
}

# Thousands marks that cannot be decimal marks: spaces and apostrophes.
neutral_marks <- " '\u00a0\u202f\u2009\u2019"

is_number <- function(cells, dec, grouped = TRUE) {
  found <- grepl(number_pattern(dec), cells, perl = TRUE)
  marks <- paste0(neutral_marks, if (grouped) setdiff(c(".", ","), dec))
  found[!found] <- grepl(grouped_pattern(dec, marks), cells[!found], perl = TRUE)
  found
}

looks_numeric <- function(cells) {
  found <- is_number(cells, ".")
  found[!found] <- is_number(cells[!found], ",")
  found
}

# The style of a table's numbers: `dec`, whether the other mark is known to be `grouped` thousands,
# and whether the cells `proved` it. `unclear` is the first cell that could be either number.
number_style <- function(cells, sep, how) {
  if (!is.null(how$dec)) {
    return(list(dec = how$dec, grouped = TRUE, proved = TRUE))
  }
  marked <- which(grepl(".", cells, fixed = TRUE) | grepl(",", cells, fixed = TRUE))
  point <- is_number(cells[marked], ".")
  comma <- is_number(cells[marked], ",")
  votes <- c("." = sum(point & !comma), "," = sum(comma & !point))
  dec <- names(which.max(votes))
  if (any(votes > 0)) {
    proof <- cells[marked[if (dec == ".") point & !comma else comma & !point]]
    grouped <- any(grepl(setdiff(c(".", ","), dec), proof, fixed = TRUE))
    return(list(dec = dec, grouped = grouped, proved = TRUE))
  }
  # Only the likes of 1,234 and 1.234 are left. The second is a decimal, unless semicolons or small
  # whole numbers beside it suggest counts with thousands marks.
  doubt <- sep == ";" || (!sep %in% c(",", "") && any(grepl("^-?[1-9][0-9]{0,2}$", cells)))
  unclear <- marked[point & (doubt | grepl(",", cells[marked], fixed = TRUE))]
  list(dec = ".", grouped = FALSE, proved = any(point), unclear = utils::head(unclear, 1))
}

# Gives NA for a missing value, and NaN for a cell that is not a number.
parse_numbers <- function(cells, style, how) {
  values <- rep(NaN, length(cells))
  missing <- is_missing_cell(cells, how)
  values[missing] <- NA
  valid <- which(!missing & is_number(cells, style$dec, style$grouped))
  text <- cells[valid]
  unusual <- which(grepl(paste0("[^-+0-9a-zA-Z", style$dec, "]"), text, perl = TRUE))
  plain <- gsub("\u2212", "-", text[unusual], fixed = TRUE)
  text[unusual] <- gsub(paste0("[^-+0-9a-zA-Z", style$dec, "]"), "", plain, perl = TRUE)
  if (style$dec == ",") text <- sub(",", ".", text, fixed = TRUE)
  # as.numeric() can be off in the last bit, and the values would depend on how they were read.
  if (length(valid) > 0) values[valid] <- core_job("numbers", cells = text)
  without_codes(values, style, how)
}

# A code such as -999 in `na` also stands for -999.0.
missing_codes <- function(style, how) {
  codes <- how$na[is_number(how$na, style$dec, grouped = FALSE)]
  codes <- if (length(codes) > 0) parse_numbers(codes, style, list()) else double()
  codes[!is.na(codes)]
}

without_codes <- function(values, style, how) {
  codes <- missing_codes(style, how)
  if (length(codes) > 0) values[values %in% codes] <- NA
  values
}

# The value columns of a grid's body, as a matrix, with the style that they were read in.
read_values <- function(body, layout, how) {
  cells <- body$cells[, layout$values, drop = FALSE]
  # A workbook's own numbers have no decimal mark, and say nothing about the mark in its text.
  numbers <- body$numbers[body$line, layout$values]
  stored <- if (!is.null(numbers)) which(!is.na(numbers) & !cells %in% how$na)
  cells[stored] <- ""
  style <- number_style(replace(cells, cells %in% how$na, ""), body$sep, how)
  values <- parse_numbers(cells, style, how)
  values[stored] <- without_codes(as.double(numbers[stored]), style, how)
  dim(values) <- dim(cells)
  wrong <- c(style$unclear, which(is.nan(values)))
  if (length(wrong) > 0) abort_cells(cells, wrong, body, layout, how)
  list(values = values, style = style)
}

abort_cells <- function(cells, wrong, body, layout, how) {
  at <- arrayInd(unique(wrong), dim(cells))
  first <- at[which.min(at[, 1]), ]
  cell <- cells[first[1], first[2]]
  name <- layout$names[layout$values[first[2]]]
  place <- sprintf(
    "Row %d, column %s holds %s",
    body$line[first[1]], column_label(layout$names, layout$values[first[2]]), quoted_cell(cell)
  )
  if (looks_numeric(cell) && grepl("[.,]", cell)) {
    either <- is_number(cell, ".") && is_number(cell, ",")
    why <- if (either) "may be either of two numbers" else "does not fit the decimal mark in use"
    abort_file(how, paste0(place, ", which ", why, "."), paste(
      "Set `dec = \",\"` if the file has decimal commas, or `dec = \".\"` if it has decimal",
      "points. The other mark then separates thousands. One file cannot have both styles."
    ))
  }
  others <- if (nrow(at) > 1) sprintf(" Cells like it: %d more.", nrow(at) - 1)
  argument <- if (how$samples == "columns") "annotation" else "drop"
  whole_row <- sum(at[, 1] == first[1]) == ncol(cells)
  whole_column <- !any(looks_numeric(cells[, first[2]]))
  missing <- sprintf(
    "If it means a missing value, set `na = %s`. Or correct the cell.", quoted_cell(cell)
  )
  column <- c(
    sprintf(
      "If the column is not a measurement, set `%s = %s`, or give it as `id`.",
      argument, quoted_cell(name)
    ),
    if (how$samples == "rows" && whole_column) {
      "If the file has features in rows, set `samples = \"columns\"`."
    }
  )
  # The likeliest fix comes first.
  abort_file(how, paste0(place, ", which is not a number.", others), c(
    if (whole_row) row_fixes(body$line, first[1], how),
    if (whole_column) c(column, missing) else c(missing, column)
  ))
}
