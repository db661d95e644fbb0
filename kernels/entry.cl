// OpenCL entry points. The host appends one ENTRY line for each kernel of the part that it builds.
#include "program.h"

#define PARAMETER(type, name) , __global type *name
#define ARGUMENT(type, name) , name

// Launches round their size up to whole work-groups, hence the test against `end`.
#define ENTRY(name)                                                                    \
    __kernel void run_##name(const Job job, uint first, uint end BUFFERS(PARAMETER)) { \
        const Task task = {&job BUFFERS(ARGUMENT)};                                    \
        uint item = first + (uint)get_global_id(0);                                    \
        if (item < end) name(&task, item);                                             \
    }

// For a kernel whose item is a whole work-group.
#define TEAM_ENTRY(name)                                                               \
    __kernel void run_##name(const Job job, uint first, uint end BUFFERS(PARAMETER)) { \
        __local uint shared[LARGEST_TEAM];                                             \
        const Task task = {&job BUFFERS(ARGUMENT)};                                    \
        name(&task, first + (uint)get_group_id(0), shared);                            \
    }
