#!/usr/bin/env bash
# The unattended display over a long time: its memory, an old flock, and a flight that falls behind.
screen=160x100
# shellcheck source=tests/support/window.sh
source "$(dirname "$0")/../support/window.sh"

resident_kilobytes() { awk '/^VmRSS/ { print $2 }' "/proc/$viewer/status"; }

# levels_off COMMAND...: repeats it until the memory stays flat through one run. The heap grows by about 1 MB in the
# first minute, and a leak would grow in every run.
levels_off() {
    local before after
    for _ in 1 2 3 4; do
        before=$(resident_kilobytes)
        "$@"
        after=$(resident_kilobytes)
        echo "memory: $before kB, then $after kB"
        if ((after - before < 50)); then return; fi
    done
    fail "it keeps growing"
}

stir_until_seed() {
    xdotool mousemove $((RANDOM % 160)) $((RANDOM % 100)) key a
    viewer_logged "restarted with seed $1\$"
}

# Stirs the flock through five starts.
fly_half_an_hour() {
    local seed from
    from=$(grep -c restarted log || true)
    for ((seed = from + 2; seed < from + 7; seed++)); do eventually stir_until_seed "$seed"; done
}

test_memory_stays_flat_over_an_hour_of_flight_and_its_restarts() {
    open_kiosk murmuration -n 50 --set camera.pace=60 --set camera.end=400
    fly_half_an_hour
    levels_off fly_half_an_hour
    close_kiosk
    lacks log "starting again"
}

test_a_flock_aged_by_a_month_flies_on() {
    "$sturnus" run starling -n 50 --set flock.dt=100 --steps 26000 --checkpoint old.checkpoint -q
    open_kiosk --resume old.checkpoint --set flock.dt=0.04 --set camera.pace=60
    sleep 5
    import -window root before.png
    levels_off sleep 10
    import -window root after.png
    close_kiosk
    (($(differing before.png after.png) > 20)) || fail "nothing moved"
    lacks log again
    lacks log restarted
}

test_a_flight_that_falls_behind_goes_on_with_fewer_birds() {
    cat >hurried.ini <<'INI'
[flock]
model = vicsek
birds = 1000
# At the last pace this asks for a million steps a second, which no machine can take.
dt = 0.01

[keyframe.hurry]
time = 100
camera.pace = 10000
INI
    open_kiosk hurried.ini --set camera.start=1
    expect "^1000 birds fly in real time"
    expect "fell behind, so it goes on with 500 birds"
    close_kiosk
}

run_tests
