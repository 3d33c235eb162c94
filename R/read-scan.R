# Passes over a file's bytes, for two kinds of damage that fread() reads without a word.

piece_bytes <- 2^16

holds_byte <- function(bytes, byte) {
  length(grepRaw(byte, bytes, fixed = TRUE)) > 0
}

# fread() passes over zero bytes, which can join two rows into one. A file of more than `thorough`
# bytes is screened eight at a time, which is far quicker, and finds any run of 15 or more: eight
# characters of ASCII make a positive double, and eight zero bytes do not.
has_zero_bytes <- function(path, thorough = 2^24) {
  size <- file.size(path)
  connection <- file(path, "rb", raw = TRUE)
  on.exit(close(connection))
  for (from in seq(0, size, by = piece_bytes)) {
    found <- if (size > thorough && from + piece_bytes < size) {
      words <- readBin(connection, "double", piece_bytes / 8)
      !isTRUE(min(words) > 0) && any(words == 0, na.rm = TRUE)
    } else {
      holds_byte(readBin(connection, "raw", piece_bytes), as.raw(0))
    }
    if (found) {
      return(TRUE)
    }
  }
  last_bytes(path, 1) == 0
}

# fread() reads these as missing values, though they mark a calculation that failed.
has_spreadsheet_errors <- function(path, how) {
  if (surely_lacks(path, "#")) {
    return(FALSE)
  }
  errors <- setdiff(c("#DIV/0!", "#VALUE!", "#NULL!", "#NAME?", "#NUM!", "#REF!"), how$na)
  connection <- file(path, "rb", raw = TRUE)
  on.exit(close(connection))
  for (from in seq(0, file.size(path), by = piece_bytes)) {
    if (!holds_byte(readBin(connection, "raw", piece_bytes), "#")) next
    # An error may run over the end of the piece.
    if (holds_any(read_bytes(path, piece_bytes + max(nchar(errors), 0), from), errors)) {
      return(TRUE)
    }
  }
  FALSE
}

# fread() searches for its `skip` without copying the file. Any other outcome than this error,
# as in another language, proves nothing.
surely_lacks <- function(path, text) {
  outcome <- tryCatch(
    suppressWarnings(data.table::fread(file = path, skip = text, nrows = 1, verbose = FALSE)),
    error = conditionMessage
  )
  is.character(outcome) && grepl("not found in input", outcome, fixed = TRUE)
}

holds_any <- function(bytes, errors) {
  starts <- grepRaw("#", bytes, fixed = TRUE, all = TRUE)
  any(vapply(lapply(errors, charToRaw), function(error) {
    found <- starts
    for (i in seq_along(error)) found <- found[bytes[found + i - 1] == error[i]]
    length(found) > 0
  }, TRUE))
}
