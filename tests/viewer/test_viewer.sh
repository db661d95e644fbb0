#!/usr/bin/env bash
# The viewer's controls, each checked by its effect.
# shellcheck source=tests/support/window.sh
source "$(dirname "$0")/../support/window.sh"

drop_file=$(realpath "$2")
flock=(-n 400 --backend cpu --size 640x400)

# rendered NAME ARGUMENTS...: one frame from `render`, for the window to agree with.
rendered() {
    "$sturnus" render "${@:2}" --backend cpu --size "${size:-640x400}" --frames 1 -o "$1.frames" -q
    mv "$1.frames/frame_000000.png" "$1"
}

test_pause_step_restart_and_resize() {
    open_viewer boids-2d "${flock[@]}" --no-panel
    step_to 1 3
    save p three.png
    rendered expected.png boids-2d -n 400 --start 0.12
    same "$(differing three.png expected.png)" 0

    xdotool key space
    expect "resumed"
    sleep 0.5
    xdotool key space
    expect "paused at step [0-9]{2,}|paused at step [4-9]"
    save p later.png
    sleep 0.3
    save p still.png
    same "$(differing later.png still.png)" 0
    (($(differing later.png three.png) > 500)) || fail "nothing moved"

    xdotool key r
    expect "restarted with seed 2"
    xdotool windowsize --sync "$window" 501 333
    sleep 0.3
    save p restarted.png
    size=501x333 rendered second.png boids-2d -n 400 --seed 2 --start 0
    same "$(differing restarted.png second.png)" 0
    close_viewer
}

test_the_window_shows_the_picture_the_right_way_up() {
    open_viewer starling "${flock[@]}" --no-panel
    save p picture.png
    import -window "$window" -crop 640x300+0+0 +repage shown.png # above the notice
    convert picture.png -crop 640x300+0+0 +repage top.png
    same "$(differing shown.png top.png)" 0
    close_viewer
}

test_the_cursor_clears_a_space_unless_turned_off() {
    local dimensions
    for dimensions in 2 3; do
        open_viewer boids -n 2500 --backend cpu --size 640x400 --no-panel --set world.boundary=wrap --set world.size=60 \
            --set world.dimensions=$dimensions --set flock.dt=0.1 --set world.cursor_size=0.22 --set boids.cohesion=0 --set camera.elevation=-25
        xdotool mousemove 320 200 key m
        step_to 1 25
        save p ignored.png
        xdotool key m
        step_to 26 55
        save p avoided.png
        local ignored avoided
        ignored=$(darkness_at_centre ignored.png)
        avoided=$(darkness_at_centre avoided.png)
        ((ignored > 100 && avoided * 4 < ignored)) || fail "$ignored dark pixels without the cursor, $avoided with it"
        close_viewer
    done
}

# click X Y, slowly enough for the panel to see it.
click() { xdotool mousemove "$1" "$2" sleep 0.3 mousedown 1 sleep 0.3 mouseup 1 sleep 0.3; }

test_a_slider_and_the_camera_end_up_in_a_scene_that_renders_the_same() {
    open_viewer boids "${flock[@]}"
    click 278 242 # the end of max_speed's slider, which is four times its 8 m/s
    expect "boids.max_speed = (29|3[0-2])"
    click 250 134
    expect "boids.separation = [34]"
    click 295 134
    expect "boids.separation is back at 14$"
    xdotool mousemove 500 200 sleep 0.3 mousedown 1 mousemove 540 200 sleep 0.1 mouseup 1 click 4 key v mousemove 990 790
    expect "look.colour = speed"
    xdotool key r # the starting speeds follow the slider too
    expect "restarted"
    step_to 1 2
    save s mine.ini
    save p seen.png
    holds mine.ini "azimuth = -18"
    holds mine.ini "zoom = 1.15"
    grep -qx "separation = 14" mine.ini || fail "the key did not go back"
    size=320x400 rendered again.png mine.ini # the picture has what the panel leaves
    same "$(differing seen.png again.png)" 0
    close_viewer
}

test_a_flock_that_the_cursor_has_disturbed_renders_as_seen_by_the_command_shown() {
    open_viewer boids-2d "${flock[@]}" --no-panel --set world.cursor_size=0.5
    xdotool mousemove 320 200 sleep 0.2
    step_to 1 6
    save s mine.ini
    save p seen.png
    close_viewer
    local command
    read -ra command < <(sed -n 's/^saved .*: sturnus render \(.*\) -o .*/\1/p' log)
    holds log "--frames 900"
    rendered resumed.png "${command[@]}"
    same "$(differing seen.png resumed.png)" 0
    rendered undisturbed.png mine.ini
    (($(differing seen.png undisturbed.png) > 100)) || fail "the cursor did nothing"
}

type_into() {
    xdotool keydown ctrl
    click 220 "$1"
    xdotool keyup ctrl sleep 0.2 type --delay 100 "$2"
    xdotool keydown Return sleep 0.3 keyup Return sleep 0.3
}

test_the_flight_goes_on_after_a_long_step_is_taken_back() {
    local every_setting=531
    open_viewer vicsek "${flock[@]}" --size 700x790 --set camera.pace=1 --set flock.dt=0.04
    click 100 "$every_setting"
    click 100 $((every_setting + 27))
    type_into $((every_setting + 135)) 100
    expect "flock.dt = 100"
    xdotool key space sleep 0.5
    type_into $((every_setting + 135)) 0.04
    expect "flock.dt = 0.04"
    xdotool sleep 1 key space
    expect "paused at step [0-9]{2}"
    close_viewer
}

test_a_box_sets_a_key_to_its_word_and_back() {
    open_viewer "$repository/tests/data/small_evening.ini" --backend cpu --size 700x790
    click 100 612 # every setting
    click 100 747 # the landing
    click 154 774
    expect "landing.start = never"
    click 154 774
    expect "landing.start = 83"
    close_viewer
}

test_the_flock_carries_on_across_a_change_of_backend() {
    open_viewer starling "${flock[@]}" --no-panel --threads 1
    step_to 1 2
    xdotool key b
    expect "carrying on from step 2: OpenCL"
    step_to 3 4
    save p moved.png
    rendered expected.png starling -n 400 --start 0.16
    same "$(differing moved.png expected.png)" 0
    xdotool key b
    expect "carrying on from step 4: CPU backend.*, 1 thread"
    xdotool key equal
    expect "restarted with flock.birds = 800"
    xdotool key n
    expect "^scene vicsek, 400 birds"
    xdotool key n
    expect "^scene weighted.*, 400 birds, at [1-9]"
    close_viewer
}

test_escape_closes_a_menu_and_unsaved_tuning_outlives_n_and_quitting() {
    local sky_row=327
    open_viewer boids -n 400 --backend cpu --size 640x700
    click 220 80 # the list of scenes
    xdotool key Escape
    expect "menu closed"
    xdotool key Escape
    expect "Q quits"
    click 220 "$sky_row"
    click 220 $((sky_row + 52))
    expect "look.sky = dawn"
    xdotool key 4 n
    expect "^scene cones"
    xdotool key v
    expect "look.colour = speed"
    close_viewer
    local kept
    mapfile -t kept < <(sed -n 's/.*go back to them: sturnus view "\(.*\)"/\1/p' log)
    holds "${kept[0]}" "max_speed = 8.8"
    holds "${kept[1]}" "sky = dawn"
    holds "${kept[1]}" "colour = speed"
    open_viewer "${kept[1]}" --size 640x400
    close_viewer
    lacks log unsaved
}

test_a_recording_holds_the_frames_that_render_would_make_and_outlives_quitting() {
    local scene=(boids-2d -n 400 --set camera.start=0 --set look.motion_blur=0.5) frames
    open_viewer "${scene[@]}" --backend cpu --size 641x400 --no-panel --draw gl
    xdotool key o
    expect "recording sturnus_recording_001.mp4"
    xdotool sleep 0.3 key space sleep 0.4
    kill -STOP "$viewer" # The window stalls, and the video must not.
    sleep 0.5
    kill -CONT "$viewer"
    xdotool windowsize "$window" 500 300 sleep 0.6 key o
    expect "saved sturnus_recording_001.mp4, [0-9]{2,} frames"
    frames=$(sed -n 's/^saved sturnus_recording_001.mp4, \([0-9]*\) .*/\1/p' log)
    xdotool key o
    expect "recording sturnus_recording_002.mp4"
    sleep 0.3
    close_viewer
    "$sturnus" render "${scene[@]}" --size 640x400 --frames "$frames" -o expected.mp4 -q
    cmp sturnus_recording_001.mp4 expected.mp4
    same "$(ffprobe -v error -show_entries stream=width,r_frame_rate -of csv=p=0 sturnus_recording_002.mp4)" 500,30/1
}

test_a_recording_outlives_its_terminal_and_its_display() {
    local ending server
    Xvfb -displayfd 3 -screen 0 700x500x24 -nolisten tcp -noreset 3>display 2>/dev/null &
    server=$!
    eventually test -s display
    local DISPLAY
    DISPLAY=:$(cat display)
    export DISPLAY
    for ending in terminal display; do
        open_viewer boids-2d -n 400 --backend cpu --size 320x200 --no-panel --draw gl
        xdotool key o
        expect "recording sturnus_recording_001.mp4"
        xdotool sleep 0.3 key space sleep 0.4
        if [[ $ending == terminal ]]; then kill -HUP "$viewer"; else kill "$server"; fi
        wait "$viewer" || true
        holds log "saved sturnus_recording_001.mp4"
        ffprobe -v error sturnus_recording_001.mp4
        rm sturnus_recording_001.mp4
    done
}

test_a_dropped_picture_becomes_the_background_and_any_other_file_is_refused() {
    convert -size 64x40 gradient:red-yellow "my sky.png"
    echo words >notes.txt
    open_viewer starling "${flock[@]}" --no-panel
    timeout 20 "$drop_file" "$window" "file://$PWD/my%20sky.png"
    expect "look.background = .*my sky.png"
    timeout 20 "$drop_file" "$window" "file://$PWD/notes.txt"
    expect notes.txt 2
    save p seen.png
    close_viewer
    rendered expected.png starling -n 400 --start 0 --set "look.background=my sky.png"
    same "$(differing seen.png expected.png)" 0
}

test_a_played_file_is_wound_by_its_slider() {
    "$sturnus" run boids-2d -n 50 --steps 100 --every 5 --trajectory t.csv -q
    open_viewer --play t.csv --backend cpu --size 640x400
    click 160 102
    expect "paused at step 4[0-4]$"
    xdotool key b
    expect "carrying on from step 4[0-4]: OpenCL"
    xdotool key r
    expect "paused at step 0" 2
    close_viewer
}

test_a_saved_rule_is_reloaded_and_a_broken_one_leaves_the_old_flying() {
    cp "$repository/examples/rules/boids.cl" own.cl
    open_viewer --rule own.cl -n 200 --size 640x400
    sed -i 's/sums->count++/sums->count += nonsense/' own.cl
    expect "own.cl:[0-9]+:.*nonsense"
    step_to 1 2
    sed -i 's/nonsense/1/; s/cohesion, 1.6/cohesion, 5/' own.cl
    expect "reloaded own.cl"
    save s mine.ini
    holds mine.ini "cohesion = 5"
    close_viewer
}

test_home_goes_back_to_the_scenes_own_camera() {
    open_viewer boids "${flock[@]}" --no-panel --set camera.zoom=2 --set camera.azimuth=30
    save p before.png
    xdotool key Left Up shift+Right Prior sleep 0.2
    save p moved.png
    xdotool key Home sleep 0.2
    save p after.png
    (($(differing before.png moved.png) > 100)) || fail "the camera did not move"
    same "$(differing before.png after.png)" 0
    close_viewer
}

# Keys are pressed by their X11 codes, which are places on the keyboard.
test_keys_follow_their_labels_on_french_and_german_keyboards() {
    local row layout minus equals period bracket m unlabelled
    for row in "fr 15 21 50+59 108+20 47 58" "de 61 50+19 60 108+18 58 20"; do
        read -r layout minus equals period bracket m unlabelled <<<"$row"
        xdotool key shift # The X server takes on the layout of xdotool's keyboard at its first key.
        setxkbmap "$layout"
        open_viewer boids-2d "${flock[@]}" --no-panel
        xdotool key "$minus"
        expect "restarted with flock.birds = 200"
        xdotool key "$equals"
        expect "restarted with flock.birds = 400"
        xdotool key "$unlabelled" "$m" "$period" "$bracket"
        expect "paused at step 1$"
        expect "steps a frame: 1"
        close_viewer
        same "$(grep -cE 'the cursor|restarted' log)" 3
    done
    setxkbmap us
}

test_a_recording_has_a_standard_size_whatever_the_panel_covers() {
    open_viewer boids-2d -n 50 --backend cpu
    xdotool windowsize --sync "$window" 701 431 key o
    expect "recording sturnus_recording_001.mp4"
    sleep 0.3
    close_viewer
    same "$(ffprobe -v error -show_entries stream=width,height -of csv=p=0 sturnus_recording_001.mp4)" 1280,720
}

test_the_flight_pauses_at_the_scenes_end_and_can_start_again_or_fly_on() {
    open_viewer boids-2d "${flock[@]}" --no-panel --set camera.start=0 --set camera.end=0.4
    xdotool key space
    expect "the scene ends here, at 0.4 s"
    xdotool key r
    expect "the scene ends here" 2
    xdotool key space
    expect "resumed at step [1-9][0-9]"
    sleep 0.3
    close_viewer
    same "$(grep -c 'ends here' log)" 2
}

test_a_number_of_frames_ends_with_the_frame_rate() {
    "$sturnus" view boids "${flock[@]}" --frames 5 >out 2>log
    holds out "fps over 5 frames of 400 birds"
    holds log "drawing: kernel (OpenGL runs in software)"
}

test_no_display_or_an_old_opengl_points_to_render() {
    DISPLAY='' refused 1 "sturnus render" view
    MESA_GL_VERSION_OVERRIDE=2.1 refused 1 "needs OpenGL 3.3" view
    holds refused.err "sturnus render"
    mkdir frames
    touch frames/frame_000000.png
    DISPLAY='' refused 2 "this runs: sturnus render" # and stops there, at the frame that is in its way
}

run_tests
