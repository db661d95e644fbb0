#!/usr/bin/env bash
# The check of dependencies refuses each kind of fault.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/shell.sh"

test_each_wrong_dependency_is_named() {
    local objects=build/CMakeFiles/sturnus_objects.dir
    cp -r "$repository"/{include,kernels,src,bench} .
    mkdir -p $objects
    cp -r "$(dirname "$sturnus")/CMakeFiles/sturnus_objects.dir/src" $objects
    echo '#include "engine/grid.h"' >>src/backend/backend.c
    echo '#include "../models/starling.cl"' >>kernels/draw/tint.h
    echo '#include "cli/commands.h"' >>src/viewer/viewer.c
    echo '#include "base/text.h"' >>bench/report.c
    printf '#include <unistd.h>\n#ifdef _WIN32\nfopen(' >>src/io/film.c
    echo 'void sturnus_step(void), sturnus_draw(void); void retune_search(void) { sturnus_step(); sturnus_draw(); }' | cc -x c -c - -o $objects/src/engine/tuning.c.o
    ! "$repository/tests/layers.sh" build "$PWD" 2>log || fail "it passed"
    local words
    for words in "backend.c must not include src/engine/grid.h" "tint.h must not include kernels/models/starling.cl" \
        "viewer.c must not include src/cli" "report.c must not include src/base" "film.c calls the operating system" \
        "film.c tests for an operating system" "film.c uses a call that differs" "in a ring" "tuning.c must not call src/render"; do holds log "$words"; done
}

run_tests
