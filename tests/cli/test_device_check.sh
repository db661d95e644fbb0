#!/usr/bin/env bash
# sturnus devices --check, with a display. Takes the two stand-ins too.
# shellcheck source=tests/support/window.sh
source "$(dirname "$0")/../support/window.sh"
sharing=$(realpath "$2")
gpu=$(realpath "$3")
export OCL_ICD_VENDORS=pocl.icd

test_a_sound_device_passes_and_shares() {
    LD_PRELOAD=$sharing "$sturnus" devices --check >report 2>log
    same "$(grep -cE '^ +[a-z]+ +ok$' report)" 15
    holds log "1 frames shared"
}

test_other_bits_and_a_failure_in_sharing_fail() {
    local code=0
    STAND_IN_GPU=astray STAND_IN_FAILS=finish LD_PRELOAD="$gpu $sharing" "$sturnus" devices --check >report 2>log || code=$?
    same "$code" 1
    holds report "FAILED: the hash is"
    holds report "pixels differ"
    holds report "FAILED: clFinish failed"
}

run_tests
