# Text formats that state their own layout: GEO's series matrix, and GCT.

# `how`, with the arguments that the file's format implies, and what it `declared`. A user's `skip`
# turns this off.
with_declared_layout <- function(path, how) {
  if (!is.null(how$skip)) {
    return(how)
  }
  bytes <- read_bytes(path, 200)
  start <- rawToChar(bytes[bytes != 0])
  starts_with <- function(pattern) {
    grepl(paste0("^(\\xef\\xbb\\xbf)?", pattern), start, perl = TRUE, useBytes = TRUE)
  }
  if (starts_with("!Series_")) {
    geo_layout(strsplit(decode_text(read_bytes(path), how), "\n", fixed = TRUE)[[1]], how)
  } else if (starts_with("#1\\.[23][\t, ]*[\r\n]+[0-9]+[\t, ]+[0-9]")) {
    gct_layout(strsplit(start, "[\r\n]+", useBytes = TRUE)[[1]][2], how)
  } else {
    how
  }
}

check_samples_in_columns <- function(format, how) {
  if (how$samples == "rows") {
    abort_file(
      how, paste0("It is a ", format, ", whose samples are its columns."),
      "Set `samples = \"columns\"`."
    )
  }
}

geo_layout <- function(lines, how) {
  check_samples_in_columns("GEO series matrix", how)
  begin <- match(TRUE, startsWith(lines, "!series_matrix_table_begin"))
  end <- match(TRUE, startsWith(lines, "!series_matrix_table_end"))
  if (!isTRUE(begin < end)) {
    abort_file(
      how, "It is a GEO series matrix that lacks the start or the end of its table.",
      "It may be cut off. Download it again, or set `skip` to read it as a plain table."
    )
  }
  inside <- setdiff(begin + seq_len(end - begin - 1), how$drop_rows)
  rows <- sum(grepl("[^\\s,;]", lines[inside], perl = TRUE)) - 1
  if (rows < 1) {
    abort_file(
      how, "It is a GEO series matrix whose table is empty.",
      "Sequencing studies keep their values in the series' supplementary files."
    )
  }
  how$skip <- begin
  how$n_max <- min(how$n_max, rows)
  how$declared <- list(note = sprintf(
    "It is a GEO series matrix. The %d lines that describe the series were left out.", begin - 1
  ))
  how
}

# The second line counts the features and the samples. From version 1.3, it also counts the columns
# that describe the features, and the rows below the header that describe the samples.
gct_layout <- function(line, how) {
  check_samples_in_columns("GCT file", how)
  sizes <- as.double(regmatches(line, gregexpr("[0-9]+", line, useBytes = TRUE))[[1]])
  described <- if (length(sizes) == 4) sizes[3:4] else c(1, 0)
  if (any(described > 1e5)) abort_gct("Its second line does not hold a GCT file's sizes.", how)
  how$declared <- list(
    rows = if (is.null(how$n_max) && length(how$drop_rows) == 0) sizes[1],
    columns = 1 + seq_len(described[1]),
    note = if (described[2] > 0) {
      sprintf("It is a GCT file. Rows that describe the samples were left out: %d.", described[2])
    }
  )
  how$skip <- 2L
  how$drop_rows <- union(3L + seq_len(described[2]), how$drop_rows)
  how
}

abort_gct <- function(finding, how) {
  abort_file(how, finding, c(
    "It may be cut off, or may have been edited.", "To read it as a plain table, set `skip = 2`."
  ))
}

checked_as_declared <- function(table, how) {
  rows <- how$declared$rows
  if (!is.null(rows) && rows != ncol(table$values)) {
    abort_gct(sprintf(
      "It is a GCT file that declares %.0f rows, and has %d.", rows, ncol(table$values)
    ), how)
  }
  table$layout$notes <- c(how$declared$note, table$layout$notes)
  table
}
