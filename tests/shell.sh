# shellcheck shell=bash
# What the shell tests share. Each takes the program's path, works in a scratch folder, and runs its test_* functions.
set -euo pipefail

sturnus=$(realpath "$1")
# shellcheck disable=SC2034
repository=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# Sturnus gets a cache of the test's own, and PoCL keeps the one that it has.
export POCL_CACHE_DIR=${POCL_CACHE_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/pocl/kcache} XDG_CACHE_HOME=$scratch/cache

fail() {
    echo "FAILED in ${FUNCNAME[*]:1}: $*" >&2
    exit 1
}

same() { [[ $1 == "$2" ]] || fail "'$1' is not '$2'"; }
holds() { grep -qF -- "$2" "$1" || fail "$1 lacks '$2': $(head -c 2000 "$1")"; }

# refused CODE WORDS ARGUMENTS...: the program exits with that code, and says those words on standard error.
refused() {
    local code=0
    "$sturnus" "${@:3}" >refused.out 2>refused.err || code=$?
    holds refused.err "$2"
    same "$code" "$1"
}

run_tests() {
    local name count=0
    for name in $(compgen -A function test_); do
        [[ -z ${ONLY:-} || $name == *"$ONLY"* ]] || continue
        mkdir "$scratch/$name"
        cd "$scratch/$name"
        echo "$name"
        "$name"
        count=$((count + 1))
    done
    ((count > 0)) || fail "no test ran"
}
