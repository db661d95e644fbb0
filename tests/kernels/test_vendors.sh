#!/usr/bin/env bash
# What NVIDIA's, AMD's and Intel's compilers make of the very text and options that a GPU's driver is given.
# It prints a row a kernel, and fails on a refusal, a fused multiply-add anywhere but in the benchmark's baseline, or a
# spill or a stack in a step's kernel. PROGRAMS names those to compile, such as "boids-3", if not all.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"
build=$(dirname "$sturnus")
needs rocm-device-libs dpkg-query -L rocm-device-libs
needs intel-opencl-icd command -v ocloc

# The device libraries are bitcode, so they need the clang that made them.
clang=clang-$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' 'libclc-[0-9][0-9]' | sed -n 's/^installed libclc-//p' | tail -1)
amd_libraries=$(dirname "$(dpkg-query -L rocm-device-libs | grep -m1 '/ocml.bc$')")
PATH+=:$build/tools/nvidia/cuda_nvcc/bin

nvidia_library=$(find "$build/tools/nvidia-driver" -name 'libnvidia-nvvm.so.4')
rules=("$repository"/examples/rules/*.cl "$repository"/tests/released/*/every_name.cl)

# Each of these three takes a program, and prints for each kernel: its name, its registers or its SIMD width, its bytes
# of stack and spills, and its fused operations.

# ptxas may also fuse a multiplication with an addition, unless one of the two has its rounding spelled out.
# A rule's x / 2 becomes such a multiplication, but one by a power of two is exact, and fusing it changes nothing.
nvidia() {
    "$build/tests/nvidia_compile" "$nvidia_library" "$1.cl" "${options[*]}" >"$1.ptx"
    ptxas -arch=sm_86 -v "$1.ptx" -o "$1.cubin" 2>"$1.ptxas"
    awk '/\.entry/ { name = $0; sub(/.*entry +(run_)?/, "", name); sub(/\(.*/, "", name) }
         /mul\.ftz\.f32.*, 0f..[08]00000;$/ { next }
         $1 ~ /^((fma|mad)\..*|mul(\.ftz)?(\.sat)?\.)f32$/ { fused[name]++ }
         /Function properties/ { name = $NF; sub(/^run_/, "", name) }
         /stack frame/ { stack = $1 + $5 + $9 }
         /Used .* registers/ { print name, $5, stack, fused[name] + 0 }' "$1.ptx" "$1.ptxas"
}

amd() {
    "$clang" -x cl "${options[@]}" -D__OPENCL_VERSION__=120 -O3 -target amdgcn-amd-amdhsa -mcpu=gfx1030 \
        "--rocm-device-lib-path=$amd_libraries" -S "$1.cl" -o "$1.s"
    awk '/^[a-z_]+:/ { name = $1; gsub(/^run_|:$/, "", name); fused = 0 }
         $1 ~ /^v_(pk_)?fma.*f32/ { fused++ }
         $2 == "NumVgprs:" { registers = $3 }
         $2 == "ScratchSize:" { print name, registers, $3, fused }' "$1.s"
}

intel() {
    IGC_ShaderDumpEnable=1 IGC_DumpToCustomDir=$PWD/$1.dump ocloc compile -q -device tgllp -file "$1.cl" -options "${options[*]}" >&2
    local listing
    for listing in "$1.dump"/*_simd*.asm; do
        awk -v width="$(sed -E 's/.*_simd([0-9]+)_.*/\1/' <<<"$listing")" '
            $1 == "//.kernel" { name = $2; sub(/^run_/, "", name) }
            /^\/\/\.(spill size|private memory size)/ { stack += $NF }
            /[ )]mad \(.*:f / { fused++ }
            END { print name, width, stack + 0, fused + 0 }' "$listing"
    done | sort -k2,2nr | awk '!seen[$1]++'
}

# Prints for each kernel of a program the program's name, its own, and then the three vendors' figures.
compile() {
    local options vendor
    read -ra options <"$1.options"
    for vendor in nvidia amd intel; do "$vendor" "$1" | sort >"$1.$vendor"; done
    join "$1.nvidia" "$1.amd" | join - "$1.intel" >"$1.rows"
    same "$(wc -l <"$1.rows")" "$(grep -cE '^(([A-Z]+_)?ENTRY|STAGE)\(' "$1.cl")"
    # AMD and Intel build a correctly rounded division from fused operations, so there only NVIDIA's are counted.
    if [[ ${options[*]} == *correctly-rounded* ]]; then awk '{ $7 = $10 = 0 } 1' "$1.rows"; else cat "$1.rows"; fi | sed "s/^/$1 /"
}

# Prints a file of those rows as a table, with the faults marked.
tabulate() {
    printf '%-32s %-24s %15s %17s %10s\n' program kernel "sm_86 registers" "gfx1030 registers" "Xe SIMD"
    awk '{ stack = $4 + $7 + $10 > 0 ? sprintf("  stack: %d, %d, %d bytes", $4, $7, $10) : ""
           fused = $5 + $8 + $11 == 0 || $1 == "baseline" ? "" : sprintf("  FUSED: %d, %d, %d", $5, $8, $11)
           printf "%-32s %-24s %15d %17d %10d%s%s\n", $1, $2, $3, $6, $9, stack, fused }' "$1"
}

test_every_program_builds_unfused_and_no_step_spills() {
    local program
    "$build/tests/print_programs" 1 "${rules[@]}"
    for program in ${PROGRAMS:-$(basename -s .options ./*.options)}; do compile "$program"; done >rows
    tabulate rows | tee table
    if grep FUSED table; then fail "a kernel has a fused multiply-add"; fi
    if grep -vE '^(draw|[a-z]+_pose)-' table | grep stack:; then fail "a step's kernel spills"; fi
}

test_each_vendors_fusing_and_stack_would_be_seen() {
    local all='[1-9][0-9]*, [1-9][0-9]*, [1-9][0-9]*'
    "$build/tests/print_programs" 1
    sed -i 's/FP_CONTRACT OFF/FP_CONTRACT ON/; s/^KERNEL(move_predators) {/& volatile float list[999]; list[item] = 1; args->flock->smoothed[0] = list[args->params->seed];/' predators-0.cl
    compile predators-0 >rows
    tabulate rows >table
    grep -q " move_predators .*stack: $all bytes  FUSED: $all" table || fail "not all were seen: $(cat table)"
}

test_nvidias_compiler_refuses_a_variadic_macro() {
    "$build/tests/print_programs" 1
    echo '#define ALL(...) __VA_ARGS__' >>predators-0.cl
    if "$build/tests/nvidia_compile" "$nvidia_library" predators-0.cl "$(cat predators-0.options)" >out 2>log; then fail "it passed"; fi
    holds log "variadic macros"
}

run_tests
