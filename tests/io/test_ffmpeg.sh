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

# near PICTURE X,Y R,G,B SLACK: each channel of that pixel is within SLACK.
near() {
    local found wanted i
    found=$(colour_at "$1" "$2")
    IFS=, read -ra wanted <<<"$3"
    for i in 0 1 2; do
        (((16#${found:2*i:2} - wanted[i]) ** 2 <= $4 ** 2)) || fail "$1 has $found at $2, which is not near $3"
    done
}
has_filter() { grep -q "$2" <("$scratch/bin/ffmpeg" -hide_banner -h "filter=$1" 2>&1); }

# The signals are ITU-R BT.2100's for white at 203 cd/m², and for the sRGB colour 224,112,32 beside it. zscale applies
# HLG's system gamma to each channel, as here, and ffmpeg's own scaler to luminance, so that has more slack.
# ffmpeg 7 takes the tags of a file from its frames, and ffmpeg 4 from its options, so the tests give both.
test_hdr_footage_shows_reference_white_as_white_or_gets_a_warning() {
    local curve name white orange slack=14
    if has_filter zscale npl; then slack=2; fi
    while read -r curve name white orange; do
        convert -size 80x90 "xc:rgb($white)" "xc:rgb($orange)" +append +repage -depth 16 PNG48:signal.png
        ffmpeg -nostdin -v error -i signal.png -c:v libx264 -qp 0 \
            -vf "scale=out_color_matrix=bt2020:out_range=tv,format=yuv444p10,setparams=color_primaries=bt2020:color_trc=$curve" \
            -color_primaries bt2020 -colorspace bt2020nc -color_trc "$curve" -color_range tv "$name.mov"
        render --set "look.background=$name.mov" --size 161x91 -o "$name.png" 2>said
        if has_filter zscale npl || has_filter scale out_transfer; then
            same "$(cat said)" ""
            near "$name.png" 20,40 255,255,255 2
            near "$name.png" 140,40 224,112,32 "$slack"
        else
            holds said "'$name.mov' has HDR ($name) BT.2020 colours"
        fi
    done <<'END'
smpte2084 PQ 58.07%,58.07%,58.07% 51.38%,42.10%,28.24%
arib-std-b67 HLG 75%,75%,75% 63.98%,45.64%,23.17%
END
}

test_wide_gamut_pictures_and_footage_are_converted() {
    "$repository/tests/io/tagged_pictures.py"
    ffmpeg -v error -i plain.png -vf setparams=color_primaries=smpte432:color_trc=bt709 -c:v libx264rgb -qp 0 \
        -color_primaries smpte432 -color_trc bt709 p3.mp4
    local name
    for name in p3.jpg p3_in_parts.jpg p3.png p3_codes.png p3_chromaticities.png p3.mp4; do
        render --set look.background=$name --size 161x91 -o "$name.png" 2>said
        same "$(cat said)" ""
        near "$name.png" 160,90 246,123,52 2
    done
    render --set look.background=linear.png -o bright.png
    near bright.png 0,0 244,189,143 2
}

test_colours_that_cannot_be_converted_are_named_and_srgb_needs_no_ffmpeg() {
    "$repository/tests/io/tagged_pictures.py"
    local name words
    while read -r name words; do
        PATH=/nowhere "$sturnus" render -n 5 -q --size 16x9 --start 0 --set "look.background=$name" -o "$name.png" 2>said
        if [[ $words ]]; then holds said "'$name' has $words"; else same "$(cat said)" ""; fi
        near "$name.png" 0,0 230,130,70 1
    done <<'END'
adobe.jpg the colour profile 'Wide' (Adobe RGB primaries), which Sturnus cannot convert
adobe_exif.jpg Adobe RGB colours
steep.png the colour profile 'Steep' (sRGB primaries)
broken.png the colour profile ''
p3.png the colour profile 'sRGB in name only' (Display P3 primaries), which no ffmpeg here converts
srgb.jpg
srgb_table.png
plain.png
END
}

test_a_png_is_turned_by_its_exif_tag() {
    "$repository/tests/io/tagged_pictures.py"
    render --set look.background=turned.png -o a.png
    same "$(colour_at a.png 150,5) $(colour_at a.png 5,85)" "FF0000 0000FF"
}

test_an_image_sequence_is_footage() {
    mkdir '50%s [a]'
    local i pattern
    for i in 0998 0999 1000 12; do convert -size 16x9 "xc:#$(printf %06d $((10#$i)))" -depth 8 "PNG24:50%s [a]/p.$i.png"; done
    for pattern in %04d '####'; do
        render --set "look.background=50%s [a]/p.$pattern.png" --force -o frames
        same "$(for i in frames/*; do colour_at "$i" 0,0; done | xargs)" "000998 000999 001000"
    done
    refused 2 "is to be read" render --set look.background=frames/frame_%06d.png --force -o frames
    cp 50*/p.{12,1000}.png .
    render --set look.background=p.%04d.png -o one
    cp p.12.png p.1000.png
    refused 2 "other birds or images" render starling -n 5 --size 160x90 --set 'camera.position=0 900 0' --set 'camera.target=0 999 0' \
        --set look.background=p.%04d.png --continue -o one
    refused 2 "no picture matches" render --set 'look.background=q%n%d.png' -o more
    rm 50*/p.0999.png
    refused 2 "p.0999.png' is missing" render --set 'look.background=50%s [a]/p.%04d.png' -o more
}

rate_of() { ffprobe -v error -select_streams v -show_entries stream=r_frame_rate -of default=nw=1:nk=1 "$1"; }

test_rounded_ntsc_rates_are_made_exact() {
    local given exact
    while read -r given exact; do
        render --frames 3 --fps "$given" --force -o a.mp4
        same "$(rate_of a.mp4)" "$exact"
    done <<<$'23.976 24000/1001\n23.98 24000/1001\n29.97 30000/1001\n59.94 60000/1001\n29.9 299/10'
}

# Prints the length of a video's sound in tenths of a second, and whether it has a tone.
sound_of() {
    ffmpeg -nostdin -v error -i "$1" -map 0:a -ar 8000 -ac 1 -f s16le - | od -An -v -td2 -w2 |
        awk '{ sum += $1 * $1 } END { printf "%.0f %s", NR / 800, (sum / NR > 1e6 ? "tone" : "quiet") }'
}

test_a_film_takes_the_rate_and_the_sound_of_its_footage() {
    ffmpeg -v error -f lavfi -i color=s=32x18:r=24000/1001:d=1 -f lavfi -i sine=d=0.4,adelay=600 -c:a pcm_s16le plate.mkv
    local name
    for name in a.mp4 a.mov a.webm; do
        render --set look.background=plate.mkv -o $name
        same "$name $(rate_of $name) $(sound_of $name)" "$name 24000/1001 10 tone"
        same "$(ffprobe -v error -select_streams v -show_entries stream=color_space,color_transfer,color_primaries -of csv=p=0 $name)" bt709,bt709,bt709
    done
    render --set look.background=plate.mkv --fps 23.976 --shard 1/2 -o first.mp4
    render --set look.background=plate.mkv --shard 2/2 -o second.mp4
    same "$(sound_of first.mp4), $(sound_of second.mp4)" "5 quiet, 5 tone"
    PATH=$scratch/bin "$sturnus" render -n 5 --size 32x18 --start 0 --set look.background=plate.mkv --fps 30 -o fast.mp4 2>said
    holds said "the sound of 'plate.mkv' is left out"
    same "$(rate_of fast.mp4) $(ffprobe -v error -show_entries stream=codec_type -of csv=p=0 fast.mp4)" "30/1 video"
    # Uneven footage keeps its length: these 21 frames span 1 s.
    ffmpeg -v error -f lavfi -i color=s=32x18:r=30:d=1.02 -vf 'select=mod(n\,3)-1' -fps_mode passthrough -use_editlist 0 uneven.mp4
    render --set look.background=uneven.mp4 -o even.mp4
    same "$(rate_of even.mp4)" 20/1
}

test_a_gif_has_one_palette_so_what_is_still_stays_still() {
    convert -size 160x90 xc: -sparse-color bilinear '0,0 navy 159,0 orange 0,89 teal 159,89 white' -depth 8 PNG24:p0.png
    convert p0.png +antialias -fill red -draw 'rectangle 0,0 39,39' PNG24:p1.png
    render --set look.background=p%d.png -o a.gif
    convert a.gif -coalesce frame%d.png
    same "$(differing frame0.png frame1.png)" 1600
    near frame1.png 20,20 255,0,0 4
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
    done <<<$'libx265 a.mp4 hevc\nmpeg4 b.mp4 mpeg4\nprores_ks c.mov prores\nmjpeg d.mov mjpeg\npng e.mov png\nlibvpx f.webm vp8'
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
    refused 2 "is for a video" "${late[@]}" --encoder libx264 -o frames
    refused 2 "a GIF has no choice" "${late[@]}" --quality best -o a.gif
    same "$(echo *)" "refused.err refused.out"
}

run_tests
