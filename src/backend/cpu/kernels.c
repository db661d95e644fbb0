// The CPU backend's entry points. This file is compiled once for each instruction set, with LANES set to its
// width.
#include "backend/cpu/kernels.h"
#include "kernels/program.h"

// The local copies tell the compiler that no store to a buffer can change the constants. As on OpenCL, a
// kernel gets only what its row asks for.
#define TAKE_BUFFER(name) args.name = all->name;
#define TAKE_VIEW()               \
    const View view = *all->view; \
    args.view = &view;
// clang-format off
#define ENTRY(name, arguments) \
    static void run_##name(const KernelArgs *all, uint32_t first, uint32_t end) { \
        const StepParams params = *all->params; \
        KernelArgs args = {.params = &params}; \
        arguments(TAKE_BUFFER, TAKE_VIEW) \
        for (uint32_t item = first; item < end; item++) name(&args, item); \
    }
// clang-format on
#define ON_CPU_EVERY(...) __VA_ARGS__
#define ON_CPU_VECTORS(...) __VA_ARGS__
#define ON_CPU_SCALAR(...)
#define ON_CPU_GROUPS(...)
#define ON_CPU_OPENCL(...)
#define DEFINITION(name, part, arguments, runs) ON_CPU_##runs(ENTRY(name, arguments))
KERNELS(DEFINITION)

#define ADDRESS(name, part, arguments, runs) ON_CPU_##runs([KERNEL_##name] = run_##name, )
#define TABLE_NAMED(lanes) cpu_kernels_##lanes
#define TABLE(lanes) TABLE_NAMED(lanes)
const CpuKernel TABLE(LANES)[KERNEL_COUNT] = {KERNELS(ADDRESS)};
