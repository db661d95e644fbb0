# shellcheck shell=bash
# What the tests of the three packages share.
: "${sturnus:?}" "${repository:?}" "${scratch:?}"
tools=$repository/build/tools

# make_package SYSTEM [CMAKE OPTIONS]: builds it, unpacks the archive as $unpacked, and names the wheel in $wheel.
make_package() {
    local made
    "$repository/run" package "$1" -DSTURNUS_WERROR=ON "${@:2}" >"$scratch/made" 2>"$scratch/make.log" || fail "$(tail -n 40 "$scratch/make.log")"
    mapfile -t made <"$scratch/made"
    mkdir "$scratch/unpacked"
    if [[ ${made[0]} == *.zip ]]; then
        unzip -q "$repository/${made[0]}" -d "$scratch/unpacked"
    else
        tar -xf "$repository/${made[0]}" -C "$scratch/unpacked"
    fi
    unpacked=$(echo "$scratch"/unpacked/*)
    wheel=$repository/${made[1]}
}

test_the_archive_and_the_wheel_hold_what_they_should() {
    local name
    for name in README.md LICENSE include/sturnus.h examples/flock.c examples/rules/couzin.cl docs/install.md \
        licences/{inih,libdeflate,stb}.txt; do
        [[ -s $unpacked/$name ]] || fail "the archive lacks $name"
    done
    unzip -Z1 "$wheel" >listing
    for name in sturnus/libsturnus. sturnus/py.typed sturnus/licences/libdeflate.txt; do holds listing $name; done
    same "$(unzip -p "$wheel" '*/METADATA' | grep '^Requires-Dist')" "Requires-Dist: numpy"
}

# The vectors that Linux says this processor has.
widest_vectors() {
    if grep -qw avx512bw /proc/cpuinfo; then echo AVX-512; elif grep -qw avx2 /proc/cpuinfo; then echo AVX2; else echo SSE2; fi
}

# is_missing FOLDER: returns true, and says so, if a tool from conda-forge is missing.
is_missing() {
    [[ ! -d $tools/$1 ]] || return 1
    echo "skipped: $1 is missing; install micromamba, and ./run test all will get it"
}
