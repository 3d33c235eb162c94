# From a sheet of a workbook to the same grid that text gives. It also has `numbers`: the cells that
# are stored as numbers, by the sheet's row and column, with NA for the others.

read_workbook <- function(path, format, how) {
  rlang::check_installed("readxl", "to read workbooks.", call = how$call)
  if (format == "xls") {
    abort_file(
      how, "It is an old or a password-protected Excel file.",
      "Save it as .xlsx without a password, or as CSV."
    )
  }
  parts <- as_workbook(utils::unzip(path, list = TRUE), how)
  # No part is read past the length that is declared here, by readxl or by workbook_part().
  check_file_size(sum(parts$Length), how, "expands to")
  sheets <- as_workbook(sheet_parts(path, parts), how)
  for (sheet in choose_sheets(names(sheets), how)) {
    xml <- as_workbook(workbook_part(path, sheets[sheet], parts), how)
    grid <- grid_from_sheet(path, sheet, xml, how)
    if (nrow(grid$cells) > 0) break
  }
  if (is.null(how$sheet) && length(sheets) > 1) {
    grid$notes <- sprintf(
      "Only sheet %s was read. `sheet` chooses another: %s.",
      quoted_cell(names(sheets)[sheet]), first_few(quoted_cell(names(sheets)[-sheet]))
    )
  }
  how$hint <- grid$notes
  table <- table_from_grid(grid, how)
  names <- c(table$ids, table$layout$names, unlist(attr(table$values, "annotation")))
  dates <- intersect(names, grid$dates)
  if (length(dates) > 0) {
    table$layout$notes <- c(table$layout$notes, paste0(
      "These are dates in the sheet: ", first_few(quoted(dates)),
      ". Excel makes dates of gene symbols such as SEPT2."
    ))
  }
  table
}

as_workbook <- function(code, how) {
  tryCatch(code, error = function(error) {
    abort_file(
      how, "It is a zip archive, but not a whole .xlsx workbook.",
      "Unpack it if it holds a table. Otherwise save it again as .xlsx or CSV."
    )
  })
}

workbook_part <- function(path, name, parts) {
  size <- parts$Length[[match(name, parts$Name)]]
  stopifnot(length(size) == 1)
  connection <- unz(path, name, "rb")
  on.exit(close(connection))
  rawToChar(readBin(connection, "raw", size))
}

xml_matches <- function(xml, pattern) {
  regmatches(xml, gregexpr(pattern, xml, perl = TRUE, useBytes = TRUE))[[1]]
}

xml_attribute <- function(tags, name) {
  pattern <- sprintf("(?s)^[^>]*?\\s%s=[\"']([^\"']*).*|.*", name)
  sub(pattern, "\\1", tags, perl = TRUE, useBytes = TRUE)
}

# Where in the archive each sheet is, by the sheet's name.
sheet_parts <- function(path, parts) {
  book <- grep("(^|/)workbook[0-9]*\\.xml$", parts$Name, value = TRUE)[1]
  links <- workbook_part(path, sub("([^/]*)$", "_rels/\\1.rels", book), parts)
  links <- xml_matches(links, "<(?:\\w+:)?Relationship\\s[^>]*>")
  sheets <- workbook_part(path, book, parts)
  sheets <- xml_matches(sheets, "<(?:\\w+:)?sheet\\s(?:[^>\"]|\"[^\"]*\")*>")
  ids <- xml_attribute(gsub("name=\"[^\"]*\"", "", sheets, useBytes = TRUE), "\\w+:id")
  target <- xml_attribute(links, "Target")[match(ids, xml_attribute(links, "Id"))]
  target <- ifelse(startsWith(target, "/"), substring(target, 2),
                   paste0(sub("[^/]*$", "", book), target))
  stopifnot(length(target) > 0)
  rlang::set_names(target, with_xlsx_name(path, readxl::excel_sheets))
}

# excel_sheets() believes a file's extension over its contents.
with_xlsx_name <- function(path, read) {
  if (identical(readxl::excel_format(path), "xlsx")) {
    return(read(path))
  }
  copy <- tempfile("ppd", fileext = ".xlsx")
  on.exit(unlink(copy))
  file.copy(path, copy)
  read(copy)
}

choose_sheets <- function(names, how) {
  if (is.null(how$sheet)) {
    return(seq_along(names))
  }
  sheet <- match(how$sheet, if (is.character(how$sheet)) names else seq_along(names))
  if (is.na(sheet)) {
    abort_file(
      how, paste0("It has no sheet ", describe(how$sheet), "."),
      paste0("Set `sheet` to one of ", first_few(quoted_cell(names), 20), ".")
    )
  }
  sheet
}

# References such as "AB12", as a matrix of row and column.
cell_positions <- function(references) {
  words <- sub("[0-9]+$", "", references)
  known <- unique(words)
  column <- vapply(known, function(x) Reduce(\(a, b) 26 * a + b, utf8ToInt(x) - 64, 0), 0)
  cbind(as.numeric(sub("^[A-Z]+", "", references)), unname(column[match(words, known)]))
}

grid_from_sheet <- function(path, sheet, xml, how) {
  # readxl fills the rectangle around the cells, which one stray cell can make vast.
  used <- xml_matches(xml, "\\sr=[\"']\\K[A-Z]+[0-9]+(?=[\"'][^>]*(?<!/)>)")
  extent <- apply(rbind(0, cell_positions(used)), 2, max)
  check_file_size(8 * prod(extent), how, "has cells so far apart that it expands to")
  columns <- as_workbook(readxl::read_xlsx(
    path, sheet, range = readxl::cell_limits(c(1, 1), c(NA, NA)), col_names = FALSE,
    col_types = "list", na = character(), trim_ws = FALSE, progress = FALSE,
    .name_repair = "minimal"
  ), how)
  values <- unlist(columns, recursive = FALSE, use.names = FALSE)
  text <- sheet_text(values, how$dec %||% ".")
  cells <- matrix("", max(extent[1], nrow(columns)), max(extent[2], ncol(columns)))
  cells[seq_len(nrow(columns)), seq_along(columns)] <- text$cells
  cells <- restore_failed_cells(cells, xml)
  cells[seq_len(min(how$skip %||% 0, nrow(cells))), ] <- ""
  grid <- new_grid(cells, seq_len(nrow(cells)), rep(ncol(cells), nrow(cells)), sep = "")
  numbers <- array(NA_real_, dim(cells))
  numbers[seq_len(nrow(columns)), seq_along(columns)] <- text$numbers
  c(grid, list(dates = text$dates, numbers = numbers))
}

# Numbers are written with the digits that give the same number back.
sheet_text <- function(values, dec) {
  cells <- character(length(values))
  date <- vapply(values, is.object, TRUE)
  number <- !date & vapply(values, is.numeric, TRUE)
  numbers <- as.double(unlist(values[number]))
  digits <- sprintf("%.15g", numbers)
  inexact <- which(as.numeric(digits) != numbers)
  digits[inexact] <- sprintf("%.17g", numbers[inexact])
  cells[number] <- chartr(".", dec, digits)
  times <- .POSIXct(as.double(unlist(values[date])), "UTC")
  cells[date] <- sub(" 00:00:00$", "", format(times, "%Y-%m-%d %H:%M:%S"))
  other <- !date & !number
  cells[other] <- vapply(values[other], as.character, "")
  list(
    cells = trim_cells(replace(cells, is.na(cells), "")), dates = unique(cells[date]),
    numbers = replace(rep(NA_real_, length(cells)), number, numbers)
  )
}

# readxl gives a blank for an error such as #DIV/0!, and for a formula that was never calculated.
restore_failed_cells <- function(cells, xml) {
  prefix <- "(?:\\w+:)?"
  errors <- xml_matches(xml, sprintf(
    "(?s)<%sc\\s[^>]*\\bt=[\"']e[\"'][^>]*(?<!/)>.*?</%sc>", prefix, prefix
  ))
  formulas <- xml_matches(xml, gsub("~", prefix, fixed = TRUE, paste0(
    "<~c\\s(?![^>]*\\bt=[\"']e[\"'])[^>]*>\\s*<~f\\b[^>]*?(?:/>|>[^<]*</~f>)\\s*",
    "(?:<~v\\s*/>|<~v></~v>)?\\s*</~c>"
  )))
  # A formula that gives text may rightly give none.
  formulas <- formulas[xml_attribute(formulas, "t") != "str" | !grepl("v\\s*/?>", formulas)]
  shown <- sub("(?s).*v>(#[^<]*)<.*|.*", "\\1", errors, perl = TRUE, useBytes = TRUE)
  shown <- c(replace(shown, shown == "", "#ERROR"), rep("#UNCALCULATED", length(formulas)))
  references <- xml_attribute(c(errors, formulas), "r")
  placed <- grepl("^[A-Z]+[0-9]+$", references)
  cells[cell_positions(references[placed])] <- shown[placed]
  cells
}
