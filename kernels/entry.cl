// OpenCL entry points. The host appends one ENTRY line for each kernel of the part that it builds.
#include "program.h"

#define PARAMETER(type, name) , __global type *name
#define ARGUMENT(type, name) , name

// Launches round their size up to whole work-groups, hence the test against `end`. On a CPU device a
// work-item takes an even share of the items, since starting one costs as much as a light kernel's work.
#if LANES == 1
#define FOR_OWN_ITEMS(item) \
    for (uint item = first + (uint)get_global_id(0), once = 1; once && item < end; once = 0)
#else
#define SHARE_START(n) (first + (uint)((ulong)(end - first) * (get_global_id(0) + (n)) / get_global_size(0)))
#define FOR_OWN_ITEMS(item) for (uint item = SHARE_START(0), stop = SHARE_START(1); item < stop; item++)
#endif

#define ENTRY(name)                                                                    \
    __kernel void run_##name(const Job job, uint first, uint end BUFFERS(PARAMETER)) { \
        const Task task = {&job BUFFERS(ARGUMENT)};                                    \
        FOR_OWN_ITEMS (item) name(&task, item);                                        \
    }

// For a kernel whose item is a whole work-group.
#define TEAM_ENTRY(name)                                                               \
    __kernel void run_##name(const Job job, uint first, uint end BUFFERS(PARAMETER)) { \
        __local uint shared[LARGEST_TEAM];                                             \
        const Task task = {&job BUFFERS(ARGUMENT)};                                    \
        name(&task, first + (uint)get_group_id(0), shared);                            \
    }
