#!/usr/bin/env bash
# Drawing with OpenGL: the same picture as the kernels', however the buffers get there. Takes the two stand-ins too.
# shellcheck source=tests/support/window.sh
source "$(dirname "$0")/../support/window.sh"
stand_in=$(realpath "$2")
gpu=$(realpath "$3")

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
    for view in "starling --set camera.zoom=4" "starling --set camera.mode=ride" "boids-2d --set look.colour=heading --set camera.zoom=2" "boids" \
        "starling --set camera.zoom=4 --set look.background=102030" \
        "starling --set landing.start=60 --set world.ground=-30 --set camera.position=0,-26,90 --set look.sun=3"; do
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

    STAND_IN_VENDOR=amd shot amd.png "${scene[@]}"
    holds log "gl, shared buffers"
    STAND_IN_VENDOR=intel STURNUS_EGL=1 shot intel.png "${scene[@]}" # it shares only if this Mesa is new enough
    same "$(differing expected.png amd.png) $(differing expected.png intel.png)" "0 0"

    STAND_IN_FAILS=forbidden shot off.png "${scene[@]}" --no-sharing
    holds log "gl, uploading (--no-sharing)"
    for failure in "extension:the device does not list" "function:the driver lacks" "device:the driver offers no device" \
        "other:another GPU drives" "finish:clFinish failed" \
        "context:the driver refused a shared context, with error -1000" "buffer:clCreateFromGLBuffer failed" \
        "acquire:clEnqueueAcquireGLObjects failed" "release:clEnqueueReleaseGLObjects failed"; do
        STAND_IN_FAILS=${failure%%:*} shot failed.png "${scene[@]}"
        holds log "gl, uploading (${failure#*:}"
        same "$(differing expected.png failed.png)" 0
    done
    preload=
}

test_a_window_on_another_gpu_is_claimed_only_when_that_is_known() {
    local -x STAND_IN_GPU=sound LD_PRELOAD=$gpu
    local view=(view boids -n 50 --size 64x36 --device pocl --draw gl --frames 1)
    force_gl_vendor=Intel "$sturnus" "${view[@]}" >out 2>log
    holds log "another GPU than OpenCL; set __NV_PRIME_RENDER_OFFLOAD=1"
    "$sturnus" "${view[@]}" >out 2>log
    holds log "gl, uploading (the device does not list"
}

is_hidden() { [[ -z $(xdotool search --onlyvisible --name '^Sturnus$' || true) ]]; }

test_the_window_answers_during_a_build_and_restarts_build_nothing() {
    local -x STAND_IN_GPU=sleepy XDG_CACHE_HOME=$PWD/cache
    preload=$gpu
    LD_PRELOAD=$gpu "$sturnus" view boids --device pocl --size 640x400 2>log &
    viewer=$!
    window=$(xdotool search --sync --onlyvisible --name '^Sturnus$')
    xdotool windowfocus --sync "$window" key q
    eventually is_hidden
    ! logged "^drawing" || fail "it went only after the builds"
    wait "$viewer"

    STAND_IN_GPU=sound XDG_CACHE_HOME=/dev/null open_viewer boids -n 100 --device pocl --size 64x36
    step_to 1 1
    local built
    built=$(grep -c "a build from source" log)
    xdotool key r equal
    expect "restarted with flock.birds = 200"
    step_to 1 2
    same "$(grep -c "a build from source" log)" "$built"
    close_viewer
    preload=
}

run_tests
