#!/usr/bin/env bash
# Installs what is missing, builds the package into .library/, and analyses the nutrimouse data.
# An argument names the file for the plot, relative to the checkout.
set -euo pipefail
source "$(dirname "$0")/common.sh"

tools/setup.sh demo
build_package
Rscript tools/demo.R "$@"
