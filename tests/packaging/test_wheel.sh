#!/usr/bin/env bash
# A wheel is built from a copy of the tree, and works with that copy gone. Its library needs no OpenCL to load.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

test_the_installed_package_flies_and_its_example_plots() {
    mkdir tree
    cp -r "$repository"/{CMakeLists.txt,LICENSE,README.md,pyproject.toml,cmake,include,kernels,python,src} tree
    python3 -m pip wheel --quiet --no-deps ./tree
    rm -r tree
    python3 -m pip install --quiet --target site sturnus_flock-*.whl matplotlib
    ! readelf -d site/sturnus/libsturnus.so | grep -i opencl || fail "it is linked with OpenCL"
    same "$(PYTHONPATH=site python3 -c 'import sturnus; print(sturnus.Simulation("boids").step(5).hash())')" \
        "$("$sturnus" run boids --steps 5 --hash -q)"
    PYTHONPATH=site python3 "$repository/examples/vicsek_sweep.py" order.png
    holds order.png PNG
}

run_tests
