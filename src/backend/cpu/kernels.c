// Compiled once for each instruction set, with LANES set to its width.
#include "backend/cpu/kernels.h"
#include "kernels/program.h"

// The local copies tell the compiler that no store to a buffer can change the constants. As on OpenCL, a
// kernel gets only what its row asks for.
#define TAKE_BUFFER(name) task.name = all->name;
#define TAKE_VIEW()               \
    const View view = *all->view; \
    task.view = &view;
// clang-format off
#define ENTRY(name, handed) \
    static void run_##name(const Task *all, uint32_t first, uint32_t end) { \
        const Job job = *all->job; \
        Task task = {.job = &job}; \
        handed(TAKE_BUFFER, TAKE_VIEW) \
        for (uint32_t item = first; item < end; item++) name(&task, item); \
    }
// clang-format on
#define ON_CPU_EVERY(...) __VA_ARGS__
#define ON_CPU_VECTORS(...) __VA_ARGS__
#define ON_CPU_SINGLY(...)
#define ON_CPU_TEAMS(...)
#define ON_CPU_DRIVEN(...)
#define DEFINITION(name, part, handed, runs) ON_CPU_##runs(ENTRY(name, handed))
KERNELS(DEFINITION)

#define ADDRESS(name, part, handed, runs) ON_CPU_##runs([KERNEL_##name] = run_##name, )
#define TABLE_NAMED(lanes) cpu_kernels_##lanes
#define TABLE(lanes) TABLE_NAMED(lanes)
const CpuKernel TABLE(LANES)[KERNEL_COUNT] = {KERNELS(ADDRESS)};
