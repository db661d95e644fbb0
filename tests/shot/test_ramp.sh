#!/usr/bin/env bash
# Films whose pace has keyframes, and slows until many frames share a step.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

film=(render murmuration -n 200 --backend cpu -q --size 96x54 --start 0.5 --frames 40 --set camera.mode=ride
    --set look.motion_blur=0.5 --set keyframe.a.time=0.5 --set keyframe.a.camera.pace=1
    --set keyframe.b.time=0.75 --set keyframe.b.camera.pace=0.1)

test_shards_and_continued_and_resumed_films_have_the_same_frames() {
    mkdir whole shards resumed
    "$sturnus" "${film[@]}" -o whole --save-birds whole/b.ply
    for shard in 1 2 3; do "$sturnus" "${film[@]}" --shard $shard/3 --continue -o shards --save-birds shards/b.ply; done
    diff -r whole shards
    rm shards/frame_00003[27].png
    "$sturnus" "${film[@]}" --continue -o shards
    diff -r whole shards
    "$sturnus" "${film[@]}" --frames 30 -o resumed --checkpoint c --save-birds resumed/b.ply
    refused 2 "other keyframes of camera.pace" render --resume c -o resumed --set keyframe.b.camera.pace=0.2
    "$sturnus" render --resume c --frames 10 -o resumed --save-birds resumed/b.ply -q
    diff -r whole resumed
}

# The glide takes 0.777 s of film, and the rest of the 39 frames run at a tenth.
test_labels_and_exports_follow_the_ramp() {
    "$sturnus" "${film[@]}" --first-frame 100 -o frames --save-birds b.ply
    holds frames/frame_000139.png " at 0.8023 s"
    holds b_000139.ply "comment time 0.80225"
    "$sturnus" "${film[@]}" -o - --save-birds b.usda >/dev/null
    # A bird's speed in the USD is per second of film.
    sed -n '/velocities.timeSamples/,/}/p' b.usda | tr '(,)' '   ' |
        awk '$1 == "0:" || $1 == "39:" { print int(log($3 * $3 + $4 * $4 + $5 * $5) / log(100) + 0.5) }' | xargs >powers
    same "$(cat powers)" "1 0"
}

run_tests
