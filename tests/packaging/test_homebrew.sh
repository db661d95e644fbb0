#!/usr/bin/env bash
# What ./run asks of Homebrew, git and CMake on macOS. All are stand-ins here, which only record their arguments.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

stand_in() {
    printf '#!/bin/sh\necho "%s $*" >>"%s/calls"\n%s\n' "$1" "$PWD" "${2:-}" >"bin/$1"
    chmod +x "bin/$1"
}

# shellcheck disable=SC2016 # the stand-ins expand these
test_it_installs_what_is_missing_and_then_builds() {
    mkdir bin
    cp -r "$repository"/{run,packaging} .
    stand_in uname "echo Darwin"
    stand_in cmake
    stand_in apt-get "exit 1"
    stand_in git '[ "$1" != init ] || mkdir -p "$3"'
    if PATH=$PWD/bin:/usr/bin:/bin ./run build 2>err; then fail "it built without Homebrew"; fi
    holds err brew.sh
    stand_in brew 'case $1 in list) printf "cmake\nffmpeg\nglfw3\n" ;; --prefix) echo "/opt/homebrew/opt/$2" ;; esac'
    PATH=$PWD/bin:$PATH ./run build
    holds calls "brew install ninja pkgconf inih libdeflate opencl-headers glfw libepoxy"
    holds calls "-Dopencl_INCLUDE_DIR=/opt/homebrew/opt/opencl-headers/include"
    holds calls "cmake --build $PWD/build"
    lacks calls apt-get
    PATH=$PWD/bin:$PATH ./run build
    same "$(grep -c ' fetch ' calls)" 2
}

run_tests
