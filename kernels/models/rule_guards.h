// The guards that src/scene/rule/guards.c puts into a rule of either dialect. Only the compiler knows the
// types and the sizes, and these ask it through clang's extensions.
//
// An index through a pointer is only kept from passing the end, and only on PoCL, where the compiler can tell
// the array. Other uses of a pointer are not checked. An initialiser such as {[2000000000] = 1} may exhaust
// the compiler's memory before its size is checked.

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
#define ASSERT_SIZE(bytes, limit) \
    _Static_assert(bytes <= limit, "the arrays here are too large; make them smaller");
#define GUARD_SIZE(bytes, limit) __extension__ ASSERT_SIZE(bytes, limit)
// The most that a compound literal, or the variables of a `for` header, may take, in bytes.
#define TEMPORARY_MEMORY (RULE_MEMORY / 2 / RULE_TEMPORARIES)
// Checks the size of one of those, and is `value`.
#define GUARD_TEMPORARY(bytes, value) \
    __builtin_choose_expr(__extension__ sizeof({ GUARD_SIZE(bytes, TEMPORARY_MEMORY) 1; }), value, 0)
// The same for a compound literal at file scope, where there can be no statement.
#define TABLE_MEMBERS(bytes) ASSERT_SIZE(bytes, TABLE_MEMORY) char some;
#define GUARD_TABLE(bytes, value) \
    __builtin_choose_expr(__extension__ sizeof(struct {TABLE_MEMBERS(bytes)}), value, 0)
#else
#define GUARD_TEMPORARY(bytes, value) value
#define GUARD_TABLE(bytes, value) value
#define GUARD_INDEX(base, index, beyond) index
#define GUARD_SIZE(bytes, limit)
#endif

// PoCL survives an integer division by zero, unless its optimiser foresees it: that may then drop the end of
// a loop or of the kernel. So a zero that it cannot see is subtracted from each integer divisor. Class 1 is
// the integers, and a constant is left for the compiler to refuse.
#ifdef POCL_DEVICE_ADDRESS_BITS
INLINE int hidden_zero(void) {
    volatile int zero = 0;
    return zero;
}
#define GUARD_DIVISOR(divisor)                                                                      \
    -__builtin_choose_expr(__builtin_classify_type(divisor) == 1 && !__builtin_constant_p(divisor), \
                           hidden_zero(), 0)
#else
#define GUARD_DIVISOR(divisor)
#endif
