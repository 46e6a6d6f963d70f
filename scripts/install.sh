#!/usr/bin/env bash
# Installs the Debian packages that are missing from the named groups.
set -euo pipefail

declare -A groups=(
    [build]="g++ cmake make ninja-build qgis libqgis-dev python3-qgis qtbase5-dev libgdal-dev libarmadillo-dev
             libopenblas-dev libhwy-dev libtbb-dev libnlopt-dev libnanoflann-dev libboost-dev nlohmann-json3-dev
             libfast-float-dev dpkg-dev file"
    [test]="catch2 python3-pytest python3-numpy python3-scipy python3-gdal gdal-bin parallel xvfb xauth
            fonts-dejavu-core"
    [lint]="clang-format clang-tidy flake8 mypy shellcheck"
    [sanitize]="clang libclang-rt-dev catch2"
    [debian]="debootstrap git"
    [portability]="clang-19 libc++-19-dev libc++abi-19-dev qt6-base-dev qt6-5compat-dev"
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
