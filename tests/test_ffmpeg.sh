#!/usr/bin/env bash
# Video out and footage in, with the ffmpeg on the path; or with the one in a folder of build/tools, if that is named.
# shellcheck source=tests/shell.sh
source "$(dirname "$0")/shell.sh"

mkdir "$scratch/bin" # it holds nothing else, so there is no ffprobe
if [[ ${2:-} ]]; then
    ln -s "$(dirname "$sturnus")/tools/$2"/imageio_ffmpeg/binaries/ffmpeg-* "$scratch/bin/ffmpeg"
else
    ln -s "$(command -v ffmpeg)" "$scratch/bin/ffmpeg"
fi
"$scratch/bin/ffmpeg" -version | sed -n 1p

# The camera looks away from the birds.
render() {
    PATH=$scratch/bin "$sturnus" render starling -n 5 -q --size 160x90 --set 'camera.position=0 900 0' --set 'camera.target=0 999 0' "$@"
}
colour_at() { convert "$1" -alpha off -depth 8 -format "%[hex:p{$2}]" info: | cut -c1-6; }

test_every_format_has_its_frames_its_colour_tags_and_its_colours() {
    convert -size 16x9 xc:'#d04020' plain.png
    local name
    for name in a.mp4 a.mov a.webm a.gif; do
        render --set look.background=plain.png --frames 3 --fps 25 -o $name
        same "$(ffprobe -v error -count_frames -show_entries stream=nb_read_frames -of csv=p=0 $name)" 3
        ffmpeg -v error -y -i $name -frames:v 1 -s 16x9 decoded.png
        same "$name $(compared -metric AE -fuzz 2% plain.png decoded.png)" "$name 0"
    done
    for name in b.mov b.webm; do render --transparent --frames 2 -o $name; done
    for name in a.mp4 a.mov a.webm b.mov b.webm; do
        same "$name $(ffprobe -v error -show_entries stream=color_space,color_transfer,color_primaries -of csv=p=0 $name)" "$name bt709,bt709,bt709"
    done
}

test_each_frame_of_footage_is_shown_once_whatever_its_timing() {
    local i
    for i in 1 2 3 4 5; do convert -size 48x40 "xc:#${i}0${i}0ff" -depth 8 "PNG24:plate$i.png"; done
    ffmpeg -v error -r 7 -i plate%d.png -vf 'setpts=N*N/TB' -fps_mode passthrough -c:v png uneven.mov
    render --set look.background=uneven.mov -o frames
    same "$(for i in frames/*; do colour_at "$i" 0,0; done | xargs)" "1010FF 2020FF 3030FF 4040FF 5050FF"
    # A video that was trimmed without encoding it again still holds the frames before the cut.
    ffmpeg -v error -r 1 -i plate%d.png -c:v libx264rgb -qp 0 whole.mp4
    ffmpeg -v error -ss 2 -i whole.mp4 -c copy trimmed.mp4
    render --set look.background=trimmed.mp4 -o cut
    same "$(for i in cut/*; do colour_at "$i" 0,0; done | xargs)" "3030FF 4040FF 5050FF"
}

test_anamorphic_footage_is_shown_round() {
    convert -size 320x180 xc:black -fill white -draw 'circle 160,90 160,30' disc.png
    ffmpeg -v error -i disc.png -vf scale=240:180,setsar=4/3 -c:v libx264rgb -qp 0 squeezed.mp4
    render --set look.background=squeezed.mp4 -o a.png
    [[ $(convert a.png -threshold 50% -format '%@' info:) =~ ^6[01]x6[01]\+ ]] || fail "the disc is not round"
}

test_a_missing_encoder_is_reported_before_the_flight() {
    mkdir bin
    # shellcheck disable=SC2016 # the script that is written expands this
    printf '#!/bin/bash\nexec %q "${@/libx264/libx999}"\n' "$scratch/bin/ffmpeg" >bin/ffmpeg
    chmod +x bin/ffmpeg
    PATH=$PWD/bin:$PATH refused 1 "cannot encode with libx264" render --start 1000000 -o a.mp4
}

run_tests
