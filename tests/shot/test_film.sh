#!/usr/bin/env bash
# Video, shards, checkpoints, and every way in which a render can be cut short.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

flock=(starling -n 150 --backend cpu -q)
film=("${flock[@]}" --size 96x54 --start 0.5)

probe() { ffprobe -v error -count_frames -select_streams v -show_entries "stream=$2" -of csv=p=0 "file:$1"; }
only_files() { same "$(find . -type f ! -name 'refused.*' ! -name log | sort | xargs)" "$*"; }

# Starts a command that would run for hours, as a terminal's job of its own, and waits until the test holds.
start_until() {
    set -m
    "$sturnus" "${@:2}" 2>log &
    job=$!
    set +m
    local deadline=$((SECONDS + 60))
    until eval "$1"; do
        ((SECONDS < deadline)) || { kill -9 "$job"; fail "timed out on: $1"; }
        sleep 0.02
    done
}

press_ctrl_c() {
    kill -INT -- "-$job"
    local code=0
    wait "$job" || code=$?
    same "$code" 1
    holds log interrupted
}

test_each_video_format_plays_at_odd_sizes_and_rates() {
    local name="-a b:%d\$(x)"
    "$sturnus" render "${flock[@]}" --start 0 --size 641x481 --frames 3 --fps 30000/1001 -o "./$name.mp4"
    same "$(probe "$name.mp4" codec_name,width,height,pix_fmt,r_frame_rate,nb_read_frames)" h264,642,482,yuv420p,30000/1001,3
    local kind
    for kind in mov:h264,66,38 webm:vp9,65,37 gif:gif,65,37; do
        "$sturnus" render "${film[@]}" --size 65x37 --frames 4 --fps 25 -o "a.${kind%:*}"
        same "$(probe "a.${kind%:*}" codec_name,width,height,nb_read_frames)" "${kind#*:},4"
    done
    refused 2 "already exists" render "${film[@]}" -o a.gif
    refused 2 "not .avi" render "${film[@]}" -o a.avi
}

test_a_video_and_the_raw_stream_show_what_the_pngs_show() {
    "$sturnus" render "${film[@]}" --frames 3 -o frames
    "$sturnus" render "${film[@]}" --frames 3 -o - | cmp - <(convert frames/*.png -depth 8 rgba:-)
    "$sturnus" render "${film[@]}" --frames 3 -o a.mp4
    ffmpeg -v error -i a.mp4 -frames:v 1 decoded.png
    (($(compared -metric PSNR decoded.png frames/frame_000000.png | cut -d. -f1) >= 30)) || fail "the video looks different"
}

test_the_best_pngs_are_smaller_and_show_the_same() {
    "$sturnus" render "${film[@]}" --size 640x360 -o good.png
    "$sturnus" render "${film[@]}" --size 640x360 --quality best -o best.png
    same "$(compared -metric AE good.png best.png)" 0
    (($(wc -c <best.png) < $(wc -c <good.png))) || fail "it is no smaller"
}

test_any_frame_rate_shows_the_same_flight() {
    "$sturnus" render "${film[@]}" --frames 3 --fps 12 -o slow
    "$sturnus" render "${film[@]}" --frames 11 --fps 60 -o fast
    cmp slow/frame_000002.png fast/frame_000010.png
}

test_transparent_frames_laid_over_a_background_match_it_drawn_in() {
    mkdir scenes
    convert -size 96x54 gradient:orange-skyblue -depth 8 "scenes/my sky.png"
    "$sturnus" scene starling --set 'look.background=my sky.png' --set camera.elevation=-10 >scenes/mine.ini
    "$sturnus" render scenes/mine.ini "${film[@]:1}" --set camera.zoom=6 --frames 1 -o whole
    "$sturnus" render "${film[@]}" --set camera.zoom=6 --set camera.elevation=-10 --frames 1 --transparent -o birds
    convert "scenes/my sky.png" birds/frame_000000.png -composite laid.png
    same "$(compared -metric AE -fuzz 1% laid.png whole/frame_000000.png)" 0
    (($(compared -metric AE -fuzz 5% laid.png "scenes/my sky.png") > 20)) || fail "there are no birds"
    "$sturnus" render scenes/mine.ini "${film[@]:1}" --size 33x70 --frames 1 -o cropped
    refused 2 "cannot read the picture" render "${film[@]}" --set look.background=scenes/mine.ini -o none
    refused 2 "cannot hold --transparent" render "${film[@]}" --transparent -o a.mp4
}

test_shards_run_by_gnu_parallel_add_up_to_the_whole() {
    local shot=(render flypast -n 150 --backend cpu -q --size 96x54 --start 24 --frames 11)
    "$sturnus" "${shot[@]}" -o whole
    PARALLEL_HOME=$PWD parallel --will-cite -q "$sturnus" "${shot[@]}" --shard '{}/4' -o shared ::: 1 2 3 4
    diff -r whole shared
    refused 2 "K from 1 to N" "${shot[@]}" --shard 0/4
}

test_after_kill_9_continue_makes_only_the_missing_frames() {
    start_until '[[ -e cut/frame_000008.png ]]' render "${film[@]}" --frames 100000 -o cut
    kill -9 "$job"
    wait "$job" 2>/dev/null || true
    identify -regard-warnings cut/* >/dev/null
    same "$(find cut -type f ! -name 'frame_??????.png')" ""
    find cut -name '*.png' | sort | tail -n +9 | xargs rm
    rm -f cut/frame_000002.png
    truncate -s 100 cut/frame_000004.png
    touch -d 2001-01-01 cut/frame_000001.png
    "$sturnus" render "${film[@]}" --frames 12 --continue -o cut
    "$sturnus" render "${film[@]}" --frames 12 -o whole
    diff -r whole cut
    same "$(date -r cut/frame_000001.png +%Y)" 2001
    refused 2 "not a frame of this size" render "${film[@]}" --size 50x50 --continue -o cut
}

test_ctrl_c_leaves_a_playable_video_and_a_checkpoint_that_carries_on() {
    start_until '[[ -e c ]]' render "${film[@]}" --frames 100000 --checkpoint c --every 5 -o a.mp4
    press_ctrl_c
    only_files ./a.mp4 ./c
    local frames
    frames=$(probe a.mp4 nb_read_frames)
    "$sturnus" render --resume c --frames 2 -q -o rest
    "$sturnus" render "${film[@]}" --frames $((frames + 2)) -o whole
    same "$(ls rest)" "$(printf 'frame_%06d.png\n' "$frames" $((frames + 1)))"
    cmp "rest/$(printf 'frame_%06d.png' "$frames")" "whole/$(printf 'frame_%06d.png' "$frames")"
}

test_ctrl_c_leaves_a_run_that_resumes_to_the_same_hash_on_another_backend() {
    start_until '[[ -e c ]]' run "${flock[@]}" --steps 100000000 --checkpoint c --every 50 --stats s.csv
    press_ctrl_c
    local step
    step=$(tail -1 s.csv | cut -d, -f1)
    same "$("$sturnus" run --resume c --checkpoint c --steps 9 --device pocl --hash -q)" "$("$sturnus" run "${flock[@]}" --steps $((step + 9)) --hash)"
    refused 2 "cannot change in flight" run --resume c -n 7
    refused 2 "already exists" run "${flock[@]}" --checkpoint c
    refused 2 "after the first frame" render --resume c --start 0 -o early
    head -c 999 c >short
    refused 2 "cut short or corrupt" run --resume short
    refused 2 "not a Sturnus checkpoint" run --resume s.csv
}

test_a_full_disk_is_reported_and_spoils_nothing() {
    echo old >c
    (
        ulimit -f 2 # writes beyond 2 KiB now fail, as they do on a full disk
        refused 1 "cannot write 'frames/frame_0" render "${film[@]}" --size 320x180 -o frames
        refused 1 "cannot write" run "${flock[@]}" --steps 1 --checkpoint c --force
        refused 1 "cannot write" run "${flock[@]}" --steps 99 --stats s.csv
        refused 1 "ffmpeg" render "${film[@]}" --size 320x180 --frames 9 -o a.mp4
    )
    only_files ./c
    same "$(cat c)" old
    refused 1 "No space left" run "${flock[@]}" --steps 0 --checkpoint /dev/full
}

test_a_missing_or_dying_ffmpeg_or_a_closed_pipe_is_reported() {
    mkdir ../fake
    local search=$PATH code=0
    PATH=/nonexistent "$sturnus" render "${film[@]}" -o a.mp4 2>log || code=$?
    holds log "install it"
    same "$code" 1
    printf '#!/bin/sh\nhead -c 30000 >/dev/null\necho half a film\necho out of cheese >&2\nexit 3\n' >../fake/ffmpeg
    chmod +x ../fake/ffmpeg
    PATH=$PWD/../fake:$search refused 1 "code 3, so no video was written: out of cheese" render "${film[@]}" -o a.mp4
    printf '#!/bin/sh\nkill -9 $$\n' >../fake/ffmpeg
    PATH=$PWD/../fake:$search refused 1 "died of signal 9" render "${film[@]}" -o a.mp4
    only_files ""
    code=0
    "$sturnus" render "${film[@]}" -o - 2>log | head -c 10 >/dev/null || code=$?
    holds log "closed the pipe"
    same "$code" 1
}

test_continue_refuses_the_frames_of_a_camera_that_has_only_turned_or_zoomed() {
    echo '1 0 0 90 0 0 0 40' >first.chan
    echo '1 0 0 90 0 5 0 40' >turned.chan
    echo '1 0 0 90 0 0 0 30' >zoomed.chan
    "$sturnus" render "${film[@]}" --camera first.chan -o frames
    for name in turned zoomed; do
        refused 2 "another scene" render "${film[@]}" --camera $name.chan --continue -o frames
    done
    "$sturnus" render "${film[@]}" --camera first.chan --continue -o frames
}

test_continue_refuses_the_frames_of_another_scene() {
    "$sturnus" render "${film[@]}" --frames 2 -o frames
    refused 2 "another scene" render "${film[@]}" --seed 2 --frames 3 --continue -o frames
    refused 2 "another scene" render "${film[@]}" --fps 10 --frames 3 --continue -o frames
    "$sturnus" render "${film[@]}" --frames 3 --continue --threads 1 -o frames
}

export LC_ALL=C
run_tests
