#!/usr/bin/env bash
# Footage and stills behind the birds.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

film=(starling -n 60 --backend cpu -q --size 96x54 --start 0.5)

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

run_tests
