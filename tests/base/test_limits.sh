#!/usr/bin/env bash
# Keeping within the machine's limits, and giving up quickly. Takes the shim that stands in for the system's files.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"
shim=$(realpath "$2")
unset OMP_NUM_THREADS

test_a_containers_quota_sets_the_threads_and_the_memory() {
    mkdir -p proc/self sys/fs/cgroup/jobs/ours
    echo 0::/jobs/ours >proc/self/cgroup
    echo "max 100000" >sys/fs/cgroup/jobs/ours/cpu.max
    echo "80000 100000" >sys/fs/cgroup/jobs/cpu.max
    echo 100000000 >sys/fs/cgroup/jobs/memory.max
    LD_PRELOAD=$shim STAND_IN_SYSTEM=$PWD "$sturnus" run -n 9 --steps 1 --backend cpu 2>log
    holds log ", 1 thread)"
    LD_PRELOAD=$shim STAND_IN_SYSTEM=$PWD refused 2 "it holds about" run -n 2000000 --steps 1 --backend cpu
    grep -qE "about [1-9][0-9]0000, so" refused.err || fail "the number is not rounded to two figures"
}

test_too_many_birds_for_the_address_space_are_refused_with_a_number_that_fits() {
    (
        ulimit -v 4000000
        refused 2 "it holds about" run -n 67108864 --backend cpu
    )
}

# A pipe that never ends shows that the rest is not read.
endless_text() { yes || true; } # it ends when the reader closes the pipe

test_bytes_that_are_not_text_are_refused_from_their_start() {
    refused 2 "not a text file" run --init <(printf 'ab\0\0'
    endless_text)
    refused 2 "not a text file" analyze <(printf 'ab\0\0'
    endless_text)
    refused 2 "not a Sturnus checkpoint" run --resume <(endless_text)
}

test_a_slow_frame_stops_on_a_signal() {
    local i code=0
    for ((i = 0; i < 1000; i++)); do printf '[obstacle.o%d]\ncentre = %d %d 0\n' $i $((i % 40 * 3 - 60)) $((i / 40 - 12)); done >many.ini
    # This frame takes minutes.
    "$sturnus" render many.ini -n 9 --size 8192x8192 --threads 1 --frames 1 --backend cpu -o frames 2>log &
    until [[ -d frames ]]; do sleep 0.05; done
    sleep 0.5
    kill -TERM $!
    wait $! || code=$?
    holds log "interrupted after 0 frames"
    same "$code $(ls -A frames)" "1 "
}

run_tests
