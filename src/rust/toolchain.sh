#!/bin/sh
# Reports the versions of cargo and rustc, or fails and says what to install.
# With --windows-target it prints the Rust target that suits this R for Windows, which it must have.
set -eu
PATH="$PATH:${CARGO_HOME:-${HOME:-}/.cargo}/bin"
needed=$(sed -n 's/^rust-version = "\([0-9.]*\)".*/\1/p' "$(dirname "$0")/Cargo.toml")

refuse() {
  printf '%s\n' "" "ppd needs Rust $needed or newer (cargo and rustc), but $1." "$2" "" >&2
  exit 1
}

install="Install Rust from https://rustup.rs, or from your system's packages if they are new enough,
then restart R and try again."

report() {
  command -v "$1" >/dev/null || refuse "$1 is not on the PATH" "$install"
  version=$("$1" --version) || refuse "\`$1 --version\` failed" \
    "With rustup, run \`rustup default stable\`. Otherwise: $install"
  echo "$version" | awk -v needed="$needed" '{
    split($2, have, "."); split(needed, want, ".")
    exit !(have[1] * 1000 + have[2] >= want[1] * 1000 + want[2])
  }' || refuse "this is $version" "With rustup, run \`rustup update stable\`. Otherwise: $install"
  echo "Using $version"
}

if [ "${1:-}" = --windows-target ]; then
  case $("$R_HOME/bin${R_ARCH_BIN:-}/Rscript" --vanilla -e 'cat(R.version[["arch"]])') in
    aarch64) target=aarch64-pc-windows-gnullvm ;;
    *) target=x86_64-pc-windows-gnu ;;
  esac
  [ -d "$(rustc --print target-libdir --target "$target")" ] ||
    refuse "the target $target is missing" "Run \`rustup target add $target\`, then try again."
  echo "$target"
else
  report cargo
  report rustc
fi
