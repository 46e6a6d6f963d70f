#!/usr/bin/env bash
# Checks the format of all C++, and lints all C++, Python and shell.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install.sh build shared test lint
find engine processing tests \( -name '*.cpp' -o -name '*.h' \) -exec clang-format --dry-run --Werror {} +
shellcheck scripts/*.sh .ci/run
/usr/bin/python3 -m flake8 plugin scripts tests
/usr/bin/python3 -m mypy plugin scripts

# Parsing Armadillo's headers takes most of clang-tidy's time, so it reads the sources in large batches.
cmake -B build/lint -G Ninja -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=100 \
    -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON -DPOTENTIAL_STATIC=OFF -DPOTENTIAL_TESTS=ON -DPOTENTIAL_FUZZ=ON >/dev/null
sed -i 's/-fsanitize=fuzzer-no-link//' build/lint/compile_commands.json
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build/lint/compile_commands.json |
    xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy -p build/lint --quiet --config-file=.clang-tidy
