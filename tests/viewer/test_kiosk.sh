#!/usr/bin/env bash
# The unattended display, and full screen.
screen=320x200
# shellcheck source=tests/support/window.sh
source "$(dirname "$0")/../support/window.sh"

drop_file=$(realpath "$2")

shown() { import -window root "$1"; }
brightness() { import -window root -colorspace Gray -format '%[fx:round(255*mean)]' info:; }
is_darker_than() { (($(brightness) < $1)); }
is_as_bright_as() { (($(brightness) >= $1)); }

fills_the_screen() {
    xdotool getwindowgeometry "$window" >geometry
    grep -q "Position: 0,0" geometry || return
    grep -q "Geometry: $screen" geometry
}

test_fullscreen_starts_so_and_escape_leaves_it() {
    open_viewer boids-2d -n 50 --backend cpu --size 200x100 --no-panel --fullscreen
    eventually fills_the_screen
    xdotool key Escape sleep 0.3
    save p window.png
    same "$(identify -format %wx%h window.png)" 200x100
    close_viewer
}

shows() {
    shown shown.png
    (($(differing shown.png "$1" 2) == 0))
}

test_visitors_cannot_move_the_camera_save_pause_or_quit() {
    local scene=(boids -n 1 --set camera.mode=fixed --set camera.start=0 --set look.ink=0.01 --set look.sky=dusk --set camera.pace=0.001)
    "$sturnus" render "${scene[@]}" --backend cpu --size "$screen" -o expected.png -q
    convert -size 8x8 xc:red red.png
    open_kiosk "${scene[@]}"
    fills_the_screen
    eventually shows expected.png
    xdotool key Escape q ctrl+q alt+F4 space period f F11 Tab h p s o r n v c Left Prior minus
    xdotool mousemove 100 100 mousedown 1 mousemove 200 150 mouseup 1 mousedown 3 mousemove 100 50 mouseup 3 click 4
    timeout 20 "$drop_file" "$window" "file://$PWD/red.png"
    "$drop_file" "$window"
    sleep 0.5
    kill -0 "$viewer"
    shows expected.png
    close_kiosk
    same "$(sed '1,/^drawing: /d' log)" ""
    same "$(compgen -G 'sturnus_*' || true)" ""
    refused 2 "leave out --paused" view --kiosk --paused
}

test_an_ordinary_window_obeys_the_request_to_close() {
    open_viewer boids-2d -n 50 --backend cpu --size 200x100
    "$drop_file" "$window"
    wait "$viewer"
}

has_hole() {
    shown shown.png
    (($(darkness_at_centre shown.png) < 20))
}
has_no_hole() {
    shown shown.png
    (($(darkness_at_centre shown.png) > 100))
}
drag_clears_a_hole() {
    xdotool mousemove 161 100 mousemove 160 100
    has_hole
}

test_a_drag_steers_the_birds_and_a_still_pointer_lets_them_back() {
    open_kiosk boids -n 1500 --set world.boundary=wrap --set world.size=60 --set world.dimensions=2 --set flock.dt=0.1 \
        --set world.cursor_size=0.3 --set boids.cohesion=0 --set boids.alignment=0 --set camera.pace=3 --set look.ink=10
    eventually is_as_bright_as 60
    sleep 1
    eventually has_no_hole
    xdotool mousedown 1
    eventually drag_clears_a_hole
    xdotool mouseup 1
    eventually has_no_hole
    close_kiosk
}

test_a_scene_that_ends_fades_out_and_starts_again_until_a_signal() {
    open_kiosk starling -n 50 --set camera.start=0 --set camera.end=2.5
    eventually is_as_bright_as 80
    eventually is_darker_than 50
    expect "restarted with seed 2"
    eventually is_as_bright_as 80
    kill "$viewer"
    wait "$viewer"
    lacks log unsaved
}

test_a_landing_and_played_tracks_start_again() {
    open_kiosk "$repository/tests/data/small_evening.ini" --set camera.pace=40
    expect "40 birds fly in real time"
    expect "restarted with seed 2"
    close_kiosk
    "$sturnus" run starling -n 50 --steps 50 --every 5 --trajectory t.csv -q
    open_kiosk starling --play t.csv
    eventually is_as_bright_as 80
    eventually is_darker_than 50
    eventually is_as_bright_as 80
    close_kiosk
}

test_a_flight_that_fails_starts_again_but_one_that_never_shows_ends() {
    cat >failing.ini <<'INI'
[flock]
model = aero
birds = 20

[aero]
strength = 0.001

[camera]
pace = 1000

[keyframe.steady]
time = 5
flock.dt = 0.04

[keyframe.unstable]
time = 6
flock.dt = 30
INI
    open_kiosk failing.ini -n 20
    expect "blew up.*; starting again"
    expect "restarted with seed 2"
    close_kiosk
    echo words >sky.png
    refused 2 sky.png view starling -n 50 --kiosk --backend cpu --set look.background=sky.png
}

run_tests
