// Compiled once for each instruction set, with LANES set to its width.
#include "backend/cpu/kernels.h"

// The local copies tell the compiler that no store to a buffer can change the job.
#define ENTRY(name, part)                                                      \
    static void run_##name(const Task *shared, uint32_t first, uint32_t end) { \
        Job job = *shared->job;                                                \
        Task task = *shared;                                                   \
        task.job = &job;                                                       \
        for (uint32_t item = first; item < end; item++) name(&task, item);     \
    }
KERNELS(ENTRY)

#define ADDRESS(name, part) run_##name,
#define TABLE_NAMED(lanes) cpu_kernels_##lanes
#define TABLE(lanes) TABLE_NAMED(lanes)
const CpuKernel TABLE(LANES)[KERNEL_COUNT] = {KERNELS(ADDRESS)};
