# Sourced by other scripts: finds Rust and logs its version, or says what to install and exits.

oldest_rust=1.85

# Sessions started from a desktop icon, as RStudio's are, often lack rustup's directory.
PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"
export PATH

explain_rust() {
  cat >&2 <<EOF

ltmrs needs Rust $oldest_rust or newer (cargo and rustc), but $1.
Install it in one of these ways, then install ltmrs again:
  any system      rustup, from https://rustup.rs (if you have it: rustup update stable)
  Debian 13       sudo apt-get install cargo
  Debian 12       sudo apt-get install cargo-web
  Fedora          sudo dnf install cargo
  macOS           brew install rust
  Windows         rustup, then: rustup target add x86_64-pc-windows-gnu

EOF
  exit 1
}

cargo_version=$(cargo --version 2>/dev/null) || explain_rust "no working cargo was found"
rustc_version=$("${RUSTC:-rustc}" --version 2>/dev/null) || explain_rust "no working rustc was found"

for found in "$rustc_version" "$cargo_version"; do
  echo "$found" | awk -v oldest="$oldest_rust" '{
    split($2, have, "."); split(oldest, need, ".")
    exit (have[1] * 1000 + have[2] < need[1] * 1000 + need[2])
  }' || explain_rust "this is $found"
  echo "using $found"
done
