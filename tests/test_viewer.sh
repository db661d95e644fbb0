#!/usr/bin/env bash
# The viewer's controls, each checked by its effect.
# shellcheck source=tests/window.sh
source "$(dirname "$0")/window.sh"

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

darkness_at_centre() { convert "$1" -gravity center -crop 50x50+0+0 -colorspace Gray -threshold 25% -format '%[fx:round((1-mean)*2500)]' info:; }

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

test_a_slider_and_the_camera_end_up_in_a_scene_that_renders_the_same() {
    open_viewer boids "${flock[@]}"
    xdotool mousemove 160 137 sleep 0.3 mousedown 1 sleep 0.3 mouseup 1 # max_speed
    expect "boids.max_speed = "
    xdotool mousemove 500 200 sleep 0.3 mousedown 1 mousemove 540 200 sleep 0.1 mouseup 1 click 4 key v mousemove 990 790
    expect "look.colour = speed"
    xdotool key r # the starting speeds follow the slider too
    expect "restarted"
    step_to 1 2
    save s mine.ini
    save p seen.png
    holds mine.ini "azimuth = -18"
    holds mine.ini "zoom = 1.15"
    ! grep -qx "max_speed = 8" mine.ini || fail "the slider did nothing"
    rendered again.png mine.ini
    same "$(differing seen.png again.png)" 0
    close_viewer
}

test_the_flock_carries_on_across_a_change_of_backend() {
    open_viewer starling "${flock[@]}" --no-panel
    step_to 1 2
    xdotool key b
    expect "carrying on from step 2: OpenCL"
    step_to 3 4
    save p moved.png
    rendered expected.png starling -n 400 --start 0.16
    same "$(differing moved.png expected.png)" 0
    xdotool key equal
    expect "restarted with flock.birds = 800"
    xdotool key n
    expect "^scene "
    close_viewer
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
