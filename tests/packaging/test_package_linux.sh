#!/usr/bin/env bash
# The Linux archive and wheel, in a root that holds nothing but glibc 2.17, and on this machine's display.
# shellcheck source=tests/support/window.sh
source "$(dirname "$0")/../support/window.sh"
# shellcheck source=tests/packaging/package.sh
source "$(dirname "$0")/package.sh"
make_package linux

# Makes the folder `root`, with the archive in /sturnus. It has no /proc, no /dev and no shell.
make_bare_root() {
    mkdir -p root/{lib64,tmp}
    cp -L "$tools"/old-glibc/*/sysroot/lib64/{ld-linux-x86-64.so.2,lib{c,m}.so.6,lib{dl.so.2,pthread.so.0,rt.so.1,util.so.1}} root/lib64
    cp -r "$unpacked" root/sturnus
}

in_root() {
    local as_root=()
    ((EUID == 0)) || as_root=(unshare --map-root-user)
    env -i HOME=/tmp LANG=C.UTF-8 PYTHONUTF8=1 PYTHONPATH=/site LD_LIBRARY_PATH=/python/lib "${as_root[@]}" /usr/sbin/chroot root "$@"
}

test_it_needs_only_glibc_2_17() {
    local file
    for file in "$unpacked"/{sturnus,lib/libsturnus.so}; do
        same "$(objdump -p "$file" | awk '$1 == "NEEDED" && $2 !~ /^(lib(c|m|dl|pthread|rt)[.]|ld-linux)/')" ""
        same "$({ objdump -p "$file" | grep -o 'GLIBC_[0-9.]*'; echo GLIBC_2.17; } | sort -V | tail -1)" GLIBC_2.17
    done
}

test_the_program_works_in_a_bare_root() {
    if is_missing old-glibc; then return; fi
    make_bare_root
    in_root /sturnus/sturnus devices >out
    holds out "$(widest_vectors)"
    "$sturnus" scene falcon | iconv -t UTF-16 >root/tmp/wide.ini
    local shot=(-n 500 --start 0.5 --size 160x90 --frames 2 -q)
    in_root /sturnus/sturnus render /tmp/wide.ini "${shot[@]}" -o /tmp/frames
    "$sturnus" render root/tmp/wide.ini "${shot[@]}" -o frames
    diff -r frames root/tmp/frames
    if in_root /sturnus/sturnus view 2>err; then fail "a window opened"; fi
    holds err "libraries of X11 or Wayland"
    if in_root /sturnus/sturnus render -o /tmp/a.mp4 2>err; then fail "it made a video"; fi
    holds err "cannot start ffmpeg"
}

test_the_wheel_works_in_a_bare_root() {
    if is_missing old-glibc || is_missing old-python; then return; fi
    make_bare_root
    mkdir root/{python,dev}
    cp -a "$tools"/old-python/{bin,lib} root/python
    cp -r "$tools/old-numpy" root/site
    head -c 4096 /dev/urandom >root/dev/urandom # Python cannot start without this.
    python3 -m pip install --quiet --no-deps --target root/site "$wheel"
    cp -r "$repository"/tests/{packaging,released} root/tmp
    in_root /python/bin/python3.11 /tmp/packaging/check_package.py /sturnus/sturnus >out
    holds out "$(widest_vectors)"
}

test_ffmpeg_is_found_beside_the_program_and_opencl_at_run_time() {
    cp "$unpacked/sturnus" .
    ln -s "$(command -v ffmpeg)" ffmpeg
    PATH=/nonexistent ./sturnus render -n 100 --start 0 --size 64x36 --frames 3 -q -o a.mp4
    same "$(ffprobe -v error -count_frames -show_entries stream=nb_read_frames -of csv=p=0 a.mp4)" 3
    same "$(./sturnus run boids --steps 3 --hash -q --device pocl)" "$("$sturnus" run boids --steps 3 --hash -q)"
}

test_the_viewer_shows_what_this_build_shows() {
    local program
    for program in "$sturnus" "$unpacked/sturnus"; do
        sturnus=$program open_viewer starling -n 300 --size 640x400 --backend cpu --draw gl
        step_to 1 2
        save p "$(basename "$(dirname "$program")").png"
        close_viewer
    done
    same "$(differing ./*.png)" 0
}

run_tests
