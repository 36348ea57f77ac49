#!/bin/sh
# Usage: tarball.sh FOLDER [--vendor]. Builds the source tarball in FOLDER.
set -eu

root=$(pwd)
mkdir -p "$1"
cd "$1"
rm -rf ltmrs ltmrs_*.tar.gz
mkdir ltmrs

# R CMD build would copy the gigabytes that cargo leaves before it reads .Rbuildignore.
tar -C "$root" -cf - --exclude=./.build --exclude=./.git --exclude=./src/rust/target . |
  tar -C ltmrs -xf -

if [ "${2:-}" = --vendor ]; then
  (
    cd ltmrs
    Rscript tools/dev/vendor.R
  )
  # Vendored crates are compiled anew, and would only crowd the shared directory.
  unset CARGO_TARGET_DIR
fi

R CMD build --no-manual ltmrs
rm -rf ltmrs
ls "$(pwd)"/ltmrs_*.tar.gz
