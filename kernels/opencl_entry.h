// The macros that wrap kernels as OpenCL entry points. The host appends one ENTRY line for each kernel of the
// program that it builds.
#include "program.h"

#define BUFFER_TYPE(type, name) typedef type *name##_buffer;
BUFFERS(BUFFER_TYPE)

#define BUFFER_PARAMETER(name) , name##_buffer name
#define VIEW_PARAMETER() , const View view
#define TAKE_BUFFER(name) args.name = name;
#ifdef GPU_PATH
#define TAKE_VALUE(name) args.name[0] = name;
#else
#define TAKE_VALUE(name) args.name = &name;
#endif
#define TAKE_VIEW() TAKE_VALUE(view)

// Declares an entry point. Its parameters are the step parameters, the range of items, the View if it has
// one, and its buffers.
#define BEGIN_ENTRY(name, arguments)                              \
    __kernel void run_##name(const StepParams params, uint first, \
                             uint end arguments(BUFFER_PARAMETER, VIEW_PARAMETER))
#define MAKE_ARGS(arguments) \
    KernelArgs args;         \
    TAKE_VALUE(params)       \
    arguments(TAKE_BUFFER, TAKE_VIEW)

// Loops over a work-item's items. A launch is rounded up to whole work-groups, hence the test against `end`.
// On a CPU device each work-item takes an even share of the items, because starting one costs as much as a
// light kernel's work.
#if LANES == 1
// A loop of one turn would make AMD's compiler hoist every address out of it, into registers.
#define FOR_OWN_ITEMS(item)                     \
    uint item = first + (uint)get_global_id(0); \
    if (item < end)
#else
#define SHARE_START(n) (first + (uint)((ulong)(end - first) * (get_global_id(0) + (n)) / get_global_size(0)))
#define FOR_OWN_ITEMS(item) for (uint item = SHARE_START(0), stop = SHARE_START(1); item < stop; item++)
#endif

// clang-format off
#define ENTRY(name, arguments) BEGIN_ENTRY(name, arguments) { \
    MAKE_ARGS(arguments) \
    FOR_OWN_ITEMS (item) name(&args, item); \
}

// Defines the entry point of a kernel that can also sum the birds, on the GPU path.
#define SUMMING_ENTRY(name, arguments) BEGIN_ENTRY(name, arguments) { \
    __local uint group_sums[GROUP_SUM_WORDS]; \
    MAKE_ARGS(arguments) \
    args.group_sums = group_sums; \
    begin_group_sums(&args); \
    FOR_OWN_ITEMS (item) name(&args, item); \
    end_group_sums(&args); \
}

// Defines the entry point of a kernel whose item is a whole work-group.
#define GROUP_ENTRY(name, arguments) BEGIN_ENTRY(name, arguments) { \
    __local uint shared[name##_words]; \
    MAKE_ARGS(arguments) \
    name(&args, first + (uint)get_group_id(0), shared); \
}
// clang-format on
