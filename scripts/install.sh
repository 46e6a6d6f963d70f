#!/usr/bin/env bash
# Installs the Debian packages that are missing from the named groups.
set -euo pipefail

declare -A groups=(
    [build]="g++ gfortran cmake make ninja-build libarmadillo-dev libopenblas-pthread-dev libnanoflann-dev libboost-dev
             nlohmann-json3-dev libfast-float-dev libfmt-dev python3-markdown dpkg-dev file"
    [qgis]="qgis python3-qgis python3-gdal"
    [shared]="libhwy-dev libtbb-dev libnlopt-dev"
    [test]="catch2 python3-pytest python3-numpy python3-scipy python3-gdal gdal-bin parallel xvfb xauth
            fonts-dejavu-core"
    [lint]="clang-format clang-tidy flake8 mypy shellcheck"
    [sanitize]="clang libclang-rt-dev catch2"
    [zig]="llvm catch2"
    [arm]="g++-aarch64-linux-gnu gfortran-aarch64-linux-gnu qemu-user catch2"
    [wine]="wine wine64"
    [debian]="debootstrap git"
    [benchmark]="r-cran-fields r-cran-gstat r-cran-sp time"
)

missing=()
for group in "$@"; do
    for package in ${groups[$group]}; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
done
((${#missing[@]})) || exit 0

echo "Installing ${missing[*]}"
as_root=()
((EUID == 0)) || as_root=(sudo)
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
