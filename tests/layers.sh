#!/usr/bin/env bash
# Fails unless dependencies run one way; CONTRIBUTING.md has the rules. Takes a folder in which Sturnus is built,
# and the tree to check if that is not this one.
set -euo pipefail
build=$(realpath "$1")
cd "${2:-$(dirname "$0")/..}"

# Each may include only those before it.
layers=(kernels/lanes kernels/data kernels/search kernels/world kernels/models kernels/draw kernels
    src/base src/backend src/scene src/engine src/models src/io src/render src/analysis src/shot)
system_headers='sys/.*|unistd|pthread|sched|signal|spawn|fcntl|dlfcn|dirent|glob|iconv|time|windows'
kernel='^((GROUP_)?KERNEL|STEP_WITHIN_RADIUS)\('
faults=0

fault() {
    echo "$*" >&2
    faults=$((faults + 1))
}

# Sets `rank`; it is 99 outside the library.
rank_of() {
    for rank in "${!layers[@]}"; do [[ $1 != "${layers[rank]}"* ]] || return 0; done
    rank=99
}

may_include() {
    local file=$1 header=$2 own
    [[ $header != */sturnus.h ]] || return 0
    # A .cl file holds kernels, so only the list of them all, and a model's own table, may include one. Both sorts
    # end with pack.cl, and the predators' kernel starts with reduction.cl. The sky shows reflection.cl.
    [[ $header != kernels/*.cl ]] || [[ $file == kernels/program.h || $header == */pack.cl || $header == */reduction.cl || $header == */reflection.cl || $file == "src/models/$(basename "$header" .cl).c" ]] || return 1
    # The rest of the library knows a user's rule only by scene/rule.h.
    [[ $header != src/scene/rule/*.h || $file == src/scene/rule[./]* ]] || return 1
    case $file in
    kernels/draw/*) [[ $header != kernels/models/* ]] || return 1 ;;
    src/app/*) [[ $header == src/app/* || $header == src/base/* ]] && return 0 || return 1 ;;
    src/cli/* | src/viewer/* | src/web/* | bench/*) [[ $header == src/app/* || ${header%/*} == "${file%/*}" ]] && return 0 || return 1 ;;
    src/main.c) [[ $header == */command.h || $header == */commands.h ]] && return 0 || return 1 ;;
    esac
    rank_of "$file"
    own=$rank
    rank_of "$header"
    ((rank <= own))
}

while IFS=: read -r file line; do
    name=${line#*\"} name=${name%%\"*}
    for header in "${file%/*}/$name" "src/$name" "include/$name" "$name"; do [[ ! -f $header ]] || break; done
    [[ $header != *..* ]] || header=$(realpath --relative-to=. "$header")
    may_include "$file" "$header" || fault "$file must not include $header"
done < <(grep -r '^#include "' kernels src bench --include='*.[ch]' --include='*.cl' --include='*.cpp')

while read -r file; do fault "$file calls the operating system, which is for src/base"; done \
    < <(grep -rlE "^#include <($system_headers)\.h>" kernels src bench | grep -v '^src/base/')
while read -r file; do fault "$file uses a call that differs on Windows; src/base/file_system.h has ours"; done \
    < <(grep -rlE '\b(fopen|tmpfile|open_memstream|remove|rename|ftell)\(' src bench --exclude='*.js' | grep -v '^src/base/')
while read -r file; do fault "$file tests for an operating system, which is for src/base"; done \
    < <(grep -rlE '^#.*(_WIN32|__APPLE__|__linux__|__MINGW)' kernels src bench | grep -v -e '^src/base/' -e '^src/viewer/window.c')
while read -r file; do fault "$file holds kernels, so its name ends in .cl"; done < <(grep -rlE "$kernel" kernels --include='*.h')
while read -r file; do fault "$file holds no kernel, so its name ends in .h"; done < <(grep -rLE "$kernel" kernels --include='*.cl')

# The library's files must not call one another in a ring, nor call upward through sturnus.h. Scenes know the
# models only by the table `models`, and the engine knows drawing only by the table `renderer`.
calls=$( (cd "$build/CMakeFiles/sturnus_objects.dir" && find src -name '*.o' -exec nm -Ag {} +) | awk '
    { file = $1; sub(/\.o:.*/, "", file) }
    $(NF - 1) == "U" { wanted[file " " $NF] } $(NF - 1) != "U" { home[$NF] = file }
    END { for (pair in wanted) { split(pair, p, " "); if (p[2] in home && p[2] != "models" && p[2] != "renderer") print p[1], home[p[2]] } }' |
    sort -u | while read -r caller callee; do [[ ! -f $caller || ! -f $callee ]] || echo "$caller $callee"; done)
[[ -n $calls ]] || fault "$build holds no objects of the library"
tsort <<<"$calls" >/dev/null || fault "those files call one another in a ring"
while read -r caller callee; do may_include "$caller" "$callee" || fault "$caller must not call $callee"; done <<<"$calls"

((faults == 0))
