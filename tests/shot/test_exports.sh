#!/usr/bin/env bash
# The files that a film exports: their names, their numbers and their birds.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

film=(starling -n 60 --backend cpu -q --size 96x54 --start 0.5)

test_every_output_counts_from_the_first_frame() {
    printf '%d 0 0 80 0 0 0 30\n' 1001 1002 1003 >from.chan
    local shot=(render "${film[@]}" --camera from.chan --first-frame 1001 -o frames)
    "$sturnus" "${shot[@]}" --frames 2 --save-birds b.ply --checkpoint c --save-camera out.chan
    "$sturnus" render --resume c --camera from.chan --frames 1 -o frames --save-birds b.usda --save-camera out.chan -q
    same "$(echo frames/* b_*) $(cut -f1 out.chan | xargs)" \
        "frames/frame_001001.png frames/frame_001002.png frames/frame_001003.png b_001001.ply b_001002.ply 1001 1002 1003"
    holds b.usda "startTimeCode = 1003"
    "$sturnus" "${shot[@]}" --continue
}

test_a_resumed_or_continued_film_replaces_no_export_unasked() {
    local name
    for name in a.chan a.usda a_000001.ply; do echo "0 mine" >$name; done
    refused 2 "not a part of this film" render "${film[@]}" --frames 2 --continue --save-camera a.chan
    refused 2 "not a part of this film" render "${film[@]}" --frames 2 --continue --save-birds a.usda
    refused 2 "already exists" render "${film[@]}" --frames 2 --continue --save-birds a.ply
    same "$(cat a.chan a.usda a_000001.ply | sort -u)" "0 mine"
    "$sturnus" render "${film[@]}" --frames 2 --checkpoint c -o a.mp4
    refused 2 "holds the frames before the checkpoint" render --resume c --frames 2 -o a.mp4 --force
}

test_a_name_gets_its_own_format_or_a_refusal() {
    local name
    for name in b.abc b.obj b.usd b.npy; do
        refused 2 "--save-birds writes" run -n 5 --save-birds $name
        refused 2 "--save-birds writes" render "${film[@]}" --save-birds $name
    done
    refused 2 "not .exr" render "${film[@]}" -o f.exr
    refused 2 "holds one frame" render "${film[@]}" --frames 2 -o f.png
    "$sturnus" render "${film[@]}" --transparent --frames 2 -o a.mov
    same "$(ffprobe -v error -show_entries stream=color_space,color_primaries -of csv=p=0 a.mov)" bt709,bt709
    "$sturnus" render "${film[@]}" --fps 60 --frames 30 -o a.gif
    same "$(identify -format '%T\n' a.gif | sort -u)" 2
}

test_exported_birds_lie_between_the_steps_and_wear_their_plumage() {
    "$sturnus" render "${film[@]}" --start 0.08 --fps 50 --frames 3 --save-birds b.ply -o frames
    "$sturnus" run starling -n 60 --steps 3 --save-birds step.csv -q
    "$sturnus" run starling --init b_000002.ply --steps 0 --save-birds - -q | cmp - step.csv
    "$sturnus" analyze b_*.ply --columns vx=none --json | jq -e '.frames == 3 and (.speed - 10 | fabs) < 0.5' >/dev/null
    printf '[flock]\nmodel = starling\n[look]\nplumage = #ff8000\n' >orange.ini
    "$sturnus" render orange.ini -n 9 --size 8x8 --transparent -o orange.png -q
    same "$(colour_at orange.png 0,0)" FF8000
}

run_tests
