#!/bin/sh
# Builds libppd.a in src/, where make runs it. An argument names the Rust target.
# With vendor.tar.xz the build is offline and stays in this folder. Without it cargo fetches crates.
# PPD_TARGET_DIR names a folder that keeps cargo's work between installs.
set -eu
PATH="$PATH:${CARGO_HOME:-${HOME:-}/.cargo}/bin"
triple=${1:-}
work=${PPD_TARGET_DIR:-$(pwd)/rust/target}

set -- --lib --release --locked --jobs 2 --manifest-path rust/Cargo.toml

if [ -f rust/vendor.tar.xz ]; then
  work="$work/vendored"
  [ -n "${PPD_TARGET_DIR:-}" ] || trap 'rm -rf "$work"; rmdir rust/target 2>/dev/null || true' EXIT
  export CARGO_HOME="$work/cargo"
  rm -rf "$work/vendor"
  mkdir -p "$CARGO_HOME"
  # R unpacks the archive, since not every system has xz or a tar that reads it.
  "$R_HOME/bin${R_ARCH_BIN:-}/Rscript" --vanilla \
    -e 'invisible(utils::untar("rust/vendor.tar.xz", exdir = commandArgs(TRUE), tar = "internal"))' \
    "$work"
  cmp -s rust/Cargo.lock "$work/vendor/Cargo.lock" || {
    echo "src/rust/vendor.tar.xz does not match Cargo.lock. Delete it, or run tools/vendor.R." >&2
    exit 1
  }
  printf '%s\n' '[source.crates-io]' 'replace-with = "vendored"' \
    '[source.vendored]' 'directory = "vendor"' >"$CARGO_HOME/offline.toml"
  set -- "$@" --offline --config "$CARGO_HOME/offline.toml"
fi

if [ -n "$triple" ]; then
  # Rust's GNU toolchain links build scripts with libgcc_eh, which Rtools folds into libgcc.
  mkdir -p "$work/stubs"
  printf '!<arch>\n' >"$work/stubs/libgcc_eh.a"
  export LIBRARY_PATH="$work/stubs${LIBRARY_PATH:+:$LIBRARY_PATH}"
  set -- "$@" --target "$triple"
fi

echo "cargo build $*"
cargo build "$@" --target-dir "$work"
cp "$work/$triple/release/libppd.a" libppd.a
