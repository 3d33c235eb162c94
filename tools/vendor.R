# Packs the locked Rust crates into src/rust/vendor.tar.xz, for a tarball that installs offline,
# and lists their authors and licences in inst/COPYRIGHTS. Run it from the checkout's root.
# It needs cargo, GNU tar, xz and jsonlite.

platforms <- c(
  outer(c("x86_64", "aarch64"), c("-unknown-linux-gnu", "-unknown-linux-musl"), paste0),
  outer(c("x86_64", "aarch64"), "-apple-darwin", paste0),
  "x86_64-pc-windows-gnu", "aarch64-pc-windows-gnullvm", "x86_64-unknown-freebsd",
  # Build scripts and macros are compiled for the toolchain's own platform.
  "x86_64-pc-windows-msvc"
)
licence_files <- "(^|/)(licen[cs]e|unlicense|copying|copyright|notice|authors)[^/]*$"

run <- function(program, ...) {
  output <- system2(program, shQuote(c(...)), stdout = TRUE)
  if (!is.null(attr(output, "status"))) stop(program, " failed.", call. = FALSE)
  invisible(output)
}

cargo <- function(command, ...) {
  run("cargo", command, "--quiet", "--locked", "--manifest-path", "src/rust/Cargo.toml", ...)
}

# The folder names of the crates that an install compiles on some platform.
built_crates <- function() {
  lines <- cargo("tree", "--edges=normal,build", "--prefix=none", paste0("--target=", platforms))
  unique(sub("^(\\S+) v(\\S+).*", "\\1-\\2", lines))
}

check_rust_version <- function(crates, declared) {
  for (crate in crates) {
    needed <- crate$rust_version
    if (!is.null(needed) && numeric_version(needed) > paste0(declared, ".0")) {
      stop(crate$name, " needs Rust ", needed, ", past ", declared, ".", call. = FALSE)
    }
  }
  requirements <- read.dcf("DESCRIPTION", "SystemRequirements")
  if (!grepl(paste0("rustc (>= ", declared, ")"), requirements, fixed = TRUE)) {
    stop("DESCRIPTION must ask for rustc ", declared, ", as Cargo.toml does.", call. = FALSE)
  }
}

# What a build reads: the code outside tests, benchmarks and examples, and the files it includes.
needed_files <- function(folder, files) {
  code <- files[endsWith(files, ".rs") & !grepl("^(tests|benches|examples|ci)/", files)]
  text <- unlist(lapply(file.path(folder, code), readLines, warn = FALSE))
  includes <- grep("include_(str|bytes)!", text, value = TRUE, useBytes = TRUE)
  is_included <- function(file) any(grepl(basename(file), includes, fixed = TRUE))
  c(code, Filter(is_included, files), grep(licence_files, files, ignore.case = TRUE, value = TRUE))
}

# Cargo wants a manifest for every locked crate, so one that is never built stays as an empty stub.
trim_crate <- function(folder, is_built) {
  path <- function(...) file.path(folder, ...)
  checksum <- jsonlite::read_json(path(".cargo-checksum.json"))$package
  files <- list.files(folder, recursive = TRUE, all.files = TRUE)
  unlink(path(setdiff(files, c("Cargo.toml", if (is_built) needed_files(folder, files)))))
  if (!is_built) {
    dir.create(path("src"), showWarnings = FALSE)
    file.create(path("src", "lib.rs"))
  }
  manifest <- readLines(path("Cargo.toml"))
  is_header <- startsWith(manifest, "[")
  table <- c("", manifest[is_header])[cumsum(is_header) + 1]
  dropped <- table %in% c("[[test]]", "[[bench]]", "[[example]]", "[[bin]]")
  writeLines(manifest[!dropped], path("Cargo.toml"))
  writeLines(sprintf('{"files":{},"package":"%s"}', checksum), path(".cargo-checksum.json"))
}

credit <- function(crate, folder) {
  authors <- trimws(sub("<.*", "", unlist(crate$authors)))
  if (length(authors) == 0) authors <- paste("the contributors to", crate$name)
  texts <- grep(licence_files, list.files(folder), ignore.case = TRUE, value = TRUE)
  c(
    "", paste(crate$name, crate$version),
    paste("  Authors:", paste(authors, collapse = ", ")),
    paste("  Licence:", crate$license),
    if (length(texts) > 0) paste("  Notices:", toString(sort(texts, method = "radix"))),
    if (!is.null(crate$repository)) paste("  Source: ", crate$repository)
  )
}

write_copyrights <- function(crates, vendor) {
  lines <- c(
    "ppd is compiled with the Rust crates below, whose copyright is their authors'. The source",
    "package holds their code, and the notices named here, in src/rust/vendor.tar.xz.",
    "tools/vendor.R writes this file.",
    unlist(Map(credit, crates, file.path(vendor, names(crates))))
  )
  writeLines(enc2utf8(lines), "inst/COPYRIGHTS", useBytes = TRUE)
}

# Like files lie together, which compresses best. Fixed dates and owners make it repeatable.
pack <- function(stage, archive) {
  files <- list.files(stage, recursive = TRUE, all.files = TRUE)
  family <- ifelse(endsWith(files, ".rs"), sub("-[0-9][^/]*", "", files), basename(files))
  listing <- tempfile()
  writeLines(files[order(endsWith(files, ".rs"), family, files, method = "radix")], listing)
  run(
    "tar", "--create", "--file", archive, "--directory", stage, "--files-from", listing,
    "--format=ustar", "--owner=0", "--group=0", "--numeric-owner", "--mode=644",
    "--mtime=2020-01-01 00:00Z", "--use-compress-program=xz -T1 --lzma2=preset=9e,dict=32MiB,pb=0"
  )
}

packages <- jsonlite::parse_json(cargo("metadata", "--format-version=1"))$packages
names(packages) <- vapply(packages, function(x) paste0(x$name, "-", x$version), character(1))
is_ours <- vapply(packages, function(x) is.null(x$source), logical(1))
crates <- packages[sort(intersect(names(packages)[!is_ours], built_crates()), method = "radix")]
check_rust_version(crates, packages[is_ours][[1]]$rust_version)

stage <- tempfile()
vendor <- file.path(stage, "vendor")
cargo("vendor", "--versioned-dirs", "--respect-source-config", vendor)
folders <- list.files(vendor)
for (name in folders) trim_crate(file.path(vendor, name), name %in% names(crates))
stopifnot(file.copy("src/rust/Cargo.lock", vendor))
write_copyrights(crates, vendor)

archive <- "src/rust/vendor.tar.xz"
pack(stage, archive)
cat(sprintf(
  "%s: %d crates and %d stubs in %.2f MB\n",
  archive, length(crates), length(folders) - length(crates), file.size(archive) / 1e6
))
