// The guards that src/scene/rule_guards.c puts into a rule of either dialect. Only the compiler knows the
// types and the sizes, and these ask it through clang's extensions.

#define TABLE_MEMORY 4194304 // The most that a table at file scope may take, in bytes.
// The most that the arrays and structs of its functions may take, in bytes. A CPU's driver puts them on a
// stack of 8 MiB: llvmpipe for up to 16 work-items at once, and PoCL for a whole work-group.
#ifndef POCL_DEVICE_ADDRESS_BITS
#define RULE_MEMORY 262144
#elif LANES == 1
#define RULE_MEMORY (4194304 / GROUP_SIZE)
#else
#define RULE_MEMORY 4194304
#endif

INLINE int index_between(int index, int first, int last) {
    return index < first ? first : index > last ? last : index;
}

#ifdef __clang__
// Adding 0 changes the type of an array, but not that of a pointer or a vector. Class 5 is the pointers.
#define IS_POINTER(base)                                                       \
    (__builtin_types_compatible_p(__typeof__(base), __typeof__((base) + 0)) && \
     __builtin_classify_type(base) == 5)
#ifdef POCL_DEVICE_ADDRESS_BITS // Only PoCL is known to compile the builtin. It gives -1 where it cannot
                                // tell.
#define BYTES_FROM(base) \
    min(__builtin_object_size(__builtin_choose_expr(IS_POINTER(base), base, (char *)0), 0), (size_t)INT_MAX)
#else
#define BYTES_FROM(base) INT_MAX
#endif
// Clamps an index to its array, or to one past the end if `beyond` is 1. The | refuses a float, as [] would.
#define GUARD_INDEX(base, index, beyond)                                                                  \
    index_between((int)(index | 0), IS_POINTER(base) ? INT_MIN : 0,                                       \
                  (int)((IS_POINTER(base) ? BYTES_FROM(base) : sizeof(base)) / (sizeof((base)[0]))) - 1 + \
                      beyond)
#define GUARD_SIZE(bytes, limit) \
    __extension__ _Static_assert(bytes <= limit, "the arrays here are too large; make them smaller");
#else
#define GUARD_INDEX(base, index, beyond) index
#define GUARD_SIZE(bytes, limit)
#endif
