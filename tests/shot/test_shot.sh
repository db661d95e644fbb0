#!/usr/bin/env bash
# A film-maker's files: cameras, footage, stills and exported birds.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

film=(starling -n 60 --backend cpu -q --size 96x54 --start 0.5)
differing() { compare -metric AE -fuzz "${3:-0}%" "$1" "$2" null: 2>&1 || true; }
colour_at() { convert "$1" -alpha off -depth 8 -format "%[hex:p{$2}]" info: | cut -c1-6; }

test_a_saved_camera_gives_the_same_frames_in_every_rotation_order() {
    local order shot=(--set camera.mode=follow --set camera.roll=25 --set camera.azimuth=130 --set camera.elevation=-20)
    for order in xyz xzy yxz yzx zxy zyx; do
        "$sturnus" render "${film[@]}" "${shot[@]}" --frames 2 --save-camera $order.chan --rotation-order $order -o own --force
        "$sturnus" render "${film[@]}" --camera $order.chan --rotation-order $order -o $order
        same "$(ls $order) $(differing own/frame_000001.png $order/frame_000001.png 3)" "$(ls own) 0"
    done
}

# From (10, 2, 0), turned a quarter about y, a camera looks along -x. With 90 degrees over 100 pixels, a bird 10 m off,
# 3 m to its right and 1 m up lands 15 pixels right of the centre and 5 above.
test_a_bird_lands_where_a_pinhole_puts_it() {
    printf 'x,y,z,vx,vy,vz\n0,3,-3,1,0,0\n' >bird.csv
    printf '# a comment\r\n1001 10 2 0 0 90 0 90\r\n' >one.chan
    local shot=(render boids --init bird.csv --size 200x100 --transparent --set look.wingspan=0.2 -q) name
    "$sturnus" "${shot[@]}" --camera one.chan --save-camera again.chan -o chan.png
    "$sturnus" "${shot[@]}" --set 'camera.position=10 2 0' --set 'camera.target=0 2 0' --set camera.field_of_view=90 -o keys.png
    for name in chan keys; do same "$(convert $name.png -alpha extract -format '%@' info:)" 2x2+114+44; done
    same "$(cut -f1-4 again.chan | xargs)" "1001 10 2 0"
    printf '1 0 0 0 0 0 0\n3 0 0 0 0 0 0\n' >gap.chan
    printf '1 0 0 zero 0 0 0\n' >word.chan
    touch empty.chan
    refused 2 "line 2: frame 3 follows frame 1" render --camera gap.chan -n 5
    refused 2 "line 1: 'zero'" render --camera word.chan -n 5
    refused 2 "holds no camera" render --camera empty.chan -n 5
    refused 2 "the camera has 1 frames, and the film needs 9" render --camera one.chan --frames 9 -n 5
}

test_a_camera_with_a_missing_cell_is_refused() {
    printf '1\t0\t2\t80\t-3\t10\t0\t30\n2\t\t2\t80\t-3\t10\t0\t30\n' >second.chan
    printf '1\t\t2\t80\t-3\t10\t0\t30\n' >all.chan
    printf '1 0 2 80 -3 10 0 30\n2 2 80 -3 10 0 30\n' >short.chan
    refused 2 "line 2: a cell is empty" render --camera second.chan -n 5
    refused 2 "line 1: a cell is empty" render --camera all.chan -n 5
    refused 2 "line 2: it is not as long" render --camera short.chan -n 5
}

test_the_angles_of_a_saved_camera_never_jump() {
    local order orbit=(--set camera.mode=follow --set keyframe.a.azimuth=60 --set keyframe.b.time=2.5 --set keyframe.b.azimuth=500 --frames 60)
    for order in xyz xzy yxz yzx zxy zyx; do
        "$sturnus" render "${film[@]}" "${orbit[@]}" --save-camera $order.chan --rotation-order $order -o - >own.rgba
        "$sturnus" render "${film[@]}" --camera $order.chan --rotation-order $order --save-camera again.chan --force -o - >again.rgba
        paste $order.chan again.chan | awk '{ for (i = 5; i <= 7; i++) { if (NR > 1 && ($i - was[i]) ^ 2 > 80 ^ 2 || ($i - $(i + 8)) ^ 2 > 0.01) exit 1; was[i] = $i } }' ||
            fail "$order: $(cat $order.chan)"
    done
    same "$(tail -1 xyz.chan | cut -f5-7 | xargs printf '%.0f ')" "6 500 0 "
}

# Blender's default camera, with its 50 mm lens, has this bird at 1760, 96 of 1920 by 1080.
test_a_camera_whose_picture_spans_the_sensors_width() {
    echo '1 7.358891 4.958310 6.925791 -26.440706 46.691945 -0.000003 26.991466' >blender.chan
    printf 'x,y,z,vx,vy,vz\n-7.6346,-3.9229,-19.5755,5,0,0\n' >bird.csv
    "$sturnus" render boids --init bird.csv --camera blender.chan --sensor 36x24 --transparent --set look.wingspan=0.02 -q -o a.png
    [[ $(convert a.png -alpha extract -format '%@' info:) =~ \+17(59|60)\+9[56]$ ]] || fail "the bird is elsewhere"
}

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

test_footage_is_shown_frame_for_frame_and_in_shards() {
    local i
    for i in 1 2 3 4; do convert -size 48x40 "xc:#${i}0${i}0ff" -depth 8 "PNG24:plate$i.png"; done
    ffmpeg -v error -r 7 -i plate%d.png -c:v png "file:my: plate.mov"
    local shot=(render "${film[@]}" --set "look.background=my: plate.mov")
    "$sturnus" "${shot[@]}" -o whole
    "$sturnus" "${shot[@]}" --shard 2/2 -o half
    same "$(for i in whole/* half/*; do colour_at "$i" 0,0; done | xargs)" "1010FF 2020FF 3030FF 4040FF 3030FF 4040FF"
    refused 2 "video has 4 frames, and the film needs 5" "${shot[@]}" --frames 5 -o long
    echo nonsense >broken.mp4
    refused 2 "cannot read the video" render "${film[@]}" --set look.background=broken.mp4
}

test_a_jpeg_is_turned_by_its_tag_and_a_cut_picture_is_called_truncated() {
    convert -size 32x16 xc:red xc:blue -append xc:lime -append \( -size 16x48 xc:white \) +append -quality 100 -sampling-factor 1x1 plain.jpg
    local tag name
    for tag in 2 3 4 5 6 7 8; do
        { printf '\xff\xd8\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0%b\0\0\0\0\0\0' "\\x0$tag"
        tail -c +3 plain.jpg; } >tagged.jpg
        convert tagged.jpg -auto-orient upright.png
        "$sturnus" render "${film[@]}" --size 48x48 --set look.background=tagged.jpg --set 'camera.position=0 900 0' --set 'camera.target=0 999 0' -o $tag.png
        same "$tag $(differing $tag.png upright.png 5)" "$tag 0"
    done
    for name in plain.jpg upright.png; do
        head -c -30 $name >cut.$name
        refused 2 "is truncated" render "${film[@]}" --set look.background=cut.$name
    done
    convert -size 8x8 xc:white white.png
    refused 2 "no part but its background" run -n 5 --set shape.a.image=white.png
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
