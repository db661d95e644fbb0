#!/usr/bin/env bash
# Formatting, static analysis, and the kernels as OpenCL C:  tests/lint.sh BUILD [all]
# BUILD has the tests configured. "all" adds clang-tidy, which takes minutes.
set -euo pipefail
build=$(realpath "$1")
cd "$(dirname "$0")/.."

folders=(include kernels src tests bench docs examples)
mapfile -t code < <(find "${folders[@]}" -name '*.[ch]' -o -name '*.cl' -o -name '*.cpp' |
    grep -v -e '/released/.*/' -e tests/data/)
mapfile -t scripts < <(find "${folders[@]}" -name '*.sh')

echo "clang-format"
clang-format --dry-run --Werror "${code[@]}"

echo "shellcheck"
shellcheck -x run .ci/run packaging/completion.bash "${scripts[@]}"

echo "ruff and mypy"
"$build/tools/python/bin/ruff" check --quiet --no-cache .
"$build/tools/python/bin/ruff" format --quiet --no-cache --diff .
PYTHONPATH=$build/tools/python python3 -m mypy --strict --ignore-missing-imports --cache-dir /dev/null python/sturnus examples

echo "dependencies"
tests/layers.sh "$build"

echo "kernels as OpenCL C 1.2"
for lanes in 1 4 8 16; do
    clang -x cl -cl-std=CL1.2 -target spir64 -Xclang -finclude-default-header -fsyntax-only \
        -pedantic-errors -Wall -Wextra -Wdouble-promotion -Werror -Wno-unused-function -DLANES=$lanes kernels/opencl_entry.h
done

[[ ${2:-} == all ]] || exit 0
echo "clang-tidy"
printf '%s\n' "${code[@]}" | grep -E '\.(c|cpp)$' |
    xargs -P "$(getconf _NPROCESSORS_ONLN)" -n 1 clang-tidy --quiet -p "$build" 2>&1 |
    { grep -v 'warnings\? generated' || true; }
