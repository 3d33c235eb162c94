# What each column of a file is for: names, annotation, values or nothing.

# Columns that describe features even when they are empty or hold numbers.
annotation_headings <- paste0(
  "^(entrez.*|gene.?id|chr|chrom|chromosome(.name)?|(chrom)?(start|end)(.position)?|pos|position|",
  "strand|(gene.?|sequence.|transcript.)?length|description|(gene.?)?symbol|mapinfo|",
  "(razor...)?(unique.)?peptides|mol..weight.*|sequence.coverage.*|q.?value|",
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
    known <- known | free %in% how$declared$columns
    words <- !known & !looks_numeric(body$cells[1, free])
    words[words] <- vapply(free[words], function(j) is_text_column(body$cells[, j], how), TRUE)
    found <- free[known | words]
  }
  values <- setdiff(free, found)
  check_value_columns(values, found, names, body, how)
  list(
    names = names, id = id, values = values, annotation = sort(c(given, found)),
    blank = setdiff(blank, drop), text = if (length(found) > 0) free[words],
    notes = c(check_summary_columns(values, names, how), annotation_notes(found, values, names))
  )
}

# The samples are named too, since a column of numbers that describes the features passes for one.
annotation_notes <- function(found, values, names) {
  if (length(found) > 0) {
    c(
      paste0("Kept as annotation, not as samples: ", first_few(quoted_cell(names[found]), 20), "."),
      paste0("Read as samples: ", first_few(quoted_cell(names[values])), ".")
    )
  }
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
  spoiled <- paste0(
    "^[<>#\u2264\u2265]|^\\W{0,2}[0-9][0-9., ]*+\\D{0,6}$|",
    "^(?i:n\\.?d\\.?|b[dq]l|blq|b?lo[dq]|filtered|missing)$"
  )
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

# "SD" and "Max" may be a sample or a gene, so they count only beside a total or a mean.
are_summaries <- function(names) {
  named <- function(words) {
    pattern <- sprintf("^((grand|row|col|column)[ ._]?)?(%s)s?:?$", words)
    grepl(pattern, names, ignore.case = TRUE, perl = TRUE, useBytes = TRUE)
  }
  sure <- named("total|sum|mean|average|avg|median") & length(names) > 1
  if (any(sure)) sure | named("sd|std|st[d. ]*dev|se|sem|cv|min|max|count|n") else sure
}

summary_note <- function(names, kind) {
  if (length(names) > 0) {
    sprintf("Read as %s, though named like summaries: %s.", kind, first_few(quoted_cell(names)))
  }
}

# HTSeq and STAR count the reads that belong to no gene among the genes.
tally_note <- function(features) {
  tallies <- c(
    paste0("__", c("no_feature", "ambiguous", "too_low_aQual", "not_aligned")),
    "__alignment_not_unique", paste0("N_", c("unmapped", "multimapping", "noFeature", "ambiguous"))
  )
  found <- intersect(features, tallies)
  if (length(found) > 0) {
    paste0(
      "These count reads outside any gene, but were read as features: ",
      first_few(quoted_cell(found)), ". Remove them before you decompose."
    )
  }
}

# A feature may be a total in its own right, and a sample hardly ever. Gives a note, or NULL.
check_summary_columns <- function(values, names, how) {
  found <- values[are_summaries(names[values])]
  if (how$samples == "rows") {
    return(summary_note(names[found], "features"))
  }
  if (length(found) > 0 && !isFALSE(how$annotation)) {
    abort_file(how, sprintf(
      "Column %d is named %s, like a summary of the samples.", found[1], quoted(names[found[1]])
    ), c(
      sprintf("Set `drop = %s`, or give the same as `annotation`.", as_code(quoted(names[found]))),
      "If it is a sample, set `annotation = FALSE`."
    ))
  }
}

check_summary_rows <- function(ids, column, layout, how) {
  found <- which(are_summaries(ids))
  last <- length(ids)
  if (length(found) == 0 || !is.null(how$n_max) || all(how$samples == "columns", found != last)) {
    return(summary_note(ids[found], if (how$samples == "rows") "samples" else "features"))
  }
  fix <- if (found[1] > 1 && length(found) == last - found[1] + 1) {
    sprintf("n_max = %d", found[1] - 1)
  } else {
    paste("drop_rows =", as_code(sort(c(how$drop_rows, layout$line[found]))))
  }
  abort_file(how, sprintf(
    "Row %d is named %s in column %s, like a summary of the others.",
    layout$line[found[1]], quoted_cell(ids[found[1]]), column
  ), sprintf("Set `%s` to leave it out, or `n_max = %d` to keep it.", fix, last))
}

# A comment that holds numbers may be a row that was put aside, or one with such a name.
check_commented_rows <- function(ids, column, layout, how) {
  found <- which(is_comment(ids))
  if (is.null(how$id) && length(found) > 0 && length(found) <= length(ids) / 2) {
    abort_file(how, sprintf(
      "Row %d is named %s in column %s, like a comment, but holds numbers.",
      layout$line[found[1]], quoted_cell(ids[found[1]]), column
    ), sprintf(
      "Set `drop_rows = %s` to leave it out, or `id = %d` to keep it.",
      as_code(sort(c(how$drop_rows, layout$line[found]))), layout$id
    ))
  }
}

# Stops at names that are absent, or are more likely data. Gives a note, or NULL.
check_row_names <- function(ids, layout, how) {
  if (is.null(ids)) {
    return(NULL)
  }
  column <- column_label(layout$names, layout$id)
  if (how$samples == "rows" && any(ids == "")) {
    abort_file(
      how, sprintf("Row %d has no name in column %s.", layout$line[match("", ids)], column),
      "Name the sample, or choose another column with `id`. `n_max` leaves out the last rows."
    )
  }
  check_commented_rows(ids, column, layout, how)
  unannounced <- is.null(how$id) && !is_id_heading(layout$names[layout$id])
  c(
    check_summary_rows(ids, column, layout, how),
    if (unannounced) check_numeric_names(ids, column, layout, how)
  )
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
