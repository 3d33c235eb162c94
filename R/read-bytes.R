# From a path to UTF-8 text: the size limit, gzip and encodings.

file_size_limit <- function(call) {
  limit <- getOption("ppd.max_file_size", 1e9)
  if (!is.numeric(limit) || length(limit) != 1 || is.na(limit) || limit <= 0) {
    abort_argument("options(ppd.max_file_size)", "one positive number of bytes", limit, call)
  }
  limit
}

check_file_size <- function(size, how, verb) {
  if (size > how$limit) {
    limit <- format(how$limit, big.mark = ",", scientific = FALSE)
    abort_file(
      how, paste("It", verb, "more than the limit of", limit, "bytes."),
      "If there is memory for it, raise the limit with `options(ppd.max_file_size = )`."
    )
  }
}

# An absolute path, which file() cannot take for a URL or "stdin".
local_path <- function(how) {
  if (grepl("^[a-z][a-z0-9+]+://", how$file, ignore.case = TRUE, useBytes = TRUE)) {
    abort_file(how, "It is a URL, and only local files are read.", "Download it first.")
  }
  if (!file.exists(how$file)) {
    abort_file(how, "There is no such file.", paste("The working directory is", quoted(getwd())))
  }
  if (dir.exists(how$file)) abort_file(how, "It is a folder.", "Give the path of one file in it.")
  if (file.access(how$file, 4) != 0) abort_file(how, "You have no permission to read it.")
  size <- file.size(how$file)
  if (size == 0) abort_file(how, "It is empty, or is not a regular file.")
  check_file_size(size, how, "holds")
  normalizePath(how$file)
}

read_bytes <- function(path, n = file.size(path), from = 0) {
  connection <- file(path, "rb", raw = TRUE)
  on.exit(close(connection))
  seek(connection, from)
  readBin(connection, "raw", n)
}

last_bytes <- function(path, n) {
  read_bytes(path, n, max(0, file.size(path) - n))
}

starts_with_bytes <- function(bytes, start) {
  identical(utils::head(bytes, length(start)), as.raw(start))
}

gzip_signature <- c(0x1f, 0x8b, 0x08)

file_format <- function(path) {
  signatures <- list(
    gzip = gzip_signature, xlsx = c(0x50, 0x4b, 3, 4), xls = c(0xd0, 0xcf, 0x11),
    xz = c(0xfd, 0x37, 0x7a, 0x58), zstd = c(0x28, 0xb5, 0x2f, 0xfd)
  )
  start <- read_bytes(path, 10)
  found <- vapply(signatures, starts_with_bytes, TRUE, bytes = start)
  # A table could start with "BZh" alone.
  bzip2 <- length(grepRaw("^BZh[1-9]1AY&SY", start)) > 0
  c(names(signatures)[found], if (bzip2) "bzip2", "text")[1]
}

# Expands a piece at a time, so as to stop at the limit. Gives the size, or NA for damaged data.
inflate <- function(path, to, how) {
  input <- gzfile(path, "rb")
  on.exit(close(input))
  output <- file(to, "wb", raw = TRUE)
  on.exit(close(output), add = TRUE)
  size <- 0
  repeat {
    piece <- tryCatch(readBin(input, "raw", 2^20), warning = identity, error = identity)
    if (!is.raw(piece) || length(piece) == 0) {
      return(if (is.raw(piece)) size else NA)
    }
    size <- size + length(piece)
    check_file_size(size, how, "expands to")
    writeBin(piece, output)
  }
}

gunzip_file <- function(path, to, how) {
  size <- inflate(path, to, how)
  if (is.na(size) || !gzip_is_whole(path, size, how)) {
    abort_file(how, "Its compressed data are damaged or cut off.", "Copy or download it again.")
  }
  if (file.size(to) != size) abort_file(how, "There is no room to expand it in `tempdir()`.")
  to
}

# gzfile() can reach a cut in silence. A whole file ends with the expanded size of its last member,
# modulo 2^32 (RFC 1952). bgzip and `cat` make files of several members.
gzip_is_whole <- function(path, size, how) {
  stated <- sum(as.integer(last_bytes(path, 4)) * 256^(0:3))
  if (stated == size %% 2^32) {
    return(TRUE)
  }
  bytes <- last_bytes(path, min(file.size(path), 1.01 * stated + 2^16, .Machine$integer.max))
  scratch <- c(tempfile("ppd"), tempfile("ppd"))
  on.exit(unlink(scratch))
  starts <- grepRaw(as.raw(gzip_signature), bytes, fixed = TRUE, all = TRUE)
  for (start in if (stated < size) utils::head(rev(starts), 20)) {
    writeBin(bytes[start:length(bytes)], scratch[1])
    found <- suppressWarnings(inflate(scratch[1], scratch[2], how))
    if (isTRUE(found == stated)) {
      return(TRUE)
    }
  }
  FALSE
}

check_encoding <- function(encoding, call) {
  known <- function() tryCatch(is.character(iconv("", encoding, "UTF-8")), error = \(e) FALSE)
  if (!is.null(encoding) && !(rlang::is_string(encoding) && known())) {
    abort_argument("encoding", "one of the names in `iconvlist()`", encoding, call)
  }
  encoding
}

# The encoding that a byte order mark gives, or that zero bytes give: in UTF-16, every digit and
# separator has one, always on the same side. NULL for an encoding that extends ASCII.
wide_encoding <- function(bytes) {
  marks <- list(
    "UTF-32LE" = c(0xff, 0xfe, 0, 0), "UTF-16LE" = c(0xff, 0xfe), "UTF-16BE" = c(0xfe, 0xff)
  )
  zero <- utils::head(bytes, 4096) == 0
  share <- c(mean(zero[c(FALSE, TRUE)]), mean(zero[c(TRUE, FALSE)]))
  found <- c(
    names(marks)[vapply(marks, starts_with_bytes, TRUE, bytes = bytes)],
    c("UTF-16LE", "UTF-16BE")[which(share > 0.3 & rev(share) < 0.1)]
  )
  if (length(found) > 0) found[1]
}

# One UTF-8 string, with "\n" for every line end and no byte order mark.
decode_text <- function(bytes, how) {
  if (length(bytes) > .Machine$integer.max) {
    abort_file(how, "Past 2 GB, only a tidy table in UTF-8 can be read.", "Split the file.")
  }
  encoding <- how$encoding %||% wide_encoding(bytes)
  as_text <- function(from) tryCatch(iconv(list(bytes), from, "UTF-8"), error = \(e) NA_character_)
  text <- if (is.null(encoding)) {
    tryCatch(rawToChar(bytes), error = \(e) NA_character_)
  } else {
    as_text(encoding)
  }
  if (is.null(encoding) && !validUTF8(text)) {
    check_one_encoding(text, how)
    text <- as_text("CP1252")
  }
  if (is.na(text) || !validUTF8(text) || (is.null(encoding) && ends_in_zero(bytes))) {
    abort_file(
      how, paste0("It is not text in ", encoding %||% "UTF-8, UTF-16 or Windows-1252", "."),
      "It may be damaged, or in another format. If it is a text table, give its `encoding`."
    )
  }
  text <- sub("^(?:\\xef\\xbb\\xbf)+", "", text, useBytes = TRUE, perl = TRUE)
  text <- gsub("\\r+\\n|\\r|\\x1a$", "\n", text, useBytes = TRUE, perl = TRUE)
  Encoding(text) <- "UTF-8"
  text
}

# rawToChar() drops these, but they are what an interrupted copy leaves.
ends_in_zero <- function(bytes) {
  any(utils::tail(bytes, 1) == 0)
}

# Windows-1252 would garble the names in a file that is UTF-8 in part.
check_one_encoding <- function(text, how) {
  lines <- strsplit(text, "\r\n?|\n", useBytes = TRUE)[[1]]
  valid <- validUTF8(lines)
  if (any(grepl("[\\x80-\\xff]", lines[valid], perl = TRUE, useBytes = TRUE))) {
    abort_file(
      how, sprintf("Row %d is not in UTF-8, and other rows are.", which(!valid)[1]),
      "Save it in one encoding, or give its `encoding`."
    )
  }
}
