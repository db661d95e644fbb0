#!/usr/bin/env bash
# Trajectories, out and in again, and as other programs read and write them.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

flock=(field -n 60 --backend cpu -q)
figures() { "$sturnus" analyze "$@" --json | jq -c '[.frames, .speed, .polarisation, .nearest_distance, .tilt]'; }

test_each_format_holds_the_same_flight_for_numpy_meshio_and_us() {
    local form
    for form in csv npy pvd; do "$sturnus" run "${flock[@]}" --steps 7 --every 2 --trajectory "a&b.$form"; done
    "$sturnus" run "${flock[@]}" --steps 6 --every 2 --save-birds birds.ply
    "$sturnus" run "${flock[@]}" --steps 6 --every 2 --save-birds birds.vtk
    "$sturnus" run "${flock[@]}" --steps 7 --every 2 --trajectory - | cmp - 'a&b.csv'
    /usr/bin/python3 "$repository/tests/io/other_readers.py" 'a&b'
    local expected
    expected=$(figures 'a&b.csv')
    same "${expected%%,*}" "[4"
    for form in 'a&b.npy' 'a&b.pvd' 'birds_*.ply' 'birds_*.vtk'; do same "$form $(figures "$form")" "$form $expected"; done
    for form in meshio.*; do same "$form $(figures "$form")" "$form $(figures 'a&b.csv' --frames last)"; done
    same "$(figures bird[0-9]*.txt --fps 12.5)" "$expected"
    refused 2 "ends in .csv, .npy or .pvd" run --trajectory birds.xyz -n 5
    "$sturnus" run "${flock[@]}" --steps 4 --every 2 --save-birds - 2>log >out
    holds log "--trajectory -"
}

test_a_resumed_run_carries_on_its_files() {
    local form
    for form in csv npy pvd; do
        mkdir -p whole parts
        "$sturnus" run "${flock[@]}" --steps 20 --every 4 --trajectory whole/t.$form --stats whole/$form.csv --plot whole/$form.svg
        local outputs=(--every 4 --trajectory "parts/t.$form" --stats "parts/$form.csv" --plot "parts/$form.svg" --checkpoint "$form.ck" -q)
        "$sturnus" run "${flock[@]}" --steps 8 "${outputs[@]}"
        cp $form.ck early.ck
        printf '12,0.48,1' >>parts/$form.csv # as a killed run leaves it
        "$sturnus" run --resume $form.ck --steps 12 "${outputs[@]}"
        refused 2 "where the checkpoint left 3" run --resume early.ck --every 4 --trajectory parts/t.$form
        refused 2 "does not end where the checkpoint is" run --resume early.ck --every 4 --stats parts/$form.csv
        diff -r whole parts
        "$sturnus" run --resume early.ck --steps 12 "${outputs[@]}" --force # it replaces only what came after
        diff -r whole parts
    done
}

test_the_files_of_another_flight_are_not_carried_on() {
    "$sturnus" run "${flock[@]}" --steps 4 --trajectory mine.npy --checkpoint c
    "$sturnus" run "${flock[@]}" --steps 4 --seed 2 --trajectory other.npy --stats other.csv
    refused 2 "already exists" run --resume c --trajectory other.npy
    refused 2 "already exists" run --resume c --stats other.csv
    "$sturnus" run --resume c --steps 1 --trajectory other.npy --stats other.csv --force -q
    same "$(cut -d, -f1 other.csv | xargs) $(wc -c <other.npy)" "step 4 5 $((128 + 2 * 60 * 24))"
}

test_one_file_under_two_names_is_refused_in_every_command() {
    "$sturnus" run "${flock[@]}" --steps 1 --save-birds b_000002.csv --checkpoint c
    convert -size 8x8 xc:black frame_000001.png
    "$sturnus" scene boids --set look.background=frame_000001.png >mine.ini
    echo '0 0 0 90 0 0 0 40' >a.chan
    mkdir sub
    ln -s .. sub/up
    ln b_000002.csv hard.csv
    md5sum ./*.* c >sums
    refused 2 "same file" run --stats x.csv --trajectory ./x.csv
    refused 2 "same file" run --stats x.csv --checkpoint sub/up/new/../x.csv
    refused 2 "same file" run --stats - --trajectory /dev/stdout
    refused 2 "same file" run -n 5 --every 5 --save-birds x.csv --stats x_000005.csv
    refused 2 "same file" analyze hard.csv --plot x --per-frame "$PWD/x"
    refused 2 "same file" render -o x.mp4 --checkpoint ./x.mp4
    local words
    while read -ra words; do refused 2 "is to be read" "${words[@]}" --force; done <<'END'
run --init b_000002.csv --stats hard.csv
run --init b_000002.csv --every 2 --save-birds b.csv
run --resume c --stats ./c
run mine.ini --checkpoint sub/../mine.ini
render mine.ini -n 5 --frames 2 -o .
render mine.ini -n 5 -o frame_000001.png
render --camera a.chan --save-camera ./a.chan
analyze b_*.csv --per-frame hard.csv
bench --workloads mine.ini --plot mine.ini
END
    md5sum --quiet -c sums
    "$sturnus" run field --init hard.csv --steps 1 --save-birds hard.csv --force -q # a flock moves on in place
}

test_a_killed_run_keeps_its_rows_up_to_its_checkpoint() {
    local outputs=(--every 50 --trajectory t.npy --stats s.csv --checkpoint c -q)
    "$sturnus" run "${flock[@]}" --steps 100000000 "${outputs[@]}" &
    until [[ -e c ]]; do sleep 0.02; done
    kill -9 $!
    wait $! || true
    "$sturnus" run --resume c --steps 100 "${outputs[@]}"
    "$sturnus" run "${flock[@]}" --steps "$(tail -1 s.csv | cut -d, -f1)" --every 50 --trajectory whole.npy --stats whole.csv
    cmp t.npy whole.npy
    cmp s.csv whole.csv
}

test_a_flight_starts_from_a_chosen_frame_of_any_file() {
    "$sturnus" run "${flock[@]}" --steps 6 --every 3 --trajectory t.npy --save-birds last.csv
    refused 2 "--frame last" run --init t.npy
    "$sturnus" run field --init t.npy --frame last --steps 0 --save-birds - -q | cmp - last.csv
    "$sturnus" run field --init t.npy --frame 1 --steps 0 --save-birds - -q | cmp - last_000003.csv
    local map=$repository/tests/data/tracks/map-coordinates.csv
    "$sturnus" run field --init "$map" --steps 0 2>log
    holds log "3609 m from the roost"
    same "$("$sturnus" run field --init "$map" --up z --steps 0 --save-birds - -q | tail -1)" "2,0,0,-2,10,0,0"
    printf 'a,b\n150,20\n' >odd.csv
    same "$("$sturnus" run boids --init odd.csv --columns x=a,y=b --unit cm --steps 0 --save-birds - -q | tail -1 | cut -d, -f2)" 1.5
}

test_birds_far_from_the_origin_are_moved_or_refused() {
    local aero=(run aero --steps 100 --backend cpu --hash)
    printf 'x,y,z,vx,vy,vz\n-1,0,0,0,0,-10\n1,0,0,0,0,-10\n' >near.csv
    printf 'easting,northing,height,vx,vy,vz\n290999,4642011.25,50,0,10,0\n291001,4642011.25,50,0,10,0\n' >map.csv
    same "$("$sturnus" "${aero[@]}" --init map.csv 2>log)" "$("$sturnus" "${aero[@]}" --init near.csv -q)"
    holds log "are moved there"
    sed '1s/easting,northing,height/x,y,z/' map.csv >far.csv
    refused 2 "too coarse for their steps; --centre" "${aero[@]}" --init far.csv
    printf 'x,y,z\n50000.0039,0,0\n' >roamed.csv
    same "$("$sturnus" run aero --init roamed.csv --steps 0 --save-birds - -q 2>log | tail -1 | cut -d, -f2)" 50000.0039
    holds log "single precision rounds their steps"
}

test_each_frames_figures_and_a_chart_that_says_why_it_is_empty() {
    "$sturnus" analyze "$repository/tests/data/tracks/wide.csv" --frames 1:2 --per-frame each.csv --plot a.svg >out
    same "$(cut -d, -f1-5 each.csv | xargs)" "frame,time,birds,speed,polarisation 1,0.1,3,10,1 2,0.2,3,10,1"
    holds out "x = 'x1'"
    holds out "[fewer than 8 birds]"
    holds a.svg "Nothing to show: fewer than 6 birds have velocities."
    "$sturnus" analyze "$repository/tests/data/tracks/wide.csv" --unit px >out
    holds out "speed (px/s)"
    lacks out 0.68
}

test_a_played_trajectory_looks_as_its_flight_did() {
    local shot=(--size 160x90 --fps 25 --backend cpu -q --set camera.zoom=2)
    "$sturnus" run boids -n 80 --steps 6 --trajectory t.pvd -q
    "$sturnus" render boids -n 80 --start 0 --frames 7 "${shot[@]}" --set camera.mode=follow -o flown
    "$sturnus" render boids --play t.pvd "${shot[@]}" --set camera.mode=follow -o played
    same "$(ls played)" "$(ls flown)"
    same "$(compared -metric AE -fuzz 3% flown/frame_000005.png played/frame_000005.png)" 0
    "$sturnus" render --play "$repository/tests/data/tracks/wide-pose.csv" --size 64x36 --set look.colour=density -o fish 2>log
    holds log "4 frames in fish"
    refused 2 "leave out --init" render --play t.pvd -n 5
}

test_meshio_reads_our_ply_and_vtk_series() {
    local kind flock=(starling -n 150 --backend cpu -q)
    local -x LC_ALL=C
    for kind in ply vtk; do
        "$sturnus" run "${flock[@]}" --steps 5 --every 2 --save-birds "b.$kind"
        same "$(echo b*."$kind")" "b.$kind b_000000.$kind b_000002.$kind b_000004.$kind"
        meshio convert --ascii "b_000004.$kind" "read_$kind.vtu" 2>/dev/null
    done
    "$sturnus" run "${flock[@]}" --steps 4 --save-birds b.csv
    last_of() { xmllint --xpath "string(//DataArray[@Name='$2'])" "$1" | xargs -n 1 | tail -1 | xargs printf '%.4f'; }
    last_bird() { printf '%.4f' "$(tail -1 b.csv | cut -d, -f"$1")"; }
    same "$(last_of read_ply.vtu Points) $(last_of read_ply.vtu vz) $(last_of read_ply.vtu id)" "$(last_bird 4) $(last_bird 7) 149.0000"
    same "$(last_of read_vtk.vtu Points) $(last_of read_vtk.vtu velocity) $(last_of read_vtk.vtu id)" "$(last_bird 4) $(last_bird 7) 149.0000"
}

run_tests
