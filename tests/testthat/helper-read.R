file_of <- function(content, ext = ".csv", envir = parent.frame()) {
  if (is.character(content)) content <- charToRaw(enc2utf8(paste0(content, "\n", collapse = "")))
  file <- withr::local_tempfile(fileext = ext, .local_envir = envir)
  writeBin(content, file)
  file
}

read_quietly <- function(...) suppressMessages(ppd_read_view(...), classes = "ppd_message_file")

read_lines <- function(content, ...) read_quietly(file_of(content), ...)

expect_file_error <- function(code, ...) {
  error <- testthat::expect_error(code, class = "ppd_error_file")
  message <- gsub("\\s+", " ", cli::ansi_strip(conditionMessage(error)))
  for (text in c(...)) testthat::expect_match(message, text, fixed = TRUE)
}

tidy_lines <- c("id,a,b", "s1,1.5,2", "s2,3,-4.25")
tidy_view <- matrix(c(1.5, 3, 2, -4.25), 2, dimnames = list(c("s1", "s2"), c("a", "b")))

gzipped <- function(lines) {
  file <- withr::local_tempfile()
  connection <- gzfile(file, "wb")
  writeBin(if (is.raw(lines)) lines else charToRaw(paste0(lines, "\n", collapse = "")), connection)
  close(connection)
  readBin(file, "raw", file.size(file))
}

# A table well past the lines that decide the layout, with one line replaced.
long_lines <- function(line = NULL, at = 2500, row = "s%d,%d.5,7") {
  lines <- c("id,a,b", sprintf(row, 1:3000, 1:3000))
  if (!is.null(line)) lines[at] <- line
  lines
}

row_of <- function(..., sep = "\t", args = list()) {
  cells <- c(...)
  lines <- c(
    paste(c("id", letters[seq_along(cells)]), collapse = sep), paste(c("s", cells), collapse = sep)
  )
  c(do.call(read_lines, c(list(lines), args)))
}
