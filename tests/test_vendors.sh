#!/usr/bin/env bash
# What NVIDIA's, AMD's and Intel's compilers make of the very text and options that a GPU's driver is given.
# It prints a row a kernel, and fails on a fused multiply-add anywhere, or a spill or a stack in a step's kernel.
# PARTS names the parts to compile, if not all.
# shellcheck source=tests/shell.sh
source "$(dirname "$0")/shell.sh"
build=$(dirname "$sturnus")

# The device libraries are bitcode, so they need the clang that made them.
clang=clang-$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' 'libclc-[0-9][0-9]' | sed -n 's/^installed libclc-//p' | tail -1)
amd_libraries=$(dirname "$(dpkg-query -L rocm-device-libs | grep -m1 '/ocml.bc$')")
PATH+=:$build/tools/nvidia/cuda_nvcc/bin

# Each of these three takes a part, and prints for each kernel: its name, its registers or its SIMD width, its bytes
# of stack and spills, and its fused operations.

# ptxas may also fuse any multiplication or addition whose rounding is not spelled out.
nvidia() {
    "$clang" -x cl "${options[@]}" -O3 -target nvptx64-nvidia-nvcl -march=sm_86 -S "$1.cl" -o "$1.ptx" \
        -Xclang -mlink-builtin-bitcode -Xclang /usr/lib/clc/nvptx64--nvidiacl.bc
    ptxas -arch=sm_86 -v "$1.ptx" -o "$1.cubin" 2>"$1.ptxas"
    awk '/\.entry/ { name = $0; sub(/.*run_/, "", name); sub(/\(.*/, "", name) }
         $1 ~ /^((fma|mad)\..*|(mul|add|sub)(\.ftz)?\.)f32$/ { fused[name]++ }
         /Function properties/ { name = substr($NF, 5) }
         /stack frame/ { stack = $1 + $5 + $9 }
         /Used .* registers/ { print name, $5, stack, fused[name] + 0 }' "$1.ptx" "$1.ptxas"
}

amd() {
    "$clang" -x cl "${options[@]}" -O3 -target amdgcn-amd-amdhsa -mcpu=gfx1030 "--rocm-device-lib-path=$amd_libraries" \
        -S "$1.cl" -o "$1.s"
    awk '/^run_.*:/ { name = substr($1, 5, length($1) - 5); fused = 0 }
         $1 ~ /^v_(pk_)?fma.*f32/ { fused++ }
         $2 == "NumVgprs:" { registers = $3 }
         $2 == "ScratchSize:" { print name, registers, $3, fused }' "$1.s"
}

intel() {
    IGC_ShaderDumpEnable=1 IGC_DumpToCustomDir=$PWD/$1.dump ocloc compile -q -device tgllp -file "$1.cl" -options "${options[*]}" >&2
    local listing
    for listing in "$1.dump"/*_simd*.asm; do
        awk -v width="$(sed -E 's/.*_simd([0-9]+)_.*/\1/' <<<"$listing")" '
            $1 == "//.kernel" { name = substr($2, 5) }
            /^\/\/\.(spill size|private memory size)/ { stack += $NF }
            /[ )]mad \(.*:f / { fused++ }
            END { print name, width, stack + 0, fused + 0 }' "$listing"
    done | sort -k2,2nr | awk '!seen[$1]++'
}

# Prints for each kernel of a part its name, and then the three vendors' figures.
compile() {
    local options vendor
    read -ra options <"$1.options"
    for vendor in nvidia amd intel; do "$vendor" "$1" | sort >"$1.$vendor"; done
    join "$1.nvidia" "$1.amd" | join - "$1.intel" >"$1.rows"
    same "$(wc -l <"$1.rows")" "$(grep -cE '^(TEAM_)?ENTRY\(' "$1.cl")"
    awk -v part="$1" '{ $1 = $1 (part ~ /-plain/ ? ",plain" : ""); print }' "$1.rows"
}

test_no_kernel_is_fused_and_no_step_spills() {
    local part
    "$build/tests/print_parts"
    for part in ${PARTS:-$(basename -s .options ./*.options)}; do compile "$part"; done >rows
    printf '%-30s %15s %17s %10s\n' kernel "sm_86 registers" "gfx1030 registers" "Xe SIMD"
    awk '{ stack = $3 + $6 + $9 > 0 ? sprintf("  stack: %d, %d, %d bytes", $3, $6, $9) : ""
           fused = $4 + $7 + $10 > 0 ? sprintf("  FUSED: %d, %d, %d", $4, $7, $10) : ""
           printf "%-30s %15d %17d %10d%s%s\n", $1, $2, $5, $8, stack, fused }' rows | tee table
    ! grep -q FUSED table || fail "a kernel has a fused multiply-add"
    ! grep -vE '^[a-z_]*(project|rider|sprites|sky|picture)' table | grep -q stack: || fail "a step's kernel spills"
}

test_each_vendors_fusing_and_stack_would_be_seen() {
    "$build/tests/print_parts"
    sed -i 's/FP_CONTRACT OFF/FP_CONTRACT ON/; s/^KERNEL(move_predators) {/& volatile float list[999]; list[item] = 1; task->flock->shot[0] = list[task->job->seed];/' predators.cl
    compile predators | awk '{ exit !($3 && $4 && $6 && $7 && $9 && $10) }' || fail "not all were seen: $(cat predators.rows)"
}

run_tests
