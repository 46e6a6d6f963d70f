#!/usr/bin/env bash
# Builds the plugin in build/plugins/spatial_potential. Arguments go to CMake.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install.sh build
# A new folder compiles its sources in batches, which is about twice as fast. An existing one keeps its settings.
fresh=()
[[ -f build/CMakeCache.txt ]] || fresh=(-G Ninja -DCMAKE_UNITY_BUILD=ON)
cmake -B build "${fresh[@]}" "$@"
cmake --build build --parallel "$(nproc)"
