#!/usr/bin/env bash
# The benchmark's reports. Speeds are not checked here: the benchmark itself compares them with the targets.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

is_true() { jq -e "$1" out.json >/dev/null || fail "not true: $1"; }

test_every_device_and_the_baseline_agree() {
    "$sturnus" bench -n 3000 --workloads uniform,collapsed --devices cpu,pocl --search both --json --plot bars.svg -q >out.json
    is_true '.results | length == 10 and all(.agrees and .median_ms > 0)'
    is_true '[.results[] | select(.kind == "baseline")] | length == 2'
    is_true '[.results[] | select(.workload == "uniform" and .kind == "step")] | all(.neighbours_per_bird | . > 19 and . < 21)'
    is_true '[.results[] | select(.kind == "step")] | all(.binning_share + .forces_share + .integration_share | . > 0.999 and . < 1.001)'
    is_true '[.results[] | select(.search == "all-pairs")] | all(.candidates_per_bird >= 2990)'
    xmllint --noout bars.svg
}

test_threads_limit_both_backends_and_their_baselines() {
    POCL_MAX_PTHREAD_COUNT=2 "$sturnus" bench -n 3000 --workloads uniform --devices cpu,pocl --threads 1 --json -q >out.json
    is_true '.results | length == 4 and all(.agrees and .compute_units == 1)'
    is_true '[.results[] | select(.kind == "step")] | all(.times_faster_than_baseline > 0)'
}

test_the_header_gives_the_threads_apart_from_the_compute_units() {
    OMP_NUM_THREADS=1 "$sturnus" bench -n 100 --workloads boids --devices cpu --threads 3 -q >out
    holds out "1 compute unit; asked for 3 threads"
}

test_an_evening_is_timed_with_all_its_birds_in_the_air() {
    "$sturnus" bench -n 200 --workloads "$repository/tests/data/small_evening.ini" --devices cpu --json -q >out.json
    is_true '.results | length == 1 and all(.agrees and .neighbours_per_bird > 6)'
}

test_keyframes_are_timed_against_their_target_and_leave_the_flight_alone() {
    "$sturnus" bench --workloads keyframes --devices cpu --json -q >out.json
    is_true '.results | length == 2 and all(.agrees and .median_ms > 0)'
    is_true '.targets[0] | .target == "cpu: 400 keyframes, time against 20" and .at_most == 2'
}

test_a_sweep_is_a_table_and_a_chart_with_names_escaped() {
    "$sturnus" scene boids >'a<b&".ini'
    OCL_ICD_VENDORS=/nonexistent "$sturnus" bench -n 100,300,900 --workloads 'uniform,a<b&".ini' --plot lines.svg -q >out
    holds out "There is no GPU"
    same "$(grep -c 'same hash' out) $(grep -c 'same step' out)" "6 3"
    xmllint --xpath 'string(/)' lines.svg >text
    holds text 'a<b&".ini, cpu'
    "$sturnus" bench -n 100 --workloads 'a<b&".ini' --devices cpu --json -q >out.json
    is_true '.results[0].workload == "a<b&\".ini"'
}

test_our_own_targets_are_printed_only_when_asked_for() {
    "$sturnus" bench --workloads two-runs --devices cpu -q >plain
    lacks plain "at most"
    "$sturnus" bench --workloads two-runs --devices cpu --targets -q >targets
    holds targets "two runs at once, time against one"
}

test_bad_options_are_refused_before_any_timing() {
    refused 2 "neither a built-in scene" bench --workloads uniform,nonsense
    refused 2 "no usable device 'abacus'" bench --devices abacus
    refused 2 "whole number" bench -n 10,x
}

run_tests
