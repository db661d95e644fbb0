#!/usr/bin/env bash
# Video out and footage in, with the ffmpeg on the path; or with the one in a folder of build/tools, if that is named.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

mkdir "$scratch/bin" # it holds nothing else, so there is no ffprobe
if [[ ${2:-} ]]; then
    other=$(dirname "$sturnus")/tools/$2/bin/ffmpeg
    [[ -x $other ]] || { echo "$2 is missing; install micromamba, and ./run test all will get it" && exit 77; }
    ln -s "$other" "$scratch/bin/ffmpeg"
else
    ln -s "$(command -v ffmpeg)" "$scratch/bin/ffmpeg"
fi
"$scratch/bin/ffmpeg" -version | sed -n 1p

# The camera looks away from the birds.
render() {
    PATH=$scratch/bin "$sturnus" render starling -n 5 -q --size 160x90 --set 'camera.position=0 900 0' --set 'camera.target=0 999 0' "$@"
}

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
    # ffmpeg 7 gives the last frame no duration, and an edit list would then cut it off.
    ffmpeg -v error -r 7 -i plate%d.png -vf 'setpts=N*N/TB' -fps_mode passthrough -c:v png -use_editlist 0 uneven.mov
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

test_a_higher_quality_is_nearer_to_the_lossless_frame() {
    local busy=(--set 'camera.position=0 100 60' --set 'camera.target=0 100 0' -n 3000 --start 0 --frames 12) format quality
    render "${busy[@]}" -o exact
    for format in mp4 webm; do
        for quality in draft good best; do
            render "${busy[@]}" --quality $quality -o $quality.$format
            ffmpeg -v error -y -i $quality.$format -frames:v 1 decoded.png
            compared -metric PSNR exact/frame_000000.png decoded.png
            echo
        done | grep . >psnr
        sort -g -u -c psnr
    done
    render "${busy[@]}" -o default.mp4
    cmp default.mp4 good.mp4
}

# x265 prints a report whatever the log level, and mpeg4 has no entry in our table.
test_another_encoder_is_used_and_keeps_the_colours() {
    convert -size 16x9 xc:'#d04020' plain.png
    local encoder name codec
    while read -r encoder name codec; do
        render --set look.background=plain.png --frames 2 --size 161x90 --encoder "$encoder" -o "$name"
        same "$(ffprobe -v error -show_entries stream=codec_name -of default=nw=1:nk=1 "$name")" "$codec"
        ffmpeg -nostdin -v error -y -i "$name" -frames:v 1 -s 16x9 decoded.png
        same "$name $(compared -metric AE -fuzz 2% plain.png decoded.png)" "$name 0"
    done <<<$'libx265 a.mp4 hevc\nmpeg4 b.mp4 mpeg4\nprores_ks c.mov prores'
}

# There is no card, so a stand-in for ffmpeg shows what it was asked for.
test_vaapi_gets_a_constant_quantiser_and_all_hevc_gets_apples_tag() {
    render --frames 2 --encoder libx265 -o a.mov
    same "$(ffprobe -v error -show_entries stream=codec_tag_string -of default=nw=1:nk=1 a.mov)" hvc1
    mkdir bin
    # shellcheck disable=SC2016 # the script that is written expands this
    printf '#!/bin/sh\necho "$*" >asked\nexit 1\n' >bin/ffmpeg
    chmod +x bin/ffmpeg
    local encoder options
    while read -r encoder options; do
        PATH=$PWD/bin:$PATH refused 1 "cannot encode with $encoder" render -n 5 --encoder "$encoder" -o a.mp4
        tr -s ' ' <asked >words
        holds words "-c:v $encoder $options"
        if [[ $encoder == *_vaapi ]]; then lacks words -b:v; fi
    done <<'END'
h264_vaapi -qp 19
hevc_vaapi -tag:v hvc1 -qp 19
av1_vaapi -rc_mode CQP -global_quality 96
hevc_nvenc -tag:v hvc1 -rc vbr
hevc_videotoolbox -tag:v hvc1 -b:v
END
}

test_an_encoder_or_a_quality_that_cannot_be_used_is_refused() {
    local late=(render --start 1000000)
    PATH=$scratch/bin:$PATH refused 1 "cannot encode with h264_absent" "${late[@]}" --encoder h264_absent -o a.mp4
    PATH=$scratch/bin:$PATH refused 1 "cannot encode with libx264" "${late[@]}" --encoder libx264 -o a.webm
    refused 2 "takes one name" "${late[@]}" --encoder 'libx264 -y other.mp4' -o a.mp4
    refused 2 "draft, good or best" "${late[@]}" --quality high -o a.mp4
    refused 2 "may drop the alpha" "${late[@]}" --transparent --encoder libx264 -o a.mov
    refused 2 "are for a video" "${late[@]}" --quality best -o frames
    refused 2 "a GIF has no choice" "${late[@]}" --quality best -o a.gif
    same "$(echo *)" "refused.err refused.out"
}

run_tests
