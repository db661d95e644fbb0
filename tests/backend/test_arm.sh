#!/usr/bin/env bash
# A build for 64-bit ARM, run under qemu, flies the released hashes and draws the same pictures as this build.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"
build=$(dirname "$sturnus")
libraries=$build/tools/arm64/usr/lib/aarch64-linux-gnu

PKG_CONFIG_LIBDIR=$libraries/pkgconfig PKG_CONFIG_SYSROOT_DIR=$build/tools/arm64 \
    cmake -S "$repository" -B "$build/arm" -G Ninja --log-level=WARNING "-DCMAKE_TOOLCHAIN_FILE=$repository/cmake/aarch64.cmake" \
    -DSTURNUS_OPENCL=OFF -DSTURNUS_VIEWER=OFF -DSTURNUS_WERROR=ON "-DCMAKE_LIBRARY_PATH=$libraries" "-DCMAKE_EXE_LINKER_FLAGS=-Wl,-rpath-link,$libraries"
cmake --build "$build/arm" | tail -n 20

# The loader and the C library must both be the cross compiler's: with a mixture, it hangs.
on_arm() { qemu-aarch64 -L /usr/aarch64-linux-gnu -E "LD_LIBRARY_PATH=/usr/aarch64-linux-gnu/lib:$libraries" "$build/arm/sturnus" "$@"; }

test_the_released_scenes_fly_as_recorded() {
    local release scene birds steps hash
    on_arm devices >out
    holds out NEON
    for release in "$repository"/tests/released/*/; do
        awk '!/^#|checkpoint/ && NF == 4 && $2 * $3 < 200000' "$release/hashes.txt" >flights
        while read -r scene birds steps hash; do
            same "$scene $(on_arm run "$release/$scene.ini" -n "$birds" --steps "$steps" --hash -q)" "$scene $hash"
        done <flights
    done
}

test_every_built_in_scene_is_drawn_alike() {
    local scene
    for scene in $("$sturnus" scene | cut -d' ' -f1); do
        local shot=(render "$scene" -n 200 --start 0.5 --size 96x54 --frames 1 -q --backend cpu)
        on_arm "${shot[@]}" -o "$scene-arm"
        "$sturnus" "${shot[@]}" -o "$scene"
        diff -r "$scene" "$scene-arm"
    done
}

run_tests
