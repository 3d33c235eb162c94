# Sample names: their common key, their faults, and why two sets of them fail to meet.

# Names as plain text. Whole numbers are written in full, and an empty name is NA.
as_names <- function(x) {
  if (inherits(x, "integer64")) rlang::check_installed("bit64", "to read 64-bit identifiers.")
  text <- as_utf8(as.vector(as.character(x)))
  if (is.double(x) && !is.object(x)) {
    whole <- which(is.finite(x) & x == trunc(x))
    text[whole] <- sprintf("%.0f", x[whole])
  }
  if (anyNA(x) || !all(nzchar(text))) text[is.na(x) | !nzchar(text)] <- NA
  text
}

check_sample_key <- function(key, call) {
  if (!is.null(key) && !is.function(key)) {
    hint <- "For example, `function(x) substr(x, 1, 12)` keeps the first 12 characters."
    abort_argument("sample_key", "a function or NULL", key, call, hint)
  }
}

apply_key <- function(names, key, label, call) {
  given <- !is.na(names)
  if (is.null(key) || !any(given)) {
    return(names)
  }
  keys <- withCallingHandlers(key(names[given]), error = function(error) {
    ppd_abort(
      "argument", "{.arg sample_key} failed on the names of {label}.",
      parent = error, call = call
    )
  })
  text <- is.character(keys) || is.factor(keys) || is.numeric(keys)
  if (!text || length(keys) != sum(given)) {
    ppd_abort("argument", c(
      "{.arg sample_key} must return one key for each name.",
      x = "For the {sum(given)} name{?s} of {label}, its result is {describe(keys)}."
    ), call = call)
  }
  keys <- as_names(keys)
  check_key_order(names[given], keys, key, label, call)
  replace(names, given, keys)
}

# A key such as sort() would hand each row another sample's name.
check_key_order <- function(names, keys, key, label, call) {
  again <- rev(as_names(suppressMessages(suppressWarnings(key(rev(names))))))
  if (!identical(again, keys)) {
    ppd_abort("argument", c(
      "{.arg sample_key} must give a name the same key wherever it stands.",
      x = "For {label}, its keys change with the order of the names.",
      i = "Map each name by itself, as {.fn toupper} does. The views need no sorting."
    ), call = call)
  }
}

# Every row with data needs a key of its own.
check_keys <- function(table, call) {
  blank <- which(is.na(table$keys) & !table$absent)
  if (length(blank) > 0) {
    ppd_abort("samples", c(
      "Every sample needs a name.",
      x = "In {table$origin}, these rows have none: {first_few(blank)}.",
      i = if (is.null(table$names) || anyNA(table$names[blank])) {
        "Name them, or remove them."
      } else {
        "{.arg sample_key} made {.val {table$names[blank[1]]}} empty or NA."
      }
    ), call = call)
  }
  keys <- present_keys(table)
  repeated <- unique(keys[duplicated(keys)])
  if (length(repeated) > 0) abort_duplicates(table, repeated, call)
}

abort_duplicates <- function(table, repeated, call) {
  first <- table$keys %in% repeated[1]
  originals <- unique((table$replicates %||% table$names)[first])
  ppd_abort("samples", c(
    if (is.null(table$replicates)) {
      "Each sample must stand once."
    } else {
      "Each sample must stand once, and the sample map has replicates."
    },
    x = "In {table$origin}, {length(repeated)} name{?s} stand{?s/} more than once:
         {first_few(quoted(repeated), 10)}.",
    x = if (length(originals) > 1) "{.val {repeated[1]}} is {first_few(quoted(originals))}.",
    i = if (is.null(table$replicates)) {
      "Keep one row of each, or average them. If the names are elsewhere, set {.arg sample_id}."
    } else {
      "Keep one of each, or average them with {.fn MultiAssayExperiment::mergeReplicates}."
    }
  ), duplicates = repeated, call = call)
}

# The steps that undo what commonly happens to names, in the order in which they must be applied.
name_repairs <- list(
  list(cause = "stray spaces", code = quote(trimws(x, whitespace = "[\\h\\v]"))),
  list(cause = "letter case", code = quote(toupper(x))),
  list(
    cause = "an added X, which read.csv() puts before a leading digit",
    code = quote(sub("^X([0-9])", "\\1", x))
  ),
  list(
    cause = "punctuation, as when read.csv() turns \"-\" into \".\"",
    code = quote(gsub("[[:punct:] ]", "-", x))
  ),
  list(cause = "leading zeros", code = quote(sub("^0+(.)", "\\1", x)))
)

# This step follows the cut of a barcode, whose fields it would shift.
padding_repair <- list(
  cause = "zeros that pad a number",
  code = quote(gsub("(?<![0-9])0+(?=[0-9])", "", x, perl = TRUE))
)

repair_names <- function(names, repairs) {
  for (repair in repairs) names <- eval(repair$code, list(x = names), baseenv())
  names
}

# TCGA's barcodes name the vial, the sample and the patient in this many characters.
tcga_widths <- c(16, 15, 12)

# The cut that makes most barcodes meet, as a list of one repair or none. A cut never splits a
# number, so that "sample_1" is not taken for the start of "sample_12".
barcode_repair <- function(a, b) {
  tcga <- all(startsWith(c(a, b), "TCGA"))
  widths <- sort(unique(c(nchar(a), nchar(b), if (tcga) tcga_widths)), decreasing = TRUE)
  gains <- vapply(widths, function(width) {
    starts <- function(x) {
      joint <- substr(x, width, width + 1)
      ends <- nchar(x) == width | grepl("^.[^[:alnum:]]|^[0-9][[:alpha:]]", joint)
      substr(x[ends], 1, width)
    }
    met <- intersect(starts(a), starts(b))
    if (tcga && width %in% tcga_widths) length(met) else sum(met %in% c(a, b))
  }, integer(1))
  if (max(gains) > length(intersect(a, b))) {
    code <- bquote(substr(x, 1, .(as.double(widths[which.max(gains)]))))
    list(list(cause = "barcodes of different lengths or endings", code = code))
  }
}

# Why names that are in only one of `a` and `b` may still be the same samples, or NULL.
diagnose_names <- function(a, b) {
  if (length(b) == 0) {
    return(NULL)
  }
  readable <- function(x) iconv(x, "UTF-8", "UTF-8", sub = "byte")
  only_a <- readable(setdiff(a[!a %in% b], NA))
  only_b <- if (length(only_a) > 0) readable(setdiff(b[!b %in% a], NA))
  if (length(only_b) == 0) {
    return(NULL)
  }
  partners <- function(repairs) match(repair_names(only_a, repairs), repair_names(only_b, repairs))
  gain <- function(repairs) sum(!is.na(partners(repairs)))
  cut <- barcode_repair(repair_names(only_a, name_repairs), repair_names(only_b, name_repairs))
  repairs <- c(name_repairs, cut, list(padding_repair))
  count <- gain(repairs)
  if (count == 0) {
    return(NULL)
  }
  for (k in rev(seq_along(repairs))) {
    if (gain(repairs[-k]) >= count) repairs <- repairs[-k]
  }
  partner <- partners(repairs)
  first <- which(!is.na(partner))[1]
  nest <- function(inner, repair) do.call(substitute, list(repair$code, list(x = inner)))
  list(
    count = sum(!is.na(partner)),
    causes = paste(vapply(repairs, `[[`, "", "cause"), collapse = "; "),
    example = quoted(c(only_a[first], only_b[partner[first]])),
    key = paste("sample_key = function(x)", deparse1(Reduce(nest, repairs, quote(x))))
  )
}

# Stops if two tables share no name, and warns if spelling keeps some of their samples apart.
compare_names <- function(a, b, call, must_overlap = TRUE) {
  if (all(identical(a$keys, b$keys), !anyNA(a$keys))) {
    return(invisible())
  }
  found <- diagnose_names(a$keys, b$keys)
  advice <- if (!is.null(found)) {
    c(
      i = "The likely cause is {found$causes}: {found$example[1]} against {found$example[2]}.",
      i = "If these are the same sample, correct the names, or use {.code {found$key}}."
    )
  }
  empty <- min(length(a$keys), length(b$keys)) == 0
  if (must_overlap && !empty && all(is.na(match(a$keys, b$keys, incomparables = NA)))) {
    numbered <- isTRUE(a$numbered) || isTRUE(b$numbered)
    ppd_abort("samples", c(
      "No sample name is in both {a$label} and {b$label}.",
      x = "The first has {first_few(quoted(a$keys), 3)}.",
      x = "The second has {first_few(quoted(b$keys), 3)}.",
      advice %||% c(i = if (numbered) {
        "If the numbers are only old row numbers, remove them with {.code rownames(x) <- NULL}."
      } else {
        "Give the samples the same names, or map them to a common key with {.arg sample_key}."
      })
    ), call = call)
  }
  if (!is.null(found)) {
    ppd_warn("sample_names", c(
      "{found$count} sample{?s} of {a$label} may be in {b$label} under another spelling, and
       {cli::qty(found$count)}{?was/were} not matched.",
      advice
    ))
  }
}

# New samples may each have one view, but a forgotten `sample_key` looks just the same.
warn_if_unpaired <- function(tables) {
  keys <- Filter(length, lapply(tables, function(table) setdiff(table$keys, NA)))
  if (length(keys) < 2 || anyDuplicated(unlist(keys, use.names = FALSE))) {
    return(invisible())
  }
  # compare_names() has reported the causes that it knows.
  if (all(lengths(lapply(keys[-1], function(other) diagnose_names(keys[[1]], other))) == 0)) {
    ppd_warn("sample_names", c(
      "No sample name is in two views, so every row was taken as a sample with one view.",
      bullets(paste(quoted(names(keys)), "has", lapply(lapply(keys, quoted), first_few, 3)), "x"),
      i = "If the fit was given a {.arg sample_key}, give it again."
    ))
  }
}
