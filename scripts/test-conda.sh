#!/usr/bin/env bash
# Tests the plugin that is built already in conda-forge's QGIS, 3.44 unless another version is given. Needs micromamba.
# Usage: scripts/test-conda.sh [version] [pytest's arguments]
set -euo pipefail
cd "$(dirname "$0")/.."
. scripts/tools.sh

version=${1:-3.44}
from_conda "qgis-$version" "qgis=$version" pytest scipy
micromamba run -p "$POTENTIAL_TOOLS/qgis-$version" python -m pytest -q tests/processing "${@:2}"
