#!/usr/bin/env bash
# The Windows archive and wheel, under Wine. That is not Windows, and its OpenCL is this machine's PoCL.
# shellcheck source=tests/support/window.sh
source "$(dirname "$0")/../support/window.sh"
# shellcheck source=tests/packaging/package.sh
source "$(dirname "$0")/package.sh"
make_package windows -DSTURNUS_TESTS=ON

# Wine needs a UTF-8 locale for names in other scripts. It should not offer to download Mono or Gecko.
export WINEPREFIX=$scratch/wine WINEDEBUG=-all WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe= LC_ALL=C.UTF-8
trap 'wineserver -k; kill $(jobs -p) 2>/dev/null; rm -rf "$scratch"' EXIT
mkdir "$WINEPREFIX"
wineserver -p
wineboot </dev/null >/dev/null 2>&1

linux=$sturnus
sturnus=$scratch/on_wine
printf '#!/bin/sh\nexec wine "%s/sturnus.exe" "$@"\n' "$unpacked" >"$sturnus"
chmod +x "$sturnus"
awkward="小鳥 скворец & 100% ^'\$x"
shot=(-n 400 --start 0.5 --size 160x90 -q)

test_it_needs_only_the_dlls_of_windows_and_asks_for_the_discrete_gpu() {
    local file
    for file in libsturnus.dll sturnus.exe; do
        x86_64-w64-mingw32-objdump -p "$unpacked/$file" >headers
        same "$(awk '/DLL Name/ && tolower($3) !~ /^(api-ms-win-crt-|(kernel32|user32|gdi32|shell32|setupapi|opengl32|imm32)[.])/' headers)" ""
    done
    holds headers NvOptimusEnablement
    holds headers AmdPowerXpressRequestHighPerformance
    "$sturnus" devices >out
    holds out "$(widest_vectors)"
    holds out "Portable Computing Language"
}

test_the_c_tests_pass_and_the_released_scenes_and_rules_fly_as_recorded() {
    local tests=$repository/build/package/windows
    ctest --test-dir "$tests" --output-on-failure --no-tests=error -j 2 | tail -n 60
    wine "$tests/tests/test_released.exe" pocl 0
}

test_pictures_are_linuxs_byte_for_byte() {
    local scene
    for scene in $("$linux" scene | cut -d' ' -f1); do
        "$sturnus" render "$scene" "${shot[@]}" --frames 1 -o "$awkward\\$scene"
        "$linux" render "$scene" "${shot[@]}" --frames 1 -o "linux/$scene"
    done
    diff -r linux "$awkward"
    local raw=(render starling "${shot[@]}" --frames 2 --set look.plumage=0a0a0a --transparent -o -)
    "$linux" "${raw[@]}" >expected
    (($(tr -cd '\n' <expected | wc -c) > 0)) || fail "no byte is 10"
    "$sturnus" "${raw[@]}" | cmp - expected
}

test_a_flight_with_an_image_passes_to_linux_and_back() {
    mkdir -p "$awkward/art" there here
    convert -size 40x20 xc:white -draw 'circle 20,10 26,10' disc.png
    mv disc.png "$awkward/art/disc.png"
    printf '[flock]\r\nmodel = starling\r\nbirds = 300\r\n[shape.a]\r\nimage = art\\disc.png\r\nmask = dark\r\n' >"$awkward/scene.ini"
    sed 's|\\|/|' "$awkward/scene.ini" >"$awkward/linux.ini"
    local outputs=(--every 2 -q --checkpoint there/c --stats there/s.csv --trajectory there/t.npy)
    "$sturnus" run "$awkward\\scene.ini" --steps 4 "${outputs[@]//\//\\}"
    "$linux" run --resume there/c --steps 4 "${outputs[@]}"
    "$sturnus" run --resume "Z:${PWD//\//\\}\\there\\c" --steps 4 "${outputs[@]}"
    "$linux" run "$awkward/linux.ini" --steps 12 "${outputs[@]//there/here}"
    diff -r -x c there here # A checkpoint also says where its run began.
    same "$("$linux" run --resume there/c --steps 3 --hash -q)" "$("$linux" run --resume here/c --steps 3 --hash -q)"
    refused 2 "same file" run --stats 'there\X.csv' --trajectory ./THERE/x.csv
    refused 2 "already exists" run --steps 1 --checkpoint 'there\c'
}

test_bird_files_are_written_found_by_a_pattern_and_analysed() {
    "$sturnus" run starling -n 60 --steps 4 --every 2 -q --save-birds "$awkward.csv" --trajectory ".\\$awkward.pvd"
    local input
    for input in "${awkward}_*.csv" "./$awkward.pvd"; do
        same "$("$sturnus" analyze "$input" --fps 10)" "$("$linux" analyze "$input" --fps 10)"
    done
    "$sturnus" bench -n 2000 --workloads uniform --devices cpu --json -q | jq -e . >/dev/null
}

test_video_goes_out_and_footage_comes_in_with_ffmpeg_beside_the_program() {
    local name
    printf '@echo off\r\n' >ffmpeg.bat
    refused 1 "winget install" render -o a.mp4
    cp "$tools"/windows-packages/imageio_ffmpeg/binaries/ffmpeg-win*.exe "$unpacked/ffmpeg.exe"
    for name in "$awkward".{mp4,mov,webm,gif}; do
        "$sturnus" render starling "${shot[@]}" --frames 3 --fps 25 -o "$name"
        same "$(ffprobe -v error -count_frames -show_entries stream=nb_read_frames -of csv=p=0 "$name")" 3
    done
    head -c 100 "$awkward.mp4" | grep -aq moov || fail "the index is not at the front"
    "$sturnus" render starling "${shot[@]}" --frames 2 --set "look.background=$awkward.mp4" -o over
    "$linux" render starling "${shot[@]}" --frames 2 --set "look.background=$awkward.mp4" -o expected
    same "$(differing over/frame_000001.png expected/frame_000001.png 3)" 0
    refused 1 "cannot encode" render --encoder no_such -o b.mp4
    same "$(find . -name '*.part' -o -name b.mp4)" ""
}

# Now and then the wine process dies of SIGSEGV on this signal, with none of the report that Wine gives of a fault in
# the program. Only that ending is tried again.
test_ctrl_c_leaves_a_checkpoint() {
    local flight steps code
    for _ in 1 2 3; do
        rm -f c s.csv
        "$sturnus" run boids --steps 1000000 --every 50 --checkpoint c --stats s.csv 2>log &
        flight=$! code=0
        eventually test -e c
        kill -INT $flight
        wait $flight || code=$?
        ((code == 139)) || break
    done
    holds log "--resume"
    steps=$(tail -n 1 s.csv | cut -d, -f1)
    same "$("$linux" run --resume c --steps 0 --hash -q)" "$("$linux" run boids --steps "$steps" --hash -q)"
}

test_the_progress_bar_is_redrawn_in_a_console() {
    script -qec "$sturnus run boids -n 50000 --steps 200" /dev/null >log </dev/null
    holds log "200/200"
    (($(grep -o left log | wc -l) > $(grep -c left log))) || fail "each report has a line of its own"
}

test_a_c_program_links_with_the_library() {
    x86_64-w64-mingw32-gcc-win32 -std=c11 -Wall -Werror -I "$unpacked/include" "$unpacked/examples/flock.c" \
        -L "$unpacked/lib" -lsturnus -o "$unpacked/flock.exe"
    same "$(wine "$unpacked/flock.exe" | tr -d '\r')" "$("$(dirname "$linux")/tests/example")"
}

test_the_wheel_works_in_python_for_windows() {
    if is_missing windows-python; then return; fi
    python3 -m pip install --quiet --no-deps --platform win_amd64 --target site "$wheel"
    # Python under Wine needs pipes, and not files, as its standard streams.
    true | PYTHONPATH="site;Z:$tools/windows-packages" WINEPATH="Z:$tools/windows-python/Library/bin" \
        wine "$tools/windows-python/python.exe" "Z:$repository/tests/packaging/check_package.py" "Z:$unpacked/sturnus.exe" 2>&1 | tee out
    holds out "$(widest_vectors)"
}

# window_shot NAME ARGUMENTS...: a screenshot after two steps.
window_shot() {
    open_viewer starling -n 500 --size 640x400 --set camera.zoom=2 --device pocl --draw gl "${@:2}"
    step_to 1 2
    save p "$1"
    close_viewer
}

test_the_viewer_shares_buffers_through_wgl_or_else_copies_them() {
    local driver=$repository/tests/support/windows/stand_in_driver.c name
    sturnus=$linux window_shot linux.png
    window_shot copied.png
    holds log "gl, uploading"
    sed -n 's/^#define \(cl[A-Za-z]*\) .*/\1/p' "$repository/src/base/opencl_library.h" | while read -r name; do
        grep -q "[ *]$name(" "$driver" || echo "FORWARD($name)"
    done | paste -s -d " " >forwarded
    x86_64-w64-mingw32-gcc-win32 -shared -O2 -Wall -Wextra -Werror "-DFORWARDED=$(cat forwarded)" -isystem "$tools/sources/opencl" "$driver" -lopengl32 -o "$unpacked/OpenCL.dll"
    local -x WINEDLLOVERRIDES="$WINEDLLOVERRIDES;opencl=n,b" # Wine would prefer its own, unlike Windows.
    window_shot shared.png
    holds log "gl, shared buffers"
    STAND_IN_FAILS=1 window_shot fallen_back.png
    holds log "clEnqueueAcquireGLObjects failed"
    rm "$unpacked/OpenCL.dll"
    for name in copied shared fallen_back; do same "$name $(differing linux.png $name.png)" "$name 0"; done
}

quits() {
    xdotool key q
    if kill -0 "$viewer" 2>/dev/null; then return 1; fi
}

# `start` gives the program a console of its own, as Explorer does.
test_a_double_click_opens_the_viewer() {
    wine start /wait "Z:$unpacked/sturnus.exe" &
    viewer=$!
    eventually xdotool search --onlyvisible --name '^Sturnus$' >found
    xdotool windowfocus --sync "$(cat found)"
    eventually quits
    wait $viewer
}

run_tests
