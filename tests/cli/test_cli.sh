#!/usr/bin/env bash
# The command line, as a script would use it.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

small=(-n 200 --size 64x36 --start 0 --backend cpu)

test_help_version_and_listings() {
    "$sturnus" --help >out
    holds out "Examples:"
    "$sturnus" render --help >out
    holds out "--frames N"
    [[ $("$sturnus" --version) =~ ^sturnus\ [0-9]+\.[0-9]+\.[0-9]+$ ]] || fail "no version"
    "$sturnus" scene >out
    holds out murmuration
    "$sturnus" devices >out
    holds out "CPU backend"
}

test_a_printed_scene_flies_like_the_builtin() {
    "$sturnus" scene boids --set flock.seed=9 >mine.ini
    holds mine.ini "# Length of a step (1e-06 to 100 s)"
    same "$("$sturnus" run mine.ini -n 99 --steps 20 --hash -q)" "$("$sturnus" run boids -n 99 --seed 9 --steps 20 --hash -q)"
}

test_the_page_of_keys_is_up_to_date() {
    "$repository/docs/keys.sh" "$sturnus" | diff - "$repository/docs/keys.md"
}

test_saved_birds_carry_on_as_if_never_stopped() {
    "$sturnus" run boids -n 300 --steps 10 --save-birds half.csv >out 2>err
    same "$(head -1 half.csv) $(wc -l <half.csv) $(wc -c <out)" "id,x,y,z,vx,vy,vz 301 0"
    "$sturnus" run boids --init half.csv --steps 0 --save-birds - -q | cmp - half.csv
    same "$("$sturnus" run boids --init half.csv --steps 10 --hash -q)" "$("$sturnus" run boids -n 300 --steps 20 --hash -q)"
}

test_statistics_are_a_table_and_a_labelled_chart() {
    "$sturnus" run aero -n 50 --steps 25 --every 10 --stats s.csv --plot s.svg --columns speed,energy -q
    same "$(head -1 s.csv)" step,time,centroid_x,centroid_y,centroid_z,speed,polarisation,milling,nearest_distance,diameter,power,energy
    same "$(tail -n +2 s.csv | cut -d, -f1,2 | xargs)" "0,0 10,0.4 20,0.8 25,1"
    xmllint --xpath 'string(/)' s.svg >text
    holds text "time (s)"
    holds text "mean energy (J)"
    same "$("$sturnus" run boids -n 1 --steps 0 --stats - -q | cut -d, -f9- | xargs)" "nearest_distance,diameter ,0"
    refused 2 "no column 'girth'" run --plot t.svg --columns girth
    refused 2 "no column 'power', which only aero has" run boids --plot t.svg --columns power
    refused 2 "blew up" run aero -n 20 --set flock.dt=30 --set aero.strength=0.001 --stats t.csv
    [[ ! -e t.svg ]] || fail "a refused run left a file"
    same "$(sed -n 2p t.csv | cut -d, -f1)" 0 # What was measured before the blow-up is kept.
}

test_analyze_prints_a_table_json_and_a_chart() {
    "$sturnus" run field -n 4500 --steps 5 --save-birds 'a "b".csv' -q
    "$sturnus" analyze 'a "b".csv' --plot a.svg >out
    holds out "0.68 to 1.51"
    holds out "is sampled"
    xmllint --noout a.svg
    "$sturnus" analyze 'a "b".csv' --json | jq -e '.file == "a \"b\".csv" and .birds == 4500 and .tilt > 0.9 and (.anisotropy | length) == 10' >/dev/null
    "$sturnus" analyze 'a "b".csv' --up z --json | jq -e '.tilt < 0.3' >/dev/null
    "$sturnus" analyze "$repository/tests/data/tracks.csv" --fps 8 --json | jq -e '.speed == 8 and .tilt == null' >/dev/null
    refused 2 "needs a bird file" analyze
}

test_frames_are_numbered_and_never_overwritten_unasked() {
    local folder="a b/\$(touch x) %s"
    "$sturnus" render "${small[@]}" --frames 3 -o "$folder" -q
    same "$(ls -A "$folder")" "$(printf 'frame_00000%d.png\n' 0 1 2)"
    rm "$folder/frame_000000.png"
    echo mine >"$folder/frame_000002.png"
    refused 2 "--force" render "${small[@]}" --frames 3 -o "$folder"
    same "$(cat "$folder/frame_000002.png")" mine
    [[ ! -e $folder/frame_000000.png ]] || fail "wrote before refusing"
    "$sturnus" render "${small[@]}" --frames 3 -o "$folder" --force -q
    holds "$folder/frame_000002.png" PNG
}

test_without_any_opencl_driver_the_cpu_backend_works() {
    local -x OCL_ICD_VENDORS=/nonexistent
    "$sturnus" run -n 50 --steps 1 2>err
    holds err "CPU backend"
    "$sturnus" devices >out
    holds out "No OpenCL device"
    refused 1 "install your GPU's OpenCL driver" run --backend opencl
}

test_more_birds_than_the_device_holds_are_refused() {
    POCL_MEMORY_LIMIT=1 refused 2 "it holds about" run --device pocl -n 60000000
}

test_bad_usage_names_the_cause() {
    touch file
    printf '[flock]\nbirds = 5\nnonsense\n' >bad.ini
    refused 2 "unknown command 'fly'" fly
    refused 2 "unknown option '--step'" run --step 5
    refused 2 "needs a value" run --steps
    refused 2 "--steps takes a whole number" run --steps -1
    refused 2 "--size takes" render --size 0x10
    refused 2 "did you mean 'murmuration'" run murmeration
    refused 2 "did you mean 'starling.alignment'" run --set starling.alinement=1
    refused 2 "no effect" run --set boids.cohesion=1
    refused 2 "section.key=value" run --set flock.dt
    refused 2 "out of range" run -n 1e12
    refused 2 "bad.ini, line 3" run bad.ini
    refused 2 "cannot open 'none.csv'" run --init none.csv
    refused 2 "works only in 3D" run --set world.dimensions=2
    refused 2 "no OpenCL device '99'" run --device 99
    refused 2 "cannot make the folder" render "${small[@]}" -o file/frames
    refused 2 "cannot write" render "${small[@]}" -o /proc
    refused 2 "already exists" run -n 5 --save-birds file
    refused 1 "No space left" run -n 5 --save-birds /dev/full
}

run_tests
