#!/usr/bin/env bash
# Drawing with OpenGL: the same picture as the kernels', however the buffers get there. Takes the stand-in driver too.
# shellcheck source=tests/window.sh
source "$(dirname "$0")/window.sh"
stand_in=$(realpath "$2")

# shot NAME ARGUMENTS...: a screenshot after a resize and two steps.
shot() {
    open_viewer "${@:2}" -n 900 --size 300x200 --no-panel
    xdotool windowsize --sync "$window" 481 271
    step_to 1 2
    save p "$1"
    close_viewer
}

test_gl_and_the_kernels_give_the_same_picture() {
    local view words
    for view in "starling --set camera.zoom=4" "starling --set camera.mode=ride" "boids-2d --set look.colour=heading --set camera.zoom=2" "boids"; do
        read -ra words <<<"$view"
        shot kernel.png "${words[@]}" --backend cpu --draw kernel
        shot gl.png "${words[@]}" --backend cpu --draw gl
        holds log "gl, uploading (the CPU backend"
        same "$(differing kernel.png gl.png 1)" 0
    done
}

test_sharing_and_each_of_its_failures_give_the_same_picture() {
    local scene=(starling --set camera.zoom=4 --device pocl --draw gl) failure
    shot expected.png "${scene[@]}"
    holds log "gl, uploading (the device does not list cl_khr_gl_sharing)"

    preload=$stand_in
    shot glx.png "${scene[@]}"
    logged "stand-in driver: [1-9][0-9]* frames shared" || fail "nothing was shared: $(cat log)"
    holds log "gl, shared buffers"
    same "$(differing expected.png glx.png)" 0
    STURNUS_EGL=1 shot egl.png "${scene[@]}"
    holds log "gl, shared buffers"
    same "$(differing expected.png egl.png)" 0

    STAND_IN_FAILS=forbidden shot off.png "${scene[@]}" --no-sharing
    holds log "gl, uploading (--no-sharing)"
    for failure in "extension:the device does not list" "function:another device drives" "device:another device drives" \
        "context:the driver refused a shared context, with error -1000" "buffer:clCreateFromGLBuffer failed" \
        "acquire:clEnqueueAcquireGLObjects failed" "release:clEnqueueReleaseGLObjects failed"; do
        STAND_IN_FAILS=${failure%%:*} shot failed.png "${scene[@]}"
        holds log "gl, uploading (${failure#*:}"
        same "$(differing expected.png failed.png)" 0
    done
    preload=
}

run_tests
