#!/usr/bin/env bash
# Cameras in .chan files, in and out.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

film=(starling -n 60 --backend cpu -q --size 96x54 --start 0.5)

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

test_the_frames_at_a_cut_are_each_blurred_through_one_camera() {
    local blurred=(render starling -n 500 -q --size 160x90 --set look.motion_blur=0.5)
    local cut=(--set keyframe.a.time=1 --set 'keyframe.a.position=0 0 150' --set keyframe.b.time=1.001 --set 'keyframe.b.position=150 0 0')
    "$sturnus" "${blurred[@]}" "${cut[@]}" --start 0.999 -o before.png
    "$sturnus" "${blurred[@]}" "${cut[@]}" --start 1.002 -o after.png
    "$sturnus" "${blurred[@]}" --set 'camera.position=0 0 150' --start 0.999 -o first.png
    "$sturnus" "${blurred[@]}" --set 'camera.position=150 0 0' --start 1.002 -o second.png
    same "$(differing before.png first.png) $(differing after.png second.png)" "0 0"
}

run_tests
