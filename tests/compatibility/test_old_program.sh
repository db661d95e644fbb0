#!/usr/bin/env bash
# A program written against a released header keeps working.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"
build=$(dirname "$sturnus")
release=$repository/tests/released/0.1.0

# built_against FOLDER: builds and runs the program with the sturnus.h in that folder.
built_against() {
    cc -std=c11 -Wall -Werror -I "$1" "$release/../old_program.c" "$build/libsturnus.so.0" "-Wl,-rpath,$build" -o program
    ./program "$release/boids.ini"
}

test_a_program_built_against_the_released_header_runs_with_this_library() {
    built_against "$release" >old
    holds old "hash $(awk '$1 == "boids" && $3 == 4 { print $4 }' "$release/hashes.txt")"
    built_against "$repository/include" >new
    diff old new || fail "a struct has changed its size"
}

test_every_released_function_is_still_exported_with_the_same_type() {
    local header name
    nm -D --defined-only "$build/libsturnus.so.0" >exported
    for header in "$repository"/tests/released/*/sturnus.h; do
        for name in $(grep '^STURNUS_API' "$header" | grep -oE 'sturnus_[a-z_]+\(' | tr -d '('); do
            grep -qw "$name" exported || fail "$name is gone"
        done
        # C refuses a second declaration of another type.
        { echo '#include <sturnus.h>'
        sed -n '/^STURNUS_API/{:more; /;/!{N; b more}; p}' "$header"; } >both.c
        holds both.c sturnus_draw_layers
        cc -std=c11 -fsyntax-only -I "$repository/include" both.c
    done
}

# Prints each struct of sizes.c on one line, with its size and the offset of each member, by the header in a folder.
layouts() {
    clang -fsyntax-only -Xclang -fdump-record-layouts -I "$1" sizes.c | sed 's/(unnamed.*)//; s/| struct sturnus_/| sturnus_/' |
        awk -v RS= '{ $1 = $1; print }' | sort
}

test_every_released_struct_keeps_its_layout() {
    local header
    for header in "$repository"/tests/released/*/sturnus.h; do
        { echo '#include <sturnus.h>'
        sed -nE 's/^(} |struct )(sturnus_\w+)(;| \{).*/char \2_size[sizeof(\2)];/p' "$header"; } >sizes.c
        layouts "$(dirname "$header")" >old
        layouts "$repository/include" >new
        holds old launch_birds
        diff old new || fail "a struct has changed since $header"
    done
}

run_tests
