#!/usr/bin/env bash
# Builds the ZIP for Linux and Windows into build/, and tests its DLL under Wine. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
. scripts/tools.sh

scripts/install.sh build qgis test wine
scripts/package.sh
scripts/cross-build.sh win-amd64 engine_tests
from_conda python-windows --platform win-64 python=3.12 pytest
rm -rf build/unzipped
/usr/bin/python3 -m zipfile -e "build/spatial_potential.$(sed -n 's/^version=//p' metadata.txt).zip" build/unzipped

python=$POTENTIAL_TOOLS/python-windows
export WINDOWS_PYTHON=$python/python.exe WINEPREFIX=$POTENTIAL_TOOLS/wine WINEDEBUG=-all LC_ALL=C.UTF-8
export WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe="
unzipped=$PWD/build/unzipped

WINEPATH="$unzipped/spatial_potential/lib/win-amd64;$python" wine build/win-amd64/tests/engine_tests.exe | cat
# Packages that are the same on every system were installed where Linux keeps them.
PYTHONPATH="$unzipped;$python/lib/python3.12/site-packages" wine "$WINDOWS_PYTHON" -m pytest -q tests/windows 2>&1 | cat
/usr/bin/python3 -m pytest -q tests/processing/windows "$@"
/usr/bin/python3 tests/benchmarks/windows.py
