#!/usr/bin/env bash
# Prints every figure of docs/performance.md, in about half an hour. It needs the public data, and a quiet machine.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install.sh build qgis test benchmark
scripts/build.sh -DPOTENTIAL_TESTS=ON
# Most laptops have no more than AVX2. The second setting holds for R too.
export SPATIAL_POTENTIAL_NO_AVX512=1 OPENBLAS_CORETYPE=Haswell
grep -m 1 'model name' /proc/cpuinfo
for name in speed plans streets country scale; do
    /usr/bin/python3 "tests/benchmarks/$name.py"
done
/usr/bin/python3 tests/benchmarks/catchments.py london growth cover
/usr/bin/python3 tests/benchmarks/growth.py 10000 100000
build/tests/shortcuts
