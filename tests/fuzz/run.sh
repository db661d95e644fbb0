#!/usr/bin/env bash
# Fuzzes one parser from our own sample files:  run.sh build/sanitize/tests scene|birds|checkpoint [LIBFUZZER OPTIONS]
set -euo pipefail
tests=$(dirname "$0")/..
corpus=$(mktemp -d)
trap 'rm -rf "$corpus"' EXIT
case $2 in
scene) cp "$tests"/../src/scene/builtin/*.ini "$tests"/../examples/rules/*.cl "$corpus" ;;
birds) cp "$tests"/data/*.csv "$tests"/data/tracks/* "$corpus" ;;
checkpoint) cp "$tests"/data/*.checkpoint "$corpus" ;;
esac
"$1/fuzz_$2" -timeout=20 -verbosity=0 -print_final_stats=1 "${@:3}" "$corpus"
