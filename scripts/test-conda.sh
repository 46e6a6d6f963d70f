#!/usr/bin/env bash
# Builds and tests against conda-forge's QGIS, 3.44 unless another version is given. Needs micromamba.
# Usage: scripts/test-conda.sh [version] [folder of the environment]
set -euo pipefail
cd "$(dirname "$0")/.."

version=${1:-3.44}
prefix=$(realpath -m "${2:-build/conda-$version-env}")
[[ -x $prefix/bin/qgis_process ]] ||
    micromamba create -y -p "$prefix" -c conda-forge "qgis=$version" armadillo 'libblas=*=*openblas' openblas libhwy \
        tbb-devel nlopt nanoflann libboost-headers nlohmann_json fast_float catch2 pytest scipy

export POTENTIAL_BUILD=$PWD/build/conda-$version
cmake -B "$POTENTIAL_BUILD" -G Ninja -DCMAKE_UNITY_BUILD=ON -DCMAKE_PREFIX_PATH="$prefix" -DPOTENTIAL_TESTS=ON \
    -DCMAKE_{EXE,MODULE}_LINKER_FLAGS="-L$prefix/lib -Wl,-rpath,$prefix/lib"
cmake --build "$POTENTIAL_BUILD" --parallel "$(nproc)"
ctest --test-dir "$POTENTIAL_BUILD" --output-on-failure
micromamba run -p "$prefix" python -m pytest -q tests/processing
