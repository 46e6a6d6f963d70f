#!/usr/bin/env bash
# Writes the ZIP into build/, with the libraries for this system and for the platforms given: by default, Windows.
# Usage: scripts/package.sh [win-amd64] [darwin-arm64] [linux-aarch64]
set -euo pipefail
cd "$(dirname "$0")/.."

(($#)) || set -- win-amd64
scripts/build.sh
others=
for platform in "$@"; do
    scripts/cross-build.sh "$platform"
    others+="${others:+;}$PWD/build/$platform/plugins/spatial_potential/lib;spatial_potential/lib"
done
cd build
cpack -G ZIP -D CPACK_INSTALLED_DIRECTORIES="$others"
