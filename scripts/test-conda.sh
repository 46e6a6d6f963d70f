#!/usr/bin/env bash
# Tests the plugin that is built already in conda-forge's QGIS, 3.44 unless another version is given. Needs micromamba.
# Usage: scripts/test-conda.sh [version] [pytest's arguments]
set -euo pipefail
cd "$(dirname "$0")/.."

version=${1:-3.44}
prefix=${POTENTIAL_TOOLS:-$PWD/build/tools}/qgis-$version
[[ -x $prefix/bin/qgis_process ]] || micromamba create -q -y -p "$prefix" -c conda-forge "qgis=$version" pytest scipy
micromamba run -p "$prefix" python -m pytest -q tests/processing "${@:2}"
