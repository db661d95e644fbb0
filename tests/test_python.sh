#!/usr/bin/env bash
# The Python package and users' rules, on this build's library. Further arguments go to pytest.
# shellcheck source=tests/shell.sh
source "$(dirname "$0")/shell.sh"
build=$(dirname "$sturnus")

STURNUS_PROGRAM=$sturnus STURNUS_LIBRARY=$build/libsturnus.so PYTHONPATH=$repository/python:$build/tools/python \
    python3 -B -m pytest -q -p no:cacheprovider "$repository/tests/python" "${@:2}"
