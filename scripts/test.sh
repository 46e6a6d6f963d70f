#!/usr/bin/env bash
# Builds everything with warnings as errors, and runs the engine's tests and those through QGIS. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install.sh build test
scripts/build.sh -DPOTENTIAL_TESTS=ON -DPOTENTIAL_WERROR=ON
ctest --test-dir build --output-on-failure
# Only the system's Python has PyQGIS.
/usr/bin/python3 -m pytest -q tests/processing "$@"
