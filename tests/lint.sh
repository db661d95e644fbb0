#!/usr/bin/env bash
# Formatting, static analysis, and the kernels as OpenCL C:  tests/lint.sh BUILD [all]
# BUILD has the tests configured. "all" adds the checks of JavaScript, and clang-tidy, which takes minutes.
set -euo pipefail
build=$(realpath "$1")
cd "$(dirname "$0")/.."

folders=(include kernels src tests bench docs examples packaging)
mapfile -t code < <(find "${folders[@]}" -name '*.[ch]' -o -name '*.cl' -o -name '*.cpp' |
    grep -v -e '/released/.*/' -e tests/data/)
mapfile -t scripts < <(find "${folders[@]}" -name '*.sh')

if command -v clang-format-14 >/dev/null; then
    echo "clang-format"
    clang-format-14 --dry-run --Werror "${code[@]}"
else
    echo "clang-format: skipped, since the layout is that of version 14, which this system lacks"
fi

echo "shellcheck"
shellcheck -x run .ci/run packaging/completion.bash "${scripts[@]}"

echo "ruff and mypy"
"$build/tools/python/bin/ruff" check --quiet --no-cache .
"$build/tools/python/bin/ruff" format --quiet --no-cache --diff .
PYTHONPATH=$build/tools/python python3 -m mypy --strict --ignore-missing-imports --cache-dir /dev/null python/sturnus examples bench

if [[ ${2:-} == all ]]; then
    echo "eslint and tsc"
    NODE_PATH=/usr/share/nodejs eslint --format unix src/web/site
    NODE_PATH=/usr/share/nodejs tsc --project src/web
fi

echo "dependencies"
tests/layers.sh "$build"

echo "kernels as OpenCL C 1.2"
for lanes in 1 4 8 16; do
    clang -x cl -cl-std=CL1.2 -target spir64 -Xclang -finclude-default-header -fsyntax-only \
        -pedantic-errors -Wall -Wextra -Wdouble-promotion -Werror -Wno-unused-function -DLANES=$lanes kernels/opencl_entry.h
done

[[ ${2:-} == all ]] || exit 0
echo "clang-tidy"
# tidy PATTERN ARGUMENTS...: checks the files whose system, which is their folder's name or else "any", matches.
tidy() {
    printf '%s\n' "${code[@]}" | grep -E '\.(c|cpp)$' | sed -E 's,.*/(windows|macos)/.*,\1 &,; t; s/^/any /' | sed -n "s/^$1 //p" |
        xargs -P "$(getconf _NPROCESSORS_ONLN)" -I {} clang-tidy --quiet {} "${@:2}" 2>&1 |
        { grep -v 'warnings\? generated' || true; }
}
tidy any -p "$build" --extra-arg=-fthreadsafe-statics
shared=(-std=gnu11 -D_GNU_SOURCE -Iinclude -Isrc -I. -Itests/support -isystem "$build/tools/sources/opencl")
# An older clang answers yes when Apple's headers ask for an environment that it does not know.
tidy macos -- --target=arm64-apple-macos11 "${shared[@]}" '-D__is_target_environment(name)=0' -Wno-builtin-macro-redefined \
    -isystem "$build/tools/zig/ziglang/lib/libc/include/any-darwin-any"
tidy windows -- --target=x86_64-w64-mingw32 "${shared[@]}" -isystem "$build/tools/sources/cmocka/include" -D_UCRT \
    -D_FILE_OFFSET_BITS=64 -D__USE_MINGW_ANSI_STDIO=1 '-DTESTS={0}' -DFORWARDED= -include src/base/windows/libc.h
