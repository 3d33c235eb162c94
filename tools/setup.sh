#!/usr/bin/env bash
# Installs what a job needs and the machine lacks.
#
#   tools/setup.sh demo   R, a C compiler, and the Imports in DESCRIPTION
#   tools/setup.sh test   also the Suggests (the default)
#   tools/setup.sh ci     also the linters and what R CMD check needs
#
# With apt it installs the system's packages. Elsewhere, and for an R that is not the system's,
# it names what is missing and fails.
set -euo pipefail
source "$(dirname "$0")/common.sh"

job="${1:-test}"
programs=(cc make)
wanted=(Depends Imports) # fields of DESCRIPTION, or names of R packages
case "$job" in
  demo) ;;
  test) wanted+=(Suggests) ;;
  ci)
    wanted+=(Suggests jsonlite lintr remotes roxygen2)
    programs+=(checkbashisms git ip pandoc pdflatex qpdf shellcheck tidy xz)
    ;;
  *)
    echo "usage: tools/setup.sh [demo|test|ci]" >&2
    exit 2
    ;;
esac

fail() {
  printf '%s\n' "$@" >&2
  exit 1
}

has() { command -v "$1" >/dev/null; }

has_apt() { has apt-get && has dpkg-query; }

# apt's R packages serve only apt's R.
apt_serves_r() { has_apt && { ! has R || [ "$(R RHOME)" = /usr/lib/R ]; }; }

apt_installed() { [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]; }

as_root() {
  if [ "$(id -u)" = 0 ]; then
    "$@"
  elif has sudo; then
    sudo "$@"
  else
    fail "There is no sudo. Run this as root, then try again:" "  $*"
  fi
}

apt_update() {
  [ -n "${apt_is_current:-}" ] || as_root apt-get update -qq
  apt_is_current=true
}

apt_install() {
  echo "Installing $*"
  apt_update
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

check_rust() {
  sh src/rust/toolchain.sh
  if [ "$job" = ci ] && ! { cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1; then
    rustup component add rustfmt clippy || fail "rustfmt or clippy is missing."
  fi
}

packages_of() {
  case "$1" in
    cc) echo gcc ;;
    checkbashisms) echo devscripts ;;
    ip) echo iproute2 ;;
    pdflatex) echo texlive-latex-base texlive-latex-recommended texlive-fonts-recommended ;;
    xz) echo xz-utils ;;
    *) echo "$1" ;;
  esac
}

install_programs() {
  local name missing=()
  if apt_serves_r; then
    for name in r-base-core r-base-dev; do
      apt_installed "$name" || missing+=("$name")
    done
    compgen -G '/usr/lib/*/libopenblas.so.0' >/dev/null || missing+=(libopenblas0-pthread)
  fi
  for name in "${programs[@]}"; do
    has "$name" || read -ra missing <<<"${missing[*]-} $(packages_of "$name")"
  done
  if [ "${#missing[@]}" -gt 0 ]; then
    has_apt || fail "Install these programs, then try again: ${missing[*]}"
    apt_install "${missing[@]}"
  fi
  has Rscript || fail "R is missing. Install it from https://www.r-project.org"
}

install_r_packages() {
  local missing name package packages=()
  missing=$(Rscript tools/missing.R "${wanted[@]}")
  if [ -n "$missing" ] && apt_serves_r; then
    apt_update
    while read -r name _; do
      name=$(tr '[:upper:]' '[:lower:]' <<<"$name")
      for package in "r-cran-$name" "r-bioc-$name"; do
        if apt-cache show "$package" 2>/dev/null | grep '^Package:' >/dev/null; then
          packages+=("$package")
          break
        fi
      done
    done <<<"$missing"
    [ "${#packages[@]}" = 0 ] || apt_install "${packages[@]}"
    missing=$(Rscript tools/missing.R "${wanted[@]}")
  fi
  [ -z "$missing" ] || fail "These R packages are missing or too old for $(command -v R):" \
    "$missing" "Install them with install.packages() or BiocManager::install(), then try again."
}

check_rust
install_programs
install_r_packages
