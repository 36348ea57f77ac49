#!/bin/sh
# Installs what is missing for building, testing and checking the package. Rust must be there.
set -eu

. tools/require-rust.sh

have() {
  command -v "$1" >/dev/null 2>&1
}

apt_get() {
  if [ "$(id -u)" = 0 ]; then sudo=; else sudo=sudo; fi
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300 "$@"
}

# Installs those of the named Debian packages that exist; the caller checks the outcome.
apt_install() {
  if [ $# = 0 ] || ! have apt-get; then return; fi
  if [ -z "${lists_updated:-}" ]; then
    apt_get update || echo "Some package lists could not be updated." >&2
    lists_updated=yes
  fi
  known=
  for package; do
    if apt-cache show "$package" 2>/dev/null | grep -q '^Version'; then known="$known $package"; fi
  done
  if [ -n "$known" ]; then apt_get install -y --no-install-recommends $known; fi
}

# Each program, with the Debian package that holds it.
wanted=
for pair in Rscript:r-base-dev cc:build-essential pandoc:pandoc qpdf:qpdf tidy:tidy file:file \
  git:git pngquant:pngquant xz:xz-utils; do
  have "${pair%:*}" || wanted="$wanted ${pair#*:}"
done
apt_install $wanted

if ! have Rscript || ! have cc; then
  echo "Install R 4.2 or newer (https://www.r-project.org) and a C compiler, then try again." >&2
  exit 1
fi
for program in pandoc pngquant qpdf; do
  have $program || echo "Install $program before you run 'make check' or 'make dist'." >&2
done

for pair in fmt:rustfmt clippy:clippy; do
  cargo "${pair%:*}" --version >/dev/null 2>&1 ||
    { have rustup && rustup component add "${pair#*:}"; } ||
    echo "Install Rust's ${pair#*:} before you run 'make lint'." >&2
done

# Debian's R packages serve only Debian's own R.
if [ "$(R RHOME)" = /usr/lib/R ]; then
  apt_install $(Rscript tools/dev/packages.R debian-names)
fi
Rscript tools/dev/packages.R install
