#!/usr/bin/env bash
# Runs Python tests on a build's library:  pytest.sh PROGRAM FILE [PYTEST OPTIONS]
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/shell.sh"
build=$(dirname "$sturnus")

STURNUS_PROGRAM=$sturnus STURNUS_LIBRARY=$build/libsturnus.so PYTHONPATH=$repository/python:$build/tools/python:$build/tools/selenium \
    python3 -B -m pytest -q -p no:cacheprovider "${@:2}"
