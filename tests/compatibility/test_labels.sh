#!/usr/bin/env bash
# The labels of frames. --continue accepts an earlier release's frames only while a scene keeps its label.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

# A new key fails this unless its row says ADDED.
test_a_released_scene_keeps_its_label() {
    local label words frame=$PWD/a.png
    cd "$repository/tests/released/0.2.0"
    while read -r label words; do
        # shellcheck disable=SC2086 # a rule is two words
        "$sturnus" render $words -n 20 --size 8x8 --start 0 -o "$frame" --force -q 2>/dev/null
        holds "$frame" "Sturnus scene $label at 0.0000 s"
    done <<'END'
0c81b62f04ee824f starling.ini
30691f32ae22f5fe boids.ini
195f8ec8174e7f17 weighted.ini
00368ab06fd13438 cones.ini
4b986a7611cf7487 aero.ini
337a780b2cfba141 leader.ini
7bc823396ad209ec vicsek.ini
a2a7d69597d91f51 directed.ini
7b0e111d4a4c3b2a flypast.ini
7eecfc3d1c655c42 --rule epidemic.cl
eec7205974e49cf6 --rule couzin.cl
END
}

run_tests
