#!/usr/bin/env bash
# Runs test_determinism, which is the second argument, on Oclgrind's simulated device.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

needs oclgrind command -v oclgrind
oclgrind --data-races --check-api "$2" oclgrind 1 101 2 'every_*'
