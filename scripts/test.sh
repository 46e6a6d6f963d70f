#!/usr/bin/env bash
# Builds everything, and runs the engine's tests and those through QGIS. Arguments go to pytest.
# With POTENTIAL_WERROR=ON, as in CI, a compiler's warning is an error.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install.sh build qgis test
scripts/build.sh -DPOTENTIAL_TESTS=ON -DPOTENTIAL_WERROR="${POTENTIAL_WERROR:-OFF}"
cmake --build build --target package
ctest --test-dir build --output-on-failure
# Only the system's Python has PyQGIS.
/usr/bin/python3 -m pytest -q tests/processing "$@"
