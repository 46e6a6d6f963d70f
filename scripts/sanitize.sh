#!/usr/bin/env bash
# Runs the engine's tests under the address and undefined-behaviour sanitizers, and replays the fuzzers' corpus.
# With a number of seconds, each fuzzer then searches for that long; what it finds goes to build/sanitize/found.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install.sh build shared sanitize
cmake -B build/sanitize -G Ninja -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None -DCMAKE_UNITY_BUILD=ON \
    -DPOTENTIAL_PLUGIN=OFF -DPOTENTIAL_TESTS=ON -DPOTENTIAL_SANITIZE=ON -DPOTENTIAL_FUZZ=ON
cmake --build build/sanitize --parallel "$(nproc)" --target engine_tests fuzz_model_file fuzz_numbers
build/sanitize/tests/engine_tests
for target in model_file numbers; do
    fuzzer=(build/sanitize/tests/"fuzz_$target" -artifact_prefix=build/sanitize/)
    "${fuzzer[@]}" -runs=0 "tests/fuzz/corpus/$target"
    if (($#)); then
        mkdir -p "build/sanitize/found/$target"
        "${fuzzer[@]}" -max_total_time="$1" "build/sanitize/found/$target" "tests/fuzz/corpus/$target"
    fi
done
