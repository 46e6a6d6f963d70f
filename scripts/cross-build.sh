#!/usr/bin/env bash
# Builds the library for another system, on Debian 12, in build/PLATFORM. The platforms are the files of
# cmake/toolchains. Usage: scripts/cross-build.sh PLATFORM [further targets, such as engine_tests]
set -euo pipefail
cd "$(dirname "$0")/.."
. scripts/tools.sh

platform=${1:-}
case $platform in
win-amd64)
    scripts/install.sh build zig
    from_conda zig zig=0.15.2
    from_conda openblas-windows --platform win-64 --no-deps 'libopenblas=0.3.31=pthreads*'
    ;;
darwin-arm64)
    scripts/install.sh build zig
    from_conda zig zig=0.15.2
    ;;
linux-aarch64)
    scripts/install.sh build arm
    scripts/fetch-debian.sh "$POTENTIAL_TOOLS/arm64" libopenblas-pthread-dev:arm64
    ;;
*)
    echo "The platform must be win-amd64, darwin-arm64 or linux-aarch64." >&2
    exit 2
    ;;
esac

# The libraries that are headers alone serve every system. The rest of /usr/include must stay out of sight.
mkdir -p "$POTENTIAL_TOOLS/headers/include"
ln -sf /usr/include/{armadillo,armadillo_bits,boost,catch2,fast_float,fmt,nanoflann.hpp,nlohmann} \
    "$POTENTIAL_TOOLS/headers/include"

# zig builds its C++ runtime at the first link, which takes minutes, and keeps it here.
export ZIG_GLOBAL_CACHE_DIR=$POTENTIAL_TOOLS/zig-cache ZIG_LOCAL_CACHE_DIR=$POTENTIAL_TOOLS/zig-cache
cmake -B "build/$platform" -G Ninja -DCMAKE_UNITY_BUILD=ON -DCMAKE_TOOLCHAIN_FILE="$PWD/cmake/toolchains/$platform.cmake" \
    -DPOTENTIAL_SOURCES="$PWD/build/sources" -DPOTENTIAL_TESTS=ON
cmake --build "build/$platform" --parallel "$(nproc)" --target spatial_potential "${@:2}"
