# shellcheck shell=bash
# Driving the real window under Xvfb.
# shellcheck source=tests/support/shell.sh
source "$(dirname "${BASH_SOURCE[0]}")/shell.sh"

unset WAYLAND_DISPLAY
Xvfb -displayfd 3 -screen 0 "${screen:-1000x800}x24" -nolisten tcp -noreset 3>"$scratch/display" 2>"$scratch/xvfb.log" &
trap 'kill $(jobs -p) 2>/dev/null; rm -rf "$scratch"' EXIT

# eventually COMMAND...: waits up to a minute for it to succeed.
eventually() {
    local deadline=$((SECONDS + 60))
    until "$@"; do
        ((SECONDS < deadline)) || fail "timed out on: $*; the log: $(cat log 2>/dev/null)"
        sleep 0.03
    done
}

eventually test -s "$scratch/display"
DISPLAY=:$(cat "$scratch/display")
export DISPLAY

logged() { (($(grep -cE -- "$1" log || true) >= ${2:-1})); }
viewer_logged() {
    if logged "$@"; then return 0; fi
    kill -0 "$viewer" 2>/dev/null || fail "the viewer has gone: $(cat log)"
    return 1
}

# expect PATTERN [TIMES]
expect() { eventually viewer_logged "$@"; }

# Opens a paused window, with the cursor outside it.
open_viewer() {
    rm -f log
    touch log
    xdotool mousemove 990 790
    LD_PRELOAD=${preload:-} "$sturnus" view --paused "$@" 2>log &
    viewer=$!
    expect "paused at step"
    window=$(xdotool search --name '^Sturnus$')
    xdotool windowmove "$window" 0 0 windowfocus --sync "$window"
}

open_kiosk() {
    : >log
    "$sturnus" view --kiosk --backend cpu --threads 1 "$@" 2>log &
    viewer=$!
    expect "^drawing: "
    window=$(xdotool search --name '^Sturnus$')
    xdotool windowfocus --sync "$window"
}

close_kiosk() {
    xdotool key ctrl+shift+q
    wait "$viewer" || fail "exit code $?: $(cat log)"
}

close_viewer() {
    xdotool key q
    wait "$viewer" || fail "exit code $?: $(cat log)"
}

# save KEY NAME: presses the key that saves a screenshot or a scene, and renames the file.
save() {
    local before
    before=$(grep -c '^saved ' log || true)
    xdotool key "$1"
    expect '^saved ' $((before + 1))
    mv "sturnus_001.${2##*.}" "$2"
}

darkness_at_centre() { convert "$1" -gravity center -crop 50x50+0+0 -colorspace Gray -threshold 25% -format '%[fx:round((1-mean)*2500)]' info:; }

step_to() {
    local step
    for ((step = $1; step <= $2; step++)); do xdotool key period; done
    expect "paused at step $2\$"
}
