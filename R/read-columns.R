# What each column of a file is for: names, annotation, values or nothing.

# Columns that describe features even when they are empty or hold numbers.
annotation_headings <- paste0(
  "^(entrez.*|gene.?id|chr|chrom|chromosome|(chrom)?(start|end)|pos|position|strand|",
  "(gene.?)?length|description|(gene.?)?symbol|mapinfo|",
  "(row.)?(m.?z|rt|retention.?time)|mzmed|rtmed|basemean|log2?.?(fc|foldchange)|p.?value|padj|fdr)$"
)

assign_columns <- function(names, body, how) {
  blank <- which(names == "")
  blank <- blank[colSums(body$cells[, blank, drop = FALSE] != "") == 0]
  drop <- select_columns(how$drop, "drop", names, how)
  given <- select_columns(how$annotation, "annotation", names, how)
  free <- setdiff(seq_along(names), c(blank, drop, given))
  id <- if (is.null(how$id)) utils::head(free, 1) else select_columns(how$id, "id", names, how)[1]
  id <- id[!is.na(id)]
  free <- setdiff(free, id)

  found <- integer()
  if (how$samples == "columns" && !isFALSE(how$annotation)) {
    known <- grepl(annotation_headings, names[free], ignore.case = TRUE)
    words <- !known & !looks_numeric(body$cells[1, free])
    words[words] <- vapply(free[words], function(j) is_text_column(body$cells[, j], how), TRUE)
    found <- free[known | words]
  }
  values <- setdiff(free, found)
  check_value_columns(values, found, names, body, how)
  list(
    names = names, id = id, values = values, annotation = sort(c(given, found)),
    blank = setdiff(blank, drop), text = if (length(found) > 0) free[words],
    notes = if (length(found) > 0) {
      paste0("Kept as annotation, not as samples: ", first_few(quoted_cell(names[found]), 20), ".")
    }
  )
}

select_columns <- function(selection, arg, names, how) {
  if (is.null(selection) || isFALSE(selection)) {
    return(integer())
  }
  by_name <- is.character(selection)
  absent <- selection[if (by_name) !selection %in% names else selection > length(names)]
  if (length(absent) > 0) {
    abort_file(
      how, sprintf("`%s` asks for column %s, which it does not have.", arg, describe(absent)),
      paste0("Its columns are ", first_few(quoted_cell(names), 10), ".")
    )
  }
  if (by_name) which(names %in% selection) else unique(as.integer(selection))
}

# Words, and not measurements gone wrong such as "<LOD", "12%" or "n.d.".
is_text_column <- function(cells, how) {
  cells <- unique(cells[!is_missing_cell(cells, how)])
  spoiled <- "^[<>#\u2264\u2265]|^\\W{0,2}[0-9][0-9., ]*+\\D{0,6}$|^(?i:n\\.?d\\.?|bdl|b?lo[dq])$"
  length(cells) > 0 && !any(looks_numeric(cells)) && mean(grepl(spoiled, cells, perl = TRUE)) <= 0.5
}

check_value_columns <- function(values, found, names, body, how) {
  if (length(values) == 0) {
    abort_file(how, "It has no column of numbers beside the names.", c(
      "If the header or the separator was mistaken, set `skip` or `sep`.",
      if (length(found) > 0) "`annotation = FALSE` shows the first cell that is not a number.",
      "If no column holds names, set `id = FALSE`."
    ))
  }
  unnamed <- values[names[values] == ""][1]
  if (!is.na(unnamed)) {
    row <- which(body$cells[, unnamed] != "")[1]
    abort_file(how, sprintf(
      "Row %d, column %d holds %s, but the header has no name for that column.",
      body$line[row], unnamed, quoted_cell(body$cells[row, unnamed])
    ), sprintf("Name it, or set `drop = %d`. If the header was mistaken, set `skip`.", unnamed))
  }
}

is_summary_name <- function(name) {
  grepl("^((grand )?totals?|sum|mean|average|median):?$", name, ignore.case = TRUE)
}

# Stops at names that are absent, or are more likely data. Gives a note, or NULL.
check_row_names <- function(ids, layout, how) {
  if (is.null(ids)) {
    return(NULL)
  }
  column <- column_label(layout$names, layout$id)
  last <- length(ids)
  if (how$samples == "rows" && any(ids == "")) {
    abort_file(
      how, sprintf("Row %d has no name in column %s.", layout$line[match("", ids)], column),
      "Name the sample, or choose another column with `id`. `n_max` leaves out the last rows."
    )
  }
  if (is.null(how$n_max) && last > 1 && is_summary_name(ids[last])) {
    abort_file(how, sprintf(
      "Row %d is named %s in column %s, like a summary of the others.",
      layout$line[last], quoted_cell(ids[last]), column
    ), sprintf("Set `n_max = %d` to leave it out, or `n_max = %d` to keep it.", last - 1, last))
  }
  if (is.null(how$id) && !is_id_heading(layout$names[layout$id])) {
    check_numeric_names(ids, column, layout, how)
  }
}

check_numeric_names <- function(ids, column, layout, how) {
  like_values <- function(x) all(looks_numeric(x) | is_missing_cell(x, how))
  if (!like_values(ids[1]) || !like_values(ids)) {
    return(NULL)
  }
  if (any(grepl("[.,]", ids)) || anyDuplicated(ids)) {
    abort_file(how, sprintf(
      "Column %s should hold names, but holds numbers, such as %s in row %d.",
      column, quoted_cell(ids[1]), layout$line[1]
    ), sprintf("Set `id = %d` if they are names, or `id = FALSE` if they are values.", layout$id))
  }
  sprintf("The numbers in column %s were read as names. If they are values, set `id = FALSE`.",
          column)
}
