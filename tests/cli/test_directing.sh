#!/usr/bin/env bash
# Keyframes, shapes and waypoints that are given on the command line.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

test_what_a_late_keyframe_needs_is_checked_before_the_first_step() {
    local late=(starling -n 5 --set keyframe.k.time=99999)
    ffmpeg -v error -f lavfi -i color=s=16x16 -frames:v 3 short.mp4
    refused 2 "keyframe 'k': cannot open 'none.png'" run "${late[@]}" --set shape.a.end=5 --set keyframe.k.shape.a.image=none.png
    local shot=(render "${late[@]}" --size 8x8 --fps 0.001 --frames 200)
    refused 2 "cannot open 'none.png'" "${shot[@]}" --set keyframe.k.look.background=none.png
    refused 2 "video has 3 frames" "${shot[@]}" --set keyframe.k.look.background=short.mp4
    # The slowest speed glides past the fastest, though it is under it at every keyframe.
    refused 2 "between keyframes" run "${late[@]}" --set starling.max_speed=3 --set keyframe.k.starling.min_speed=25 --set keyframe.k.starling.max_speed=26 \
        --set keyframe.j.time=30000 --set keyframe.j.starling.max_speed=8
}

test_a_shape_fills_a_light_or_coloured_picture() {
    local disc='circle 30,20 30,4' name
    hash_with() { "$sturnus" run -n 200 --steps 40 --hash --set shape.a.image="$1" --set shape.a.mask="$2" 2>log; }
    convert -size 60x40 xc:white +antialias -fill black -draw "$disc" black.png
    convert -size 60x40 xc:none +antialias -fill white -draw "$disc" white.png
    convert -size 60x40 xc:white +antialias -fill orange -draw "$disc" on_white.png
    convert -size 60x40 xc:black +antialias -fill white -draw "$disc" on_black.png
    convert -size 60x40 xc:none +antialias -fill orange -draw "$disc" -fill black -draw 'circle 30,20 30,16' two.png
    for name in "white.png auto" "on_white.png auto" "on_black.png light" "on_black.png opaque" "two.png opaque"; do
        same "$name $(hash_with "${name% *}" "${name#* }")" "$name $(hash_with black.png auto)"
        lacks log mask
    done
    [[ $(hash_with two.png auto) != "$(hash_with two.png opaque)" ]] || fail "auto took the orange"
    hash_with two.png auto >out
    holds log "mask = opaque fills all of it"
}

test_a_waypoint_at_the_start_or_under_the_ground_is_not_missed_in_silence() {
    "$sturnus" run starling -n 500 --set 'waypoint.a.position=100 50 0' --steps 0 --stats - -q >stats
    same "$(tail -1 stats | awk -F, '{ print ($3 - 100) ^ 2 + ($4 - 50) ^ 2 + $5 ^ 2 < 4 }')" 1
    refused 2 "from the waypoint at time 0" run boids --set 'waypoint.a.position=40 0 0'
    "$sturnus" run starling -n 5 --set waypoint.a.time=60 --set 'waypoint.a.position=0 -90 0' --steps 0 -q 2>log
    holds log "below the ground"
}

run_tests
