#!/usr/bin/env bash
# Tests what configure says about Rust, with stand-ins for cargo and rustc on the PATH.
set -euo pipefail
cd "$(dirname "$0")/.."

bin=$(mktemp -d)
trap 'rm -rf "$bin"' EXIT
for program in sh sed awk dirname; do ln -s "$(command -v "$program")" "$bin"; done

# stand_in PROGRAM VERSION, where the version may also be "absent" or "broken".
stand_in() {
  case $2 in
    absent) rm -f "$bin/$1" && return ;;
    broken) printf '#!/bin/sh\nexit 1\n' >"$bin/$1" ;;
    *) printf '#!/bin/sh\necho "%s %s (0000000 2025-01-01)"\n' "$1" "$2" >"$bin/$1" ;;
  esac
  chmod +x "$bin/$1"
}

# expect SCRIPT CARGO RUSTC STATUS PATTERN
expect() {
  local said status=0
  stand_in cargo "$2"
  stand_in rustc "$3"
  said=$(env -i PATH="$bin" HOME="$bin" sh "$1" 2>&1) || status=$?
  if [ "$status" != "$4" ] || ! [[ $said =~ $5 ]]; then
    printf '%s with cargo %s and rustc %s gave status %s:\n%s\n' "${@:1:3}" "$status" "$said"
    exit 1
  fi
}

needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' src/rust/Cargo.toml)
for script in configure configure.win; do
  expect $script absent absent 1 "Rust $needed or newer.*cargo is not on the PATH.*rustup.rs"
  expect $script "$needed.0" absent 1 "rustc is not on the PATH.*rustup.rs"
  expect $script 1.9.0 1.9.0 1 "this is cargo 1.9.0.*rustup update"
  expect $script "$needed.0" 1.84.1 1 "this is rustc 1.84.1.*rustup update"
  expect $script broken broken 1 "rustup default stable"
done
for version in "$needed.0" 1.200.0-nightly 2.0.0; do
  expect src/rust/toolchain.sh "$version" "$version" 0 "Using cargo $version.*Using rustc $version"
done
echo "A missing, old or broken Rust is refused with advice, and a new one is reported."
