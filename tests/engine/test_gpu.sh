#!/usr/bin/env bash
# The first minute on a card, with PoCL standing in for one. Takes the stand-in GPU too.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"
stand_in=$(realpath "$2")
export OCL_ICD_VENDORS=pocl.icd
unset DISPLAY WAYLAND_DISPLAY

flock=(boids -n 20000 --steps 2 --hash)
expected=$("$sturnus" run "${flock[@]}" --backend cpu -q)

# on_gpu KINDS ARGUMENTS...: with a cache in the present folder, results in `out` and messages in `log`.
on_gpu() {
    POCL_DEVICES=$(sed -E 's/[a-z]+/pthread/g' <<<"$1") STAND_IN_GPU=$1 XDG_CACHE_HOME=$PWD/cache LD_PRELOAD=$stand_in \
        "$sturnus" "${@:2}" >out 2>log
}

# flies_on DEVICE KINDS [ARGUMENTS...]: the flock flies there, with the CPU backend's bits.
flies_on() {
    on_gpu "$2" run "${flock[@]}" "${@:3}"
    holds log "birds, $1"
    holds out "$expected"
}
gpu="OpenCL on NVIDIA Stand-in"

builds() { grep -c "a build from source" log || true; }
trials() { grep -c "GPU: a trial" log || true; }

test_a_sound_gpu_is_tried_once_and_nothing_is_compiled_again() {
    flies_on "$gpu sound (GPU" sound
    local first
    first=$(builds)
    ((first > 0)) || fail "nothing was built"
    same "$(trials)" 1
    flies_on "$gpu" sound
    same "$(builds) $(trials)" "0 0"
    truncate -s -9 cache/sturnus/*
    flies_on "$gpu" sound
    same "$(builds) $(trials)" "$first 1"
}

test_auto_passes_over_a_faulty_or_slow_gpu_says_why_and_remembers() {
    local fault
    for fault in "fusing:fuses multiplications" "broken:out of cheese" "blind:could not build" \
        "astray:flew a trial flock differently" "slow:times as fast as 'NVIDIA Stand-in slow'"; do
        for _ in tried remembered; do
            flies_on "CPU backend" "${fault%%:*}"
            holds log "using the CPU, since"
            holds log "${fault#*:}"
        done
        same "$(builds) $(trials)" "0 0"
    done
}

# By the stand-in's clock, the GPU is worth using from about 7,800 birds.
test_the_choice_follows_the_number_of_birds() {
    on_gpu sound run boids -n 100 --steps 1
    holds log "100 birds, CPU backend"
    if grep -e since -e stand-in log; then fail "a small flock was built for the GPU"; fi
    [[ ! -e cache ]] || fail "a small flock had a trial"
    on_gpu sound run boids -n 7000 --steps 1
    holds log "1.4 times as fast as 'NVIDIA Stand-in sound' for 7000 birds"
    on_gpu sound run boids -n 9000 --steps 1
    holds log "9000 birds, $gpu"
    same "$(trials)" 0
}

# The fast GPU reports half the compute units of the others.
test_among_gpus_the_trial_decides_and_a_failure_leads_to_the_next() {
    flies_on "$gpu fast" "sound fast"
    flies_on "$gpu fast" "sound fast" --backend opencl
    flies_on "$gpu sound" "sound fast" --device 0
    flies_on "$gpu sound" "slow sound"
    if grep since log; then fail "a slower GPU needs no remark"; fi
    flies_on "$gpu sound" "blind sound"
    holds log "using NVIDIA Stand-in sound, since the driver of 'NVIDIA Stand-in blind' could not build"
    flies_on "CPU backend" "broken astray"
}

test_a_rule_takes_the_fastest_opencl_device_for_its_flock() {
    local rule=(run --rule "$repository/examples/rules/boids.cl" --steps 1)
    on_gpu "sound fast cpu" "${rule[@]}" -n 100
    holds log "(not a GPU"
    on_gpu "sound fast cpu" "${rule[@]}" -n 20000
    holds log "$gpu fast"
    on_gpu sound "${rule[@]}" -n 100
    holds log "$gpu sound"
}

test_a_failure_expires_after_a_day_and_a_timing_after_a_week() {
    STAND_IN_FAULT=broken flies_on "CPU backend" sound
    touch -d "23 hours ago" cache/sturnus/*
    flies_on "CPU backend" sound
    holds log "'sturnus devices --check' tries it again"
    touch -d "25 hours ago" cache/sturnus/*
    STAND_IN_FAULT=slow flies_on "CPU backend" sound
    same "$(trials)" 1
    touch -d "6 days ago" cache/sturnus/*
    flies_on "CPU backend" sound
    touch -d "8 days ago" cache/sturnus/*
    flies_on "$gpu" sound
}

test_a_trial_flies_the_kernels_of_its_scene() {
    local -x STAND_IN_SKIPS="run_find_cell_pushes run_find_density_push"
    local scene
    for scene in falcon field; do
        on_gpu sound run $scene -n 20000 --steps 1
        holds log "flew a trial flock differently"
    done
    on_gpu sound run starling -n 20000 --steps 1
    holds log "$gpu"
}

test_the_check_covers_the_sheets_the_density_field_the_reflection_and_a_rule() {
    if STAND_IN_SKIPS="run_find_cell_pushes run_find_density_push run_user_start" STAND_IN_MEMORY="9000000 -4" \
        on_gpu sound devices --check; then fail "it passed"; fi
    same "$(awk '$2 == "FAILED:" { print $1 }' out | xargs)" "murmuration reflection field rule"
    if STAND_IN_SKIPS=run_reflect_birds STAND_IN_MEMORY="9000000 -4" on_gpu sound devices --check; then fail "it passed"; fi
    same "$(awk '$2 == "FAILED:" { print $1 }' out | xargs)" "reflection"
}

test_a_crash_in_a_trial_leads_the_next_start_to_another_device_for_a_day() {
    if STAND_IN_FAULT=crashing on_gpu sound run "${flock[@]}"; then fail "it did not crash"; fi
    for _ in next later; do
        STAND_IN_FAULT=crashing flies_on "CPU backend" sound
        holds log "since the last trial of 'NVIDIA Stand-in sound' never ended"
        holds log "'sturnus devices --check' tries it again"
    done
    touch -d "25 hours ago" cache/sturnus/*
    flies_on "$gpu" sound
    if on_gpu "crashing sound" run "${flock[@]}"; then fail "it did not crash"; fi
    flies_on "$gpu sound" "crashing sound"
}

# begin_trial FAULT: starts a run whose trial gets no answer from the driver, as the process $waiting.
begin_trial() {
    rm -f waiting.log
    STAND_IN_FAULT=$1 POCL_DEVICES=pthread STAND_IN_GPU=sound XDG_CACHE_HOME=$PWD/cache LD_PRELOAD=$stand_in \
        timeout -s KILL 120 env --default-signal=INT,HUP "$sturnus" run "${flock[@]}" 2>waiting.log &
    waiting=$!
    until grep -qs "no answer" waiting.log; do
        kill -0 "$waiting"
        sleep 0.1
    done
}

# stop_trial SIGNAL: that process dies of the signal.
stop_trial() {
    local code=0
    pkill "-$1" -P "$waiting"
    wait "$waiting" || code=$?
    same "$(kill -l $code)" "$1"
}

# By the stand-in's clock, a busy driver has only just begun, and a hanging one has had a minute.
test_a_trial_that_is_stopped_counts_against_the_driver_only_if_it_hung() {
    local signal
    for signal in INT TERM HUP; do
        begin_trial busy
        stop_trial $signal
    done
    begin_trial hanging
    stop_trial INT
    flies_on "CPU backend" sound
    holds log "never ended"
}

test_a_trial_in_another_process_counts_against_the_driver_only_if_it_hangs() {
    begin_trial busy
    touch -d "3 minutes ago" cache/sturnus/*
    flies_on "CPU backend" sound
    holds log "seems to hang in another process"
    touch cache/sturnus/*
    flies_on "$gpu" sound
    stop_trial KILL
    flies_on "$gpu" sound
}

test_a_trial_needs_no_cache() {
    touch cache
    flies_on "$gpu" sound
    same "$(trials)" 1
}

test_the_check_renews_the_trials() {
    if STAND_IN_FAULT=crashing on_gpu sound run murmuration -n 20000 --steps 1; then fail "it did not crash"; fi
    STAND_IN_FAULT=slow flies_on "CPU backend" sound
    on_gpu sound devices --check
    same "$(trials) $(grep -cE '^ +[a-z]+ +NVIDIA Stand-in sound' out)" "9 10" # The evening shares the trial of the murmuration.
    holds out "sharing     not tried"
    flies_on "$gpu" sound
    same "$(trials)" 0
}

test_memory_that_runs_out_at_a_launch_leads_to_the_cpu_at_the_start_and_is_named_later() {
    local code
    for code in -4 -5; do
        # The trial fits, and this flock does not.
        STAND_IN_MEMORY="16000000 $code" on_gpu sound run boids -n 200000 --steps 1
        holds log "out of memory (OpenCL error $code"
        holds log "birds, CPU backend"
        if STAND_IN_MEMORY="16000000 $code" on_gpu sound render boids -n 20000 --frames 1 -o frames; then fail "it drew"; fi
        holds log "birds, $gpu"
        holds log "out of memory (OpenCL error $code while launching a kernel); use fewer birds or pixels"
    done
    rm -r cache
    STAND_IN_MEMORY="1 -4" flies_on "CPU backend" sound
    flies_on "$gpu" sound
}

test_the_benchmark_says_which_cases_have_too_little_memory() {
    local code
    for code in -4 -61; do
        if STAND_IN_MEMORY="1 $code" on_gpu sound bench -n 1000 --workloads uniform --devices 0 --plot bars.svg --force; then fail "it ran"; fi
        same "$(grep -c "did not run: 'NVIDIA Stand-in sound' is out of memory" out)" 2
        lacks out "0 lanes"
        holds bars.svg "uniform, 0, 1000: did not run"
    done
}

test_a_named_gpu_never_falls_back_but_is_not_trusted_in_silence() {
    on_gpu fusing run "${flock[@]}" --backend opencl
    holds log "fuses multiplications"
    holds log "OpenCL on NVIDIA"
    if on_gpu broken run "${flock[@]}" --backend opencl; then fail "it ran"; fi
    holds log "out of cheese"
}

test_the_check_reports_a_broken_device_and_exits_1() {
    local code=0
    on_gpu broken devices --check || code=$?
    same "$code $(grep -c 'FAILED: .*could not build' out)" "1 10"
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
    holds out "install intel-opencl-icd, or install mesa-opencl-icd and set RUSTICL_ENABLE=iris"
    same "$(grep -c 'cannot reach' out) $(grep -c 'There is no GPU' out || true)" "3 0"
    LD_PRELOAD=$stand_in "$sturnus" run "${flock[@]}" >out 2>log
    holds log "cannot reach the GPU NVIDIA"
    on_gpu sound devices
    same "$(grep -c 'cannot reach' out)" 2
}

# calls_added KIND FEW MANY ARGUMENTS...: how many more such calls the command makes with MANY at its end than with FEW.
calls_added() {
    local count totals=()
    for count in "$2" "$3"; do
        STAND_IN_CALLS=1 on_gpu sound "${@:4}" "$count" -n 300 --device 0
        totals+=("$(grep -c "GPU: a $1" log)")
    done
    echo $((totals[1] - totals[0]))
}

# A run waits only to tune its search. A frame waits for the flock's moments, which aim the camera, and for its pixels.
test_the_host_waits_only_for_what_it_needs_and_launches_little() {
    local waits launches
    waits=$(calls_added wait 320 640 run murmuration --steps)
    ((waits > 0 && waits <= 20)) || fail "320 steps waited $waits times"
    launches=$(calls_added launch 320 640 run murmuration --set starling.edge=false --steps)
    ((launches <= 4 * 320)) || fail "320 steps took $launches launches"
    waits=$(calls_added wait 40 80 render murmuration --start 0 --size 64x36 -o - --frames)
    ((waits >= 40 && waits <= 2 * 40 + 5)) || fail "40 frames waited $waits times"
}

run_tests
