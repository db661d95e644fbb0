#!/usr/bin/env bash
# Every program that a driver is given is strict OpenCL C 1.2. NVIDIA's compiler refuses extensions that clang allows.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"
print_programs=$(dirname "$sturnus")/tests/print_programs
rules=("$repository"/examples/rules/*.cl "$repository"/tests/released/*/every_name.cl)

# Takes a program's name. Its option -w is left out, since that also silences -pedantic-errors.
is_strict() {
    local options
    read -ra options < <(sed 's/ -w\b//' "$1.options")
    clang -x cl -cl-std=CL1.2 -target spir64 -D__OPENCL_VERSION__=120 -fsyntax-only -Qunused-arguments -pedantic-errors "${options[@]}" "$1.cl"
}

test_every_program_is_strict_opencl_c() {
    local lanes program
    for lanes in 1 8; do
        "$print_programs" "$lanes" "${rules[@]}"
        for program in *.cl; do is_strict "${program%.cl}" || fail "$program, at $lanes lanes, is not strict"; done
        rm ./*.cl
    done
}

test_a_variadic_macro_would_be_seen() {
    "$print_programs" 1
    echo '#define ALL(...) __VA_ARGS__' >>core-0.cl
    if is_strict core-0 2>log; then fail "it passed"; fi
    holds log "variadic macros"
}

run_tests
