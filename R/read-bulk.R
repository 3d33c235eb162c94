# Reads a table's body with fread(), in the layout that the file's first lines show. fread() guesses
# at what is irregular, so its result is checked. At any doubt the answer is NULL, and the caller
# reads cell by cell, which is slower but can name the row at fault.

read_in_bulk <- function(path, how) {
  if (!is.null(how$encoding)) {
    return(NULL)
  }
  start <- tryCatch(read_start(path, how), ppd_error_file = function(error) NULL)
  how$damage <- if (!is.null(start)) scan_damage(path, how)
  if (is.null(start) || how$damage$zero) {
    return(NULL)
  }
  columns <- fread_body(path, start, how)
  table <- if (!is.null(columns)) table_from_columns(columns, start$layout, how)
  if (!is.null(table) && bulk_is_sound(table, start, path, how)) table
}

# The table in the first whole lines: 16 kB of them, or enough to hold two rows of numbers.
read_start <- function(path, how) {
  for (size in 2^(14:24)) {
    bytes <- read_bytes(path, size)
    ends <- grepRaw("\n", bytes, fixed = TRUE, all = TRUE)
    whole <- length(bytes) < size
    if (whole || length(ends) >= 3 + max(how$skip, how$drop_rows, 0)) {
      if (!whole) bytes <- bytes[seq_len(max(ends))]
      start <- table_from_start(bytes, how, whole || size == 2^24)
      if (!identical(start, "more")) {
        return(start)
      }
    }
  }
}

table_from_start <- function(bytes, how, last_try) {
  if (any(bytes == 0)) {
    return(NULL)
  }
  raw_text <- rawToChar(bytes)
  if (!validUTF8(raw_text) || grepl("\r(?!\n)", raw_text, perl = TRUE, useBytes = TRUE)) {
    return(NULL)
  }
  text <- decode_text(bytes, how)
  grid <- grid_from_text(text, how)
  if (!last_try && sum(grid$filled > 1 & !startsWith(grid$cells[, 1], "#")) < 3) {
    return("more")
  }
  start <- table_from_grid(grid, how)
  # fread() is given one spelling of NA, so that a name spelled that way can be put back.
  spellings <- c("NA", "N/A", "NULL", "n/a", "null", "na", how$na[!looks_numeric(how$na)])
  spellings <- setdiff(spellings, "")
  start$na <- spellings[which.max(tabulate(match(grid$cells, spellings), length(spellings)))]
  # fread() counts a line end inside quotes in its own way.
  if (!any(grepl("\n", grid$cells, fixed = TRUE))) start
}

fread_body <- function(path, start, how) {
  layout <- start$layout
  width <- layout$count[1]
  # fread() can only leave out the rows that lie above the data.
  dropped <- how$drop_rows > layout$line[1]
  if (any(layout$count != width, width < 2, layout$sep == layout$style$dec, dropped)) {
    return(NULL)
  }
  text <- setdiff(seq_len(width), layout$values)
  doubted <- FALSE
  columns <- tryCatch(
    # Leaving fread() at a warning would skip its clean-up, and upset the next call.
    withCallingHandlers(
      data.table::fread(
        file = path, sep = layout$sep, dec = layout$style$dec, quote = "\"", header = FALSE,
        skip = layout$line[1] - 1, nrows = how$n_max %||% Inf, na.strings = start$na,
        colClasses = list(character = text), integer64 = "double", encoding = "UTF-8",
        blank.lines.skip = TRUE, fill = FALSE, logical01 = FALSE, keepLeadingZeros = FALSE,
        data.table = FALSE, showProgress = FALSE, verbose = FALSE
      ),
      warning = function(warning) {
        doubted <<- TRUE
        invokeRestart("muffleWarning")
      }
    ),
    error = function(error) NULL
  )
  if (!doubted && length(columns) == width) restore_text(unname(as.list(columns)), start$na)
}

# fread() leaves quotes doubled, and does not check the encoding.
restore_text <- function(columns, na) {
  for (j in which(vapply(columns, is.character, TRUE))) {
    cells <- replace(columns[[j]], is.na(columns[[j]]), na)
    if (!all(validUTF8(cells)) || any(grepl("[\"\r\n]", cells, perl = TRUE))) {
      return(NULL)
    }
    columns[[j]] <- trim_cells(cells)
  }
  columns
}

table_from_columns <- function(columns, layout, how) {
  ids <- if (length(layout$id) > 0) columns[[layout$id]]
  numbers <- numeric_columns(columns[layout$values], layout, how)
  blank <- unlist(columns[layout$blank[layout$blank <= length(columns)]])
  words <- vapply(columns[layout$text], is_text_column, TRUE, how)
  comments <- is.character(columns[[1]]) && any(is_comment(columns[[1]]))
  if (!is.null(numbers) && all(blank == "", words, !comments)) {
    annotation <- annotation_frame(columns[layout$annotation], layout)
    values <- bind_columns(numbers, list(ids, layout$names[layout$values]), annotation, how)
    list(values = without_codes(values, layout$style, how), ids = ids, layout = layout)
  }
}

numeric_columns <- function(columns, layout, how) {
  style <- layout$style
  type <- vapply(columns, typeof, "")
  # Dates, times and TRUE are not numbers. And a decimal mark is no longer a safe default once the
  # rest of the file has shown one.
  unproved <- !style$proved & layout$sep != "," & type %in% c("double", "character")
  if (any(vapply(columns, is.object, TRUE), !is.na(unlist(columns[type == "logical"])), unproved)) {
    return(NULL)
  }
  text <- type == "character"
  columns[text] <- lapply(columns[text], parse_numbers, style, how)
  if (any(is.nan(unlist(columns[text])))) {
    return(NULL)
  }
  columns[type == "logical"] <- lapply(columns[type == "logical"], as.double)
  columns
}

# Builds the finished matrix at once, since turning it or adding an attribute later would copy it.
bind_columns <- function(columns, names, annotation, how) {
  turned <- how$samples == "columns"
  # The core cannot recover from a failed allocation.
  check_memory(c(file = 8 * sum(as.double(lengths(columns)))), 0, how$call)
  core_job(
    "bind_columns",
    columns = columns, turned = turned, dimnames = if (turned) rev(names) else names,
    annotation = annotation, threads = resolve_threads(NULL)
  )
}

# The values of some of the file's rows, as the file lays them out.
file_rows <- function(table, rows, how) {
  values <- table$values
  if (how$samples == "columns") t(values[, rows, drop = FALSE]) else values[rows, , drop = FALSE]
}

count_file_rows <- function(table, how) {
  if (how$samples == "columns") ncol(table$values) else nrow(table$values)
}

bulk_is_sound <- function(table, start, path, how) {
  rows <- seq_len(count_file_rows(start, how))
  first <- function(table) c(file_rows(table, rows, how))
  # fread() may start later than it was told to.
  if (count_file_rows(table, how) < length(rows) || !identical(table$ids[rows], start$ids) ||
        !isTRUE(all.equal(first(table), first(start), tolerance = 1e-14))) {
    return(FALSE)
  }
  # What check_row_names() refuses needs its line, which fread() does not give.
  if (inherits(try(check_row_names(table$ids, table$layout, how), silent = TRUE), "try-error")) {
    return(FALSE)
  }
  !anyNA(table$values) || gaps_are_sound(table, path, how)
}

# Whether every NA is a missing value, and not a blank row, a cut or a failed calculation.
gaps_are_sound <- function(table, path, how) {
  end <- last_bytes(path, 1)
  rows <- seq_len(count_file_rows(table, how))
  unnamed <- if (is.null(table$ids)) rows else which(table$ids == "")
  blank_row <- any(rowSums(!is.na(file_rows(table, unnamed, how))) == 0)
  !blank_row && end != charToRaw(table$layout$sep) && !how$damage$errors
}
