# shellcheck shell=bash
# What the shell tests share. Each takes the program's path, works in a scratch folder, and runs its test_* functions.
set -Eeuo pipefail
shopt -s inherit_errexit

sturnus=$(realpath "$1")
# shellcheck disable=SC2034
repository=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# Sturnus gets a cache of the test's own, and PoCL keeps the one that it has.
export POCL_CACHE_DIR=${POCL_CACHE_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/pocl/kcache} XDG_CACHE_HOME=$scratch/cache
export XDG_STATE_HOME=$scratch/state
export -n ONLY # It chooses among this script's cases, and not among those of a test that the script starts.

fail() {
    echo "FAILED in ${FUNCNAME[*]:1}: $*" >&2
    touch "$scratch/failed"
    exit 1
}

# set -e does not see a command that fails inside "$(...)" in an argument, so each failure also leaves a mark.
trap 'echo "FAILED with code $? in ${FUNCNAME[*]}: $BASH_COMMAND" >&2; touch "$scratch/failed"' ERR

# needs PACKAGE COMMAND...: skips the script unless that command succeeds. Debian 12 has every package, so there it fails.
needs() {
    if "${@:2}" >/dev/null 2>&1; then return; fi
    if grep -qs '^12\.' /etc/debian_version; then fail "$1 is missing; ./run test all installs it"; fi
    echo "Skipped: it needs $1, which ./run test all installs where the system offers it"
    exit 77
}

same() { [[ $1 == "$2" ]] || fail "'$1' is not '$2'"; }
lacks() { if grep -F -- "$2" "$1" >&2 || [[ ! -e $1 ]]; then fail "$1 holds '$2', or is missing"; fi; }
holds() { grep -qF -- "$2" "$1" || fail "$1 lacks '$2': $(head -c 2000 "$1")"; }

# Prints ImageMagick's measure of how two pictures differ. Its exit code 1 only says that they do.
compared() { compare "$@" null: 2>&1 || (($? == 1)); }
# The pixels in which two pictures differ by more than so many per cent.
differing() { compared -metric AE -fuzz "${3:-0}%" "$1" "$2"; }
# colour_at PICTURE X,Y: that pixel as RRGGBB.
colour_at() { convert "$1" -alpha off -depth 8 -format "%[hex:p{$2}]" info: | cut -c1-6; }

# refused CODE WORDS ARGUMENTS...: the program exits with that code, and says those words on standard error.
refused() {
    local code=0
    "$sturnus" "${@:3}" >refused.out 2>refused.err || code=$?
    holds refused.err "$2"
    same "$code" "$1"
}

# set -e also ignores a failure of the a in "a && b", and the result of "! a". Unless an || deals with it, both are refused.
check_for_ignored_failures() {
    local name
    for name in $(compgen -A function); do
        [[ $name != check_for_ignored_failures ]] || continue
        if declare -f "$name" | sed -E "s/'[^']*'|\"[^\"]*\"|\[\[ .* \]\]|\(\(.*\)\)//g; s/\|\| \{.*/||/" |
            grep -vE '^ *(if|elif|while|until) |&&.*\|\||^ *! .*\|\|' | grep -E '&&|^ *! ' >&2; then
            fail "$name ignores a failure; write two lines, or add || fail"
        fi
    done
}

run_tests() {
    local name count=0
    check_for_ignored_failures
    for name in $(compgen -A function test_); do
        [[ -z ${ONLY:-} || $name == *"$ONLY"* ]] || continue
        mkdir "$scratch/$name"
        cd "$scratch/$name"
        echo "$name"
        "$name"
        [[ ! -e $scratch/failed ]] || fail "a command failed in $name"
        count=$((count + 1))
    done
    ((count > 0)) || fail "no test ran"
}
