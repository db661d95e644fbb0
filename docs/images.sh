#!/usr/bin/env bash
# Makes the manual's pictures and charts again, with ImageMagick and ffmpeg:  docs/images.sh build/sturnus
set -euo pipefail
sturnus=$(realpath "$1")
cd "$(dirname "$0")/images"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# still NAME SIZE ARGUMENTS...
still() {
    "$sturnus" render "${@:3}" --size "$2" --frames 1 -o "$scratch" --force -q
    convert "$scratch/frame_000000.png" -quality 82 "$1.jpg"
}

still murmuration 1600x900 murmuration --start 70
still flypast 960x540 flypast --start 30 --set look.motion_blur=0
still falcon 960x540 falcon --start 9.4
still logo 960x540 logo --start 29
still wild 960x540 wild --start 32
still starling 960x540 murmuration -n 60000
still obstacles 960x540 obstacles --start 8
still leader 960x540 leader-smelly --start 3 --set camera.zoom=1.3
still vicsek 540x540 vicsek --start 500
for scene in boids weighted cones aero; do still $scene 960x540 $scene; done

"$sturnus" render evening --size 960x540 --start 28 --fps 0.03125 -o "$scratch/evening" -q
convert "$scratch"/evening/*.png -resize 640x +append -quality 82 evening.jpg

for sky in dusk dawn day overcast moonlight; do still "$scratch/$sky" 480x360 starling --set look.sky=$sky; done
convert "$scratch"/{dusk,dawn,day,overcast,moonlight}.jpg +append skies.jpg

"$sturnus" render murmuration --start 66 --set camera.pace=2 --fps 12.5 --frames 56 --size 1280x720 -o - -q |
    ffmpeg -v error -y -f rawvideo -pix_fmt rgba -s 1280x720 -r 12.5 -i - \
        -vf 'scale=400:-1:flags=area,split[a][b];[a]palettegen=max_colors=80[p];[b][p]paletteuse=dither=none' murmuration.gif

for n in 10 30 100; do
    "$sturnus" run leader -n $n --set flock.dt=10/49 --steps 49 --plot leader-$n.svg --columns diameter --force -q
done

"$sturnus" run field --steps 8000 --every 100 --trajectory "$scratch/field.npy" -q
"$sturnus" analyze "$scratch/field.npy" --frames 8: --plot field.svg --force >/dev/null
