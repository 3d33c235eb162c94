bulk_options <- list(samples = "rows", na = character(), file = "file")

read_by_cell <- function(file, how = bulk_options) {
  table_from_grid(grid_from_text(decode_text(read_bytes(file), how), how), how)$values
}

test_that("the core reads the usual files, and agrees with reading cell by cell", {
  usual <- list(
    long_lines(), long_lines("NA,NULL,#N/A"), long_lines(""), c("Title", "", long_lines()),
    long_lines(row = "\"s%d\",\"%d.5\",NA"), chartr(",.", ";,", long_lines()),
    chartr(",", "\t", long_lines(row = "s%d,1.234,%d.125")), paste0(long_lines(), "\r"),
    c("a,b", long_lines()[-1]), long_lines("s,1,12345678901"), paste0(long_lines(), ","),
    gsub(",", "  ", long_lines()), gsub(",", " , ", long_lines()), c(long_lines(), ",,", ""),
    long_lines("\"a, \"\"b\"\"\",-Inf,1e-3")
  )
  for (lines in usual) {
    file <- file_of(lines)
    expect_true(identical(read_in_bulk(file, bulk_options)$values, read_by_cell(file)))
  }
})

test_that("whatever a row holds, the core gives up or agrees with reading cell by cell", {
  withr::local_seed(1)
  scraps <- c(
    "", " ", "\t", "\r", "\n", ",", ";", ".", "\"", "\"\"", "\\", "#", "-", "+", "e", "1", "234",
    "NA", "nan", "Inf", "infinity", "1e999", "-999", "\u00a0", "\ufeff", "\u03b1", "\032"
  )
  accepted <- replicate(300, {
    sep <- sample(cell_separators, 1)
    cells <- c("s", "1.5", "7")
    at <- sample(3, 1)
    cells[at] <- paste(sample(c(cells[at], sample(scraps, sample(2, 1)))), collapse = "")
    quoted <- runif(3) < 0.3
    cells[quoted] <- paste0("\"", cells[quoted], "\"")
    lines <- chartr(",", sep, c("id,a,b", paste0(strrep("s", 400), 1:50, ",0.25,3")))
    file <- file_of(c(lines, paste(cells, collapse = sep)))
    how <- list(samples = sample(c("rows", "columns"), 1), na = "-999.0", file = "file")
    found <- read_in_bulk(file, how)$values
    if (!is.null(found)) expect_true(identical(found, read_by_cell(file, how)), label = cells[at])
    !is.null(found)
  })
  expect_true(mean(accepted) > 0.2 && mean(accepted) < 0.8)
})

test_that("every double comes back to the last bit, across the pieces that the threads share", {
  withr::local_seed(1)
  view <- matrix(rnorm(2e5) * 10^sample(-300:300, 2e5, TRUE), 2000)
  view[sample(2e5, 300)] <- c(NA, Inf, -Inf)
  dimnames(view) <- list(paste0("s", 1:2000), paste0("f", 1:100))
  cells <- cbind(rownames(view), matrix(sprintf("%.17g", view), 2000))
  rows <- apply(rbind(c("id", colnames(view)), cells), 1, paste, collapse = ",")
  file <- file_of(paste0(rows, sample(c("", "\n", "\n,,"), 2001, TRUE)))
  for (threads in 1:2) {
    withr::local_options(ppd.threads = threads)
    read <- function(...) read_in_bulk(file, utils::modifyList(bulk_options, list(...)))$values
    expect_true(identical(read(), view))
    expect_true(identical(read(samples = "columns"), t(view)))
    expect_true(identical(read(n_max = 1500), view[1:1500, ]))
  }
  expect_true(identical(read_by_cell(file_of(rows[1:51])), view[1:50, ]))
})

test_that("a file that has gone is an error", {
  layout <- read_start(file_of(tidy_lines), bulk_options)$layout
  expect_error(read_body(tempfile(), layout, bulk_options), class = "ppd_error_file")
})

test_that("a fault far into a file is found, and named by its line", {
  faults <- c(
    "s,1", "s,1,2,3", "note", "s,<LOD,1", "s,#DIV/0!,1", "s,1,#REF!", "s,0x1A,1", "s,TRUE,1",
    "s,2024-03-01,1", "s,\"1,234\",1", "\"s,1,2", ",1,2", "s,\"1\"2,3", "s,1e999,1"
  )
  for (line in faults) {
    for (at in c(2500, 3001)) {
      expect_file_error(read_lines(long_lines(line, at)), paste("Row", at))
    }
  }
  expect_file_error(read_lines(long_lines("s,1,TRUE", row = "s%d,%d,")), "Row 2500")
  counts <- chartr(",", ";", long_lines("s,1.000,2", row = "s%d,%d,7"))
  expect_file_error(read_lines(counts), "Row 2500", "either")
})

test_that("names far into a file stay as written", {
  name_in <- function(content) rownames(read_lines(content))[2499]
  expect_identical(name_in(long_lines("\"a \"\"b\"\"\",1,2")), "a \"b\"")
  expect_true(identical(name_in(long_lines("NA,1,2")), "NA"))
  text <- paste0(long_lines("\u00b5,1,2"), "\n", collapse = "")
  expect_identical(name_in(iconv(text, "UTF-8", "CP1252", toRaw = TRUE)[[1]]), "\u00b5")
})

test_that("zero bytes far into a file are refused", {
  for (line in c("s,1.5@@@@7,3", "s,@,3", "s@1,2,3")) {
    bytes <- charToRaw(paste0(long_lines(line), "\n", collapse = ""))
    bytes[bytes == charToRaw("@")] <- as.raw(0)
    expect_file_error(read_lines(bytes), "damaged")
    expect_file_error(read_lines(gzipped(bytes)), "damaged")
  }
})

test_that("the core reads samples in columns as the transpose of samples in rows", {
  for (lines in list(long_lines("s,NaN,NA"), long_lines(row = "s%d,%d,7"))) {
    file <- file_of(lines)
    found <- read_in_bulk(file, utils::modifyList(bulk_options, list(samples = "columns")))
    expect_identical(found$values, t(read_quietly(file)))
    expect_false(any(is.nan(found$values)))
  }
})

test_that("the core starts below a second header or a comment", {
  view <- read_lines(long_lines())
  how <- c(bulk_options, list(drop = NULL, drop_rows = 2L))
  expect_identical(read_in_bulk(file_of(append(long_lines(), "unit,mg,mg", 1)), how)$values, view)
  commented <- file_of(append(long_lines(), "# mg,,", 1))
  expect_identical(read_in_bulk(commented, bulk_options)$values, view)
})

test_that("comments and dropped rows far into a file are left out", {
  view <- read_lines(long_lines())
  expect_identical(read_lines(long_lines("# second batch,,")), view[-2499, ])
  for (row in c(3, 2500)) {
    expect_identical(read_lines(long_lines(), drop_rows = row), view[1 - row, ])
  }
})

test_that("the matrix is made once, with its names and its annotation", {
  skip_if_not(capabilities("profmem"))
  genes <- paste0("g", 1:2000)
  file <- file_of(c(
    paste(c("gene", "symbol", paste0("s", 1:200)), collapse = ","),
    paste0(genes, ",", toupper(genes), strrep(",1.5", 200))
  ))
  log <- withr::local_tempfile()
  utils::Rprofmem(log, threshold = 8 * 2000 * 200)
  view <- suppressMessages(ppd_read_view(file, "columns"))
  utils::Rprofmem(NULL)
  expect_length(grep("^[0-9]", readLines(log)), 1)
  expect_identical(dimnames(view), list(paste0("s", 1:200), genes))
  expect_identical(attr(view, "annotation"), data.frame(symbol = toupper(genes)))
})
