#!/usr/bin/env bash
# The installed tree and the Debian package, used from elsewhere.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"
build=$(dirname "$sturnus")

test_an_installed_tree_can_be_moved_and_built_against() {
    cmake --install "$build" --prefix "$PWD/first" >/dev/null
    mv first moved
    local expected library command option flags
    expected=$(moved/bin/sturnus run starling -n 1000 --save-birds - -q | sed -n 2,4p | cut -d, -f1-4)
    library=$(find "$PWD/moved" -name libsturnus.so)
    read -ra flags <<<"$(PKG_CONFIG_PATH=$(dirname "$library")/pkgconfig pkg-config --cflags --libs sturnus)"
    cc -std=c11 -pedantic -Wall -Werror moved/share/doc/sturnus/examples/flock.c "${flags[@]}" -o flock
    same "$(LD_LIBRARY_PATH=$(dirname "$library") ./flock)" "$expected"
    cmake -S moved/share/doc/sturnus/examples -B example "-DCMAKE_PREFIX_PATH=$PWD/moved" >/dev/null
    cmake --build example >/dev/null
    same "$(example/flock)" "$expected"
    same "$(nm -D --defined-only "$library" | awk '!/ sturnus_/')" ""

    # shellcheck source=packaging/completion.bash
    source moved/share/bash-completion/completions/sturnus
    completed() {
        COMP_WORDS=(sturnus "$@") COMP_CWORD=$#
        _sturnus "$sturnus" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
        echo "${COMPREPLY[*]}"
    }
    same "$(completed ren) $(completed run vic) $(completed run --backend o) $(completed run boids --set boids.max)" "render vicsek opencl boids.max_speed="
    for command in $(completed ""); do
        [[ $command != --* ]] || continue
        for option in "$command" $(completed "$command" --); do holds moved/share/man/man1/sturnus.1 "${option//-/\\-}"; done
    done
}

test_the_package_renders_without_the_checkout() {
    cpack --config "$build/CPackConfig.cmake" -B "$PWD" >/dev/null
    dpkg-deb --field sturnus_*.deb Depends >depends
    holds depends libinih
    dpkg-deb --extract sturnus_*.deb root
    ldd root/usr/bin/sturnus >libraries
    holds libraries "$PWD/root"
    ! grep -aqF "$repository" root/usr/bin/sturnus root/usr/lib/libsturnus.so || fail "the package mentions the checkout"
    root/usr/bin/sturnus render starling -n 100 --size 64x36 --start 0 --frames 1 -o frames -q
    holds frames/frame_000000.png PNG
}

run_tests
