# Sourced by the scripts here and by .ci/run: moves to the checkout's root, and names the
# library that holds the built package and the folder that all cargo builds share.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 1

library="$PWD/.library"
export R_LIBS="$library${R_LIBS:+:$R_LIBS}"
export PPD_TARGET_DIR="${PPD_TARGET_DIR:-$PWD/src/rust/target}"
export CARGO_TARGET_DIR="$PPD_TARGET_DIR"
export PATH="$PATH:$HOME/.cargo/bin"

build_package() {
  echo "Building ppd. The first build compiles its Rust crates, which takes a few minutes."
  mkdir -p "$library"
  R CMD INSTALL --clean --library="$library" .
}
