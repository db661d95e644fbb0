// OpenCL entry points. The host appends one ENTRY line for each kernel of the part that it builds.
#include "program.h"

#define BUFFER_TYPE(type, name) typedef type *name##_buffer;
BUFFERS(BUFFER_TYPE)

#define BUFFER_PARAMETER(name) , name##_buffer name
#define VIEW_PARAMETER() , const View view
#define TAKE_BUFFER(name) task.name = name;
#define TAKE_VIEW() task.view = &view;

// The view, if there is one, is the first of a kernel's own arguments; its buffers follow.
#define BEGIN_ENTRY(name, handed) \
    __kernel void run_##name(const Job job, uint first, uint end handed(BUFFER_PARAMETER, VIEW_PARAMETER))
#define MAKE_TASK(handed) \
    Task task = {&job};   \
    handed(TAKE_BUFFER, TAKE_VIEW)

// Launches round their size up to whole work-groups, hence the test against `end`. On a CPU device a
// work-item takes an even share of the items, since starting one costs as much as a light kernel's work.
#if LANES == 1
#define FOR_OWN_ITEMS(item) \
    for (uint item = first + (uint)get_global_id(0), once = 1; once && item < end; once = 0)
#else
#define SHARE_START(n) (first + (uint)((ulong)(end - first) * (get_global_id(0) + (n)) / get_global_size(0)))
#define FOR_OWN_ITEMS(item) for (uint item = SHARE_START(0), stop = SHARE_START(1); item < stop; item++)
#endif

// clang-format off
#define ENTRY(name, handed) BEGIN_ENTRY(name, handed) { \
    MAKE_TASK(handed) \
    FOR_OWN_ITEMS (item) name(&task, item); \
}

// For a kernel whose item is a whole work-group.
#define TEAM_ENTRY(name, handed) BEGIN_ENTRY(name, handed) { \
    __local uint shared[SHARED_WORDS]; \
    MAKE_TASK(handed) \
    name(&task, first + (uint)get_group_id(0), shared); \
}
// clang-format on
