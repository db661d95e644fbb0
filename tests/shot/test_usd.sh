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

run_tests
