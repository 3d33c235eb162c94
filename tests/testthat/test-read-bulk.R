bulk_options <- list(samples = "rows", na = character(), file = "file")

test_that("fread() reads the usual files, and agrees with reading cell by cell", {
  usual <- list(
    long_lines(), long_lines("NA,NULL,#N/A"), long_lines(""), c("Title", "", long_lines()),
    long_lines(row = "\"s%d\",\"%d.5\",NA"), chartr(",.", ";,", long_lines()),
    chartr(",", "\t", long_lines(row = "s%d,1.234,%d.125")), paste0(long_lines(), "\r"),
    c("a,b", long_lines()[-1]), long_lines("s,1,12345678901")
  )
  for (lines in usual) {
    file <- file_of(lines)
    text <- decode_text(read_bytes(file), bulk_options)
    expected <- table_from_grid(grid_from_text(text, bulk_options), bulk_options)
    found <- read_in_bulk(file, bulk_options)
    expect_equal(found[c("values", "ids")], expected[c("values", "ids")], tolerance = 1e-14)
  }
})

test_that("a fault far into a file is found, and named by its line", {
  faults <- c(
    "s,1", "s,1,2,3", "note", "s,<LOD,1", "s,#DIV/0!,1", "s,1,#REF!", "s,0x1A,1", "s,TRUE,1",
    "s,2024-03-01,1", "s,\"1,234\",1", "\"s,1,2", ",1,2"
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

test_that("data.table's options change nothing", {
  withr::local_options(datatable.logical01 = TRUE, datatable.na.strings = "1")
  expect_identical(c(read_lines(c("id,a", "s,1", "t,0"))), c(1, 0))
})

test_that("zero bytes far into a file are refused", {
  for (line in c("s,1.5@@@@7,3", "s,@,3", "s@1,2,3")) {
    bytes <- charToRaw(paste0(long_lines(line), "\n", collapse = ""))
    bytes[bytes == charToRaw("@")] <- as.raw(0)
    expect_file_error(read_lines(bytes), "damaged")
    expect_file_error(read_lines(gzipped(bytes)), "damaged")
  }
})

test_that("fread() reads samples in columns as the transpose of samples in rows", {
  for (lines in list(long_lines("s,NaN,NA"), long_lines(row = "s%d,%d,7"))) {
    file <- file_of(lines)
    found <- read_in_bulk(file, utils::modifyList(bulk_options, list(samples = "columns")))
    expect_identical(found$values, t(read_quietly(file)))
    expect_false(any(is.nan(found$values)))
  }
})

test_that("fread() starts below a second header or a comment", {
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

test_that("columns of any numeric type are bound as R binds them, across the tasks' edges", {
  withr::local_seed(1)
  for (shape in list(c(1, 1), c(9, 5000), c(5000, 9), c(300, 230))) {
    columns <- lapply(seq_len(shape[2]), function(j) {
      if (j %% 3 == 0) sample(c(NA, 1:5), shape[1], TRUE) else c(NaN, rnorm(shape[1] - 1))
    })
    expected <- do.call(cbind, columns)
    expected[is.nan(expected)] <- NA
    bound <- function(turned) {
      core_job("bind_columns", columns = columns, turned = turned, threads = 2L)
    }
    expect_true(identical(bound(FALSE), expected))
    expect_true(identical(bound(TRUE), t(expected)))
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
