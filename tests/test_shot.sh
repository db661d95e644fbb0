#!/usr/bin/env bash
# A film-maker's files: cameras, footage, stills and exported birds.
# shellcheck source=tests/shell.sh
source "$(dirname "$0")/shell.sh"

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
        { printf '\xff\xd8\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0%b\0\0\0\0\0\0' "\\x0$tag" && tail -c +3 plain.jpg; } >tagged.jpg
        convert tagged.jpg -auto-orient upright.png
        "$sturnus" render "${film[@]}" --size 48x48 --set look.background=tagged.jpg --set 'camera.position=0 900 0' --set 'camera.target=0 999 0' -o $tag.png
        same "$tag $(differing $tag.png upright.png 5)" "$tag 0"
    done
    for name in plain.jpg upright.png; do
        head -c -30 $name >cut.$name
        refused 2 "is truncated" render "${film[@]}" --set look.background=cut.$name
    done
    convert -size 8x8 xc:white white.png
    refused 2 "no dark, opaque part" run -n 5 --set shape.a.image=white.png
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
