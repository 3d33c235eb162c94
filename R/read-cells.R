# From text to a grid: `cells`, a character matrix of the rows that are not blank, with each row's
# `line` in the file and its `count` of cells. A CSV parser cannot give this, since it guesses at
# irregular quotes, and does not say where a row came from.

# In order of preference, since a later one is more likely to occur inside a cell.
cell_separators <- c("\t", ";", ",", "|", " ")

trim_cells <- function(x) {
  padded <- which(grepl("^[\\h\\v]|[\\h\\v]$", x, perl = TRUE))
  x[padded] <- gsub("^[\\h\\v]+|(?<![\\h\\v])[\\h\\v]+$", "", x[padded], perl = TRUE)
  x
}

grid_from_text <- function(text, how) {
  lines <- strsplit(text, "\n", fixed = TRUE)[[1]]
  lines[seq_len(min(how$skip %||% 0, length(lines)))] <- ""
  # Excel's way to declare a separator.
  declared <- if (grepl("^\"?sep=[\t;,|]\"?$", lines[1])) sub("^\"?sep=(.).*", "\\1", lines[1])
  if (!is.null(declared)) lines[1] <- ""
  sep <- how$sep %||% declared %||% detect_separator(lines, how)

  records <- join_quoted_lines(lines, sep, how)
  line <- which(grepl("\\S", records, perl = TRUE))
  rows <- split_records(records[line], sep)
  count <- lengths(rows)
  if (length(rows) * as.double(max(count, 0)) > 1e6 + 20 * sum(count)) {
    abort_file(how, sprintf(
      "Row %d has %d cells, far more than the others.", line[which.max(count)], max(count)
    ), "Correct the row, or pass over it with `skip`.")
  }
  cells <- matrix("", length(rows), max(count, 0))
  cells[cbind(rep(seq_along(rows), count), sequence(count))] <- trim_cells(unlist(rows))
  grid <- new_grid(cells, line, count, sep)
  # The lines that punctuate as a sentence does.
  grid$spaced <- if (sep %in% c(",", ";")) grep(paste0(sep, " "), records, fixed = TRUE)
  grid$unfinished <- !endsWith(text, "\n") && length(lines) %in% grid$line
  grid
}

new_grid <- function(cells, line, count, sep) {
  filled <- rowSums(cells != "")
  keep <- filled > 0
  if (!all(keep)) cells <- cells[keep, , drop = FALSE]
  list(cells = cells, line = line[keep], count = count[keep], filled = filled[keep], sep = sep)
}

# The right separator is the one that leaves numbers between its occurrences.
detect_separator <- function(lines, how) {
  lines <- lines[grepl("[[:alnum:]]", lines)]
  lines <- lines[unique(round(seq(1, length(lines), length.out = min(length(lines), 30))))]
  lines <- substr(lines, 1, 2000)
  rows <- lapply(cell_separators, split_records, records = lines)
  numbers <- vapply(rows, function(rows) {
    cells <- trim_cells(as.character(unlist(rows[lengths(rows) > 1])))
    sum(looks_numeric(cells) | (is_missing_cell(cells, how) & cells != ""))
  }, 0)
  split <- vapply(rows, function(rows) sum(lengths(rows) > 1), 0)
  # A title, or a description with spaces in it, can hold numbers too.
  usual <- split > length(lines) / 3
  if (any(usual[-5] & numbers[-5] > 0)) numbers[5] <- 0
  score <- if (any(numbers[usual] > 0)) numbers * usual else split
  cell_separators[score >= max(score) / 2][1]
}

cell_patterns <- function(sep) {
  pad <- switch(sep, " " = "", "\t" = " *+", "[ \t]*+")
  end <- sprintf("(?=[%s]|\\z)", sep)
  list(
    pad = pad,
    # Quotes inside quotes are doubled, or escaped as write.table() does it.
    doubled = paste0(pad, "\"(?:[^\"]++|\"\")*+\"", pad, end),
    escaped = paste0(pad, "\"(?:[^\"\\\\]++|\\\\.)*+\"", pad, end),
    unclosed = paste0(pad, "\"(?:[^\"]++|\"\")*+\\z"),
    bare = sprintf("[^%s]*+", sep),
    between = sprintf(if (sep == " ") "[%s]++" else "[%s]", sep)
  )
}

# Puts a row whose quoted cell runs over several lines on the first of them, and blanks the rest.
join_quoted_lines <- function(lines, sep, how) {
  p <- cell_patterns(sep)
  open <- sprintf(
    "(?:^|[%s])(?:(?:%s|%s)(*SKIP)(*FAIL)|%s)", sep, p$doubled, p$escaped, p$unclosed
  )
  quoting <- which(grepl("\"", lines, fixed = TRUE))
  starts <- quoting[grepl(open, lines[quoting], perl = TRUE)]
  for (first in starts[!startsWith(lines[starts], "#")]) {
    last <- first
    while (grepl(open, lines[first], perl = TRUE)) {
      following <- quoting[findInterval(last, quoting) + 1]
      # A line that ends in numbers inside a quoted cell is a row that a stray quote swallowed.
      inside <- if (!is.na(following)) lines[last:(following - 1)]
      row_end <- sprintf("[%s][-+0-9.,eE]*[0-9] *$", if (sep == " ") "\t" else sep)
      if (is.na(following) || following > first + 100 || any(grepl(row_end, inside))) {
        abort_file(
          how, sprintf("Row %d opens a quote that its cell does not close.", first),
          "The file may be cut off. Close the quote, or pass over a title with `skip`."
        )
      }
      lines[first] <- paste(lines[c(first, (last + 1):following)], collapse = "\n")
      lines[(last + 1):following] <- ""
      last <- following
    }
  }
  lines
}

split_records <- function(records, sep) {
  if (sep == " ") records <- trim_cells(records)
  # strsplit() drops one empty cell at the end.
  records <- paste0(records, sep, recycle0 = TRUE)
  rows <- vector("list", length(records))
  plain <- sep != " " & !grepl("\"", records, fixed = TRUE)
  rows[plain] <- strsplit(records[plain], sep, fixed = TRUE)
  if (!all(plain)) rows[!plain] <- split_quoted_records(records[!plain], sep)
  rows
}

# Works on bytes, since finding a character's place in a long UTF-8 line takes a pass over it.
split_quoted_records <- function(records, sep) {
  p <- cell_patterns(sep)
  cell <- sprintf("(?>%s|%s|%s)", p$doubled, p$escaped, p$bare)
  # 0xff is never part of UTF-8, so it can mark the true separators.
  mark <- rawToChar(as.raw(0xff))
  Encoding(mark) <- "bytes"
  pattern <- sprintf("(%s)%s", cell, p$between)
  marked <- gsub(pattern, paste0("\\1", mark), records, perl = TRUE, useBytes = TRUE)
  rows <- strsplit(marked, mark, fixed = TRUE, useBytes = TRUE)
  cells <- unlist(rows)
  Encoding(cells) <- "UTF-8"

  quoting <- which(grepl("\"", cells, fixed = TRUE))
  text <- cells[quoting]
  doubled <- grepl(paste0("^", p$doubled, "\\z"), text, perl = TRUE)
  escaped <- !doubled
  escaped[escaped] <- grepl(paste0("^", p$escaped, "\\z"), text[escaped], perl = TRUE)
  inner <- sub("(?s)^[ \t]*\"(.*)\"[ \t]*\\z", "\\1", text, perl = TRUE)
  text[doubled] <- gsub("\"\"", "\"", inner[doubled], fixed = TRUE)
  text[escaped] <- gsub("\\\"", "\"", inner[escaped], fixed = TRUE)
  cells[quoting] <- text
  unname(split(cells, rep(seq_along(rows), lengths(rows))))
}
