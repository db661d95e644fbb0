#!/usr/bin/env bash
# Pixar's own library reads our .usda, and finds the birds where our picture has them.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

test_the_stage_holds_the_films_birds_and_camera() {
    local shot=(render wild -n 12 --start 9 --frames 5 --fps 24 --size 640x360 --transparent -q --set starling.falcons=0
        --set camera.mode=follow --set camera.roll=15 --set look.wingspan=0.03 --set starling.roost_radius=0)
    "$sturnus" "${shot[@]}" --save-birds flock.usda -o - | tail -c $((640 * 360 * 4)) >last.rgba
    PYTHONPATH=$(dirname "$sturnus")/tools/usd python3 "$repository/tests/shot/read_usd.py"
}

test_birds_that_are_not_in_the_air_are_invisible_and_never_jump() {
    local shot=(render "$repository/tests/data/small_evening.ini" --start 0 --frames 200 --fps 2 --size 16x16 --backend cpu -q)
    "$sturnus" "${shot[@]}" --save-birds evening.usda -o - >/dev/null
    "$sturnus" "${shot[@]}" --save-birds b.ply -o - >/dev/null
    PYTHONPATH=$(dirname "$sturnus")/tools/usd:$repository/examples python3 -B "$repository/tests/shot/read_evening_usd.py"
}

run_tests
