#!/usr/bin/env bash
# Compiles, without running it, the QGIS part against Qt 6 and conda-forge's headers of QGIS 3.44, and the engine with
# Clang 19 and libc++. Needs micromamba. Usage: scripts/check-portability.sh [folder of the environment]
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install.sh build portability
prefix=$(realpath -m "${1:-build/conda-3.44-env}")
[[ -d $prefix/include/qgis ]] || micromamba create -y -p "$prefix" -c conda-forge qgis=3.44

options=(-G Ninja -DCMAKE_BUILD_TYPE=None -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=100)
cmake -B build/qt6 "${options[@]}" -DPOTENTIAL_QT6=ON -DQGIS_INCLUDE_DIR="$prefix/include/qgis"
# That QGIS itself is on Qt 5, so nothing is linked.
cmake --build build/qt6 --target \
    {processing/CMakeFiles/potential_processing,plugin/CMakeFiles/spatial_potential_native}.dir/Unity/unity_0_cxx.cxx.o

# Boost 1.74 does not know that libc++ has dropped std::unary_function.
cmake -B build/libc++ "${options[@]}" -DPOTENTIAL_PLUGIN=OFF -DCMAKE_CXX_COMPILER=clang++-19 \
    -DCMAKE_CXX_FLAGS="-stdlib=libc++ -DBOOST_NO_CXX98_FUNCTION_BASE"
cmake --build build/libc++
