# Two kinds of damage that fread() reads without a word. It passes over zero bytes, which can join
# two rows into one. And it reads a spreadsheet's marks of a failed calculation as missing values.

spreadsheet_errors <- c("#DIV/0!", "#VALUE!", "#NULL!", "#NAME?", "#NUM!", "#REF!")

# Whether the file has `zero` bytes, and whether it has `errors` that the user did not call missing.
scan_damage <- function(path, how) {
  patterns <- c(list(as.raw(0)), lapply(setdiff(spreadsheet_errors, how$na), charToRaw))
  found <- core_job(
    "scan_file",
    path = enc2native(path.expand(path)), patterns = patterns, threads = resolve_threads(NULL)
  )
  list(zero = found[1], errors = any(found[-1]))
}
