#!/usr/bin/env bash
# The first minute on a card, with PoCL standing in for one. Takes the stand-in GPU too.
# shellcheck source=tests/shell.sh
source "$(dirname "$0")/shell.sh"
stand_in=$(realpath "$2")
export OCL_ICD_VENDORS=pocl.icd
unset DISPLAY WAYLAND_DISPLAY

flock=(boids -n 300 --steps 5 --hash)
expected=$("$sturnus" run "${flock[@]}" --backend cpu -q)

# on_gpu KIND ARGUMENTS...: with a cache in the present folder, and messages in `log`.
on_gpu() { STAND_IN_GPU=$1 XDG_CACHE_HOME=$PWD/cache LD_PRELOAD=$stand_in "$sturnus" "${@:2}" 2>log; }
builds() { grep -c "a build from source" log || true; }

test_a_sound_gpu_is_tried_once_and_nothing_is_compiled_again() {
    same "$(on_gpu sound run "${flock[@]}")" "$expected"
    holds log "OpenCL on NVIDIA Stand-in (GPU"
    local first
    first=$(builds)
    ((first > 0)) || fail "nothing was built"
    same "$(on_gpu slow run "${flock[@]}") $(builds)" "$expected 0" # its new slowness goes unseen
    holds log "OpenCL on NVIDIA Stand-in (GPU"
    truncate -s -9 cache/sturnus/*
    same "$(on_gpu sound run "${flock[@]}") $(builds)" "$expected $first"
}

test_auto_passes_over_a_faulty_or_slow_gpu_and_says_why() {
    local fault
    for fault in "fusing:fuses multiplications" "broken:out of cheese" "blind:could not build" \
        "astray:flew a trial flock differently" "slow:times as fast as 'NVIDIA Stand-in'"; do
        rm -rf cache
        same "$(on_gpu "${fault%%:*}" run "${flock[@]}")" "$expected"
        holds log "using the CPU, since" && holds log "${fault#*:}" && holds log "CPU backend"
    done
}

test_a_named_gpu_never_falls_back_but_is_not_trusted_in_silence() {
    on_gpu fusing run "${flock[@]}" --backend opencl >out
    holds log "fuses multiplications" && holds log "OpenCL on NVIDIA"
    rm -rf cache
    ! on_gpu broken run "${flock[@]}" --backend opencl >out || fail "it ran"
    holds log "out of cheese"
}

test_the_check_reports_a_broken_device_and_exits_1() {
    local code=0
    on_gpu broken devices --check >report || code=$?
    same "$code $(grep -c 'FAILED: .*could not build' report)" "1 7"
}

test_a_card_without_a_driver_is_named_with_what_it_lacks() {
    local card
    for card in 128:10de:2684 129:1002:73bf 130:8086:9a49 131:1af4:1050; do
        IFS=: read -ra card <<<"$card"
        mkdir -p "sys/class/drm/renderD${card[0]}/device" usr/share/misc
        echo "0x${card[1]}" >"sys/class/drm/renderD${card[0]}/device/vendor"
        echo "0x${card[2]}" >"sys/class/drm/renderD${card[0]}/device/device"
    done
    printf '1002  AMD\n\t2684  Another\n10de  NVIDIA Corporation\n# a remark\n\t2684  AD102 [GeForce RTX 4090]\n' >usr/share/misc/pci.ids
    local -x STAND_IN_SYSTEM=$PWD
    LD_PRELOAD=$stand_in "$sturnus" devices >out
    holds out "OCL_ICD_VENDORS limits"
    env -u OCL_ICD_VENDORS LD_PRELOAD="$stand_in" "$sturnus" devices >out
    holds out "NVIDIA AD102 [GeForce RTX 4090] (10de:2684): install nvidia-opencl-icd"
    holds out "AMD (1002:73bf): you may not open /dev/dri/renderD129; join the group render"
    holds out "install intel-opencl-icd"
    same "$(grep -c 'cannot reach' out) $(grep -c 'There is no GPU' out || true)" "3 0"
    LD_PRELOAD=$stand_in "$sturnus" run "${flock[@]}" >out 2>log
    holds log "cannot reach the GPU NVIDIA"
    on_gpu sound devices >out
    same "$(grep -c 'cannot reach' out)" 2
}

run_tests
