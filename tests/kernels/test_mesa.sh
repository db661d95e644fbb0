#!/usr/bin/env bash
# Mesa's OpenCL. Its compiler for a Radeon runs in a Debian 13 root, on a stand-in for the kernel's driver, and reports
# each kernel's private memory. That is scratch memory on the card, which is as slow as its global memory.
# PROGRAMS names those to compile, such as "boids-3", if not the usual ones.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"
build=$(dirname "$sturnus")
limit=400 # In bytes for each work-item.

make_root() {
    cp -al "$build/tools/mesa" root 2>/dev/null || cp -aT "$build/tools/mesa" root
    mkdir -p root/{tmp,dev/dri}
    touch root/dev/null
    ln -s usr/lib root/lib
    cp "$build/tests/private_memory" root
}

# Prints for each kernel of a program the program's name, its own, and its bytes of private memory.
compile() {
    local as_root=()
    ((EUID == 0)) || as_root=(unshare --map-root-user)
    env -i HOME=/tmp OCL_ICD_VENDORS=rusticl.icd RUSTICL_ENABLE=radeonsi AMDGPU_GPU_ID=navi31 "${as_root[@]}" /usr/sbin/chroot root \
        /usr/lib64/ld-linux-x86-64.so.2 --preload libamdgpu_noop_drm_shim.so /private_memory "$(cat "$1.options")" \
        <"$1.cl" >"$1.rows" 2>"$1.log" || fail "$1: $(cat "$1.log")"
    same "$(wc -l <"$1.rows")" "$(grep -cE '^([A-Z]+_)?ENTRY\(' "$1.cl")"
    sed "s/^run_/$1 /" "$1.rows"
}

# Variant 0 has every feature, and so the most to keep. Variant 3 is the one that the built-in scenes mostly run.
test_no_kernel_takes_much_private_memory() {
    local program
    make_root
    "$build/tests/print_programs" 1 "$repository"/examples/rules/*.cl "$repository"/tests/released/*/every_name.cl
    for program in ${PROGRAMS:-$(basename -s .options ./*-0.options {starling,boids}-3.options nearest-1.options)}; do
        compile "$program"
    done | tee rows
    same "$(awk -v limit="$limit" '$3 >= limit' rows)" ""
}

test_a_stored_pointer_to_the_parameters_would_be_seen() {
    make_root
    "$build/tests/print_programs" 1
    sed -i 's/^    StepParams params\[1\];/    const StepParams *params;/; s/args.name\[0\] = name;/args.name = \&name;/' boids-3.cl
    compile boids-3 >rows
    (($(cut -d ' ' -f 3 rows) >= limit)) || fail "it was not seen: $(cat rows)"
}

test_a_limit_on_threads_that_rusticl_cannot_keep_is_refused() {
    export RUSTICL_ENABLE=llvmpipe OCL_ICD_VENDORS=rusticl.icd
    if (($(nproc) < 2)); then return; fi # One thread is then no limit.
    refused 2 "cannot limit its threads" run boids -n 8 --backend opencl --threads 1
    refused 2 "cannot limit its threads" run --rule "$repository/examples/rules/boids.cl" -n 8 --backend opencl --threads 1
}

run_tests
