// The SIMD operations in OpenCL C. in_c.h has the same operations in C, and describes them.
#pragma OPENCL FP_CONTRACT OFF

#define INLINE static inline __attribute__((always_inline))
#define GLOBAL __global
#define CONSTANT __constant
#define TABLE_OF(type) __constant type
#define UNROLL _Pragma("unroll")
#define NO_UNROLL _Pragma("unroll 1")

#if LANES > 1 && defined(__clang__) && (defined(__x86_64__) || defined(__aarch64__))
#define PREFETCH(address) __builtin_prefetch((const void *)(size_t)(address))
// PoCL 6.0 takes inline assembly for a call of its own, and aborts, when it loops over a group's work-items.
#if !defined(POCL_DEVICE_ADDRESS_BITS) || __clang_major__ < 16
#define IN_MEMORY(lanes) __asm__("" : "+m"(lanes))
#endif
#else
#define PREFETCH(address) ((void)sizeof(address))
#endif
#ifndef IN_MEMORY
#define IN_MEMORY(lanes) ((void)0)
#endif

#define JOIN_NOW(a, b) a##b
#define JOIN(a, b) JOIN_NOW(a, b)
#if LANES == 1
#define WIDE(name) name
#else
#define WIDE(name) JOIN(name, LANES)
#endif

typedef WIDE(float) real;
typedef WIDE(uint) wide_uint;
typedef WIDE(int) mask;

INLINE real splat(float x) { return (real)(x); }
INLINE wide_uint splat_uint(uint x) { return (wide_uint)(x); }
INLINE wide_uint bits_of(real x) { return WIDE(as_uint)(x); }
INLINE real from_bits(wide_uint x) { return WIDE(as_float)(x); }
// These two convert between floats and integers, which they treat as signed.
INLINE wide_uint truncated(real x) { return WIDE(as_uint)(WIDE(convert_int)(x)); }
INLINE real to_real(wide_uint x) { return WIDE(convert_float)(WIDE(as_int)(x)); }

INLINE mask less(real a, real b) { return a < b; }
INLINE mask less_equal(real a, real b) { return a <= b; }
INLINE mask equal(real a, real b) { return a == b; }
INLINE mask less_uint(wide_uint a, wide_uint b) { return a < b; }
INLINE mask equal_uint(wide_uint a, wide_uint b) { return a == b; }
INLINE mask not_mask(mask m) { return !m; }
// These treat any mask but 0 as true. A rule may pass a scalar's 1, and a vector's ?: would look only at the
// top bit.
INLINE real select_real(mask m, real yes, real no) { return m != 0 ? yes : no; }
INLINE wide_uint select_uint(mask m, wide_uint yes, wide_uint no) { return m != 0 ? yes : no; }
INLINE real min_real(real a, real b) { return a < b ? a : b; }
INLINE real max_real(real a, real b) { return a > b ? a : b; }
INLINE wide_uint min_uint(wide_uint a, wide_uint b) { return min(a, b); }
INLINE wide_uint max_uint(wide_uint a, wide_uint b) { return max(a, b); }

INLINE uint lowest_bit(uint bits) { return 31 - clz(bits & -bits); }
INLINE uint atomic_add_uint(GLOBAL uint *to, uint amount) { return atomic_add(to, amount); }
INLINE bool claim_uint(GLOBAL uint *word, uint value) {
    uint seen = atomic_cmpxchg(word, 0U, value);
    return seen == 0 || seen == value;
}
// Stores a byte that other work-items may store at the same time.
INLINE void store_stamp(GLOBAL uchar *to, uchar value) { *to = value; }
INLINE void atomic_max_uint(GLOBAL uint *to, uint value) { atomic_max(to, value); }
INLINE void atomic_min_uint(GLOBAL uint *to, uint value) { atomic_min(to, value); }

#if LANES == 1

INLINE wide_uint lane_numbers(void) { return 0; }
INLINE uint lane_bits(mask m) { return m != 0; }
INLINE wide_uint load_uint(const GLOBAL uint *from) { return *from; }
INLINE real load(const GLOBAL float *from) { return *from; }
INLINE void store_uint(GLOBAL uint *to, wide_uint x) { *to = x; }
INLINE void store(GLOBAL float *to, real x) { *to = x; }
#define GATHERED(from, at) from[at]

#else

// A vector at any alignment, since a run of candidates starts at any slot. Some drivers split vload into
// narrower reads.
typedef struct __attribute__((packed, aligned(4))) {
    wide_uint lanes;
} Unaligned;

INLINE wide_uint load_uint(const GLOBAL uint *from) { return ((const GLOBAL Unaligned *)from)->lanes; }
INLINE real load(const GLOBAL float *from) { return from_bits(load_uint((const GLOBAL uint *)from)); }
INLINE wide_uint load_private(const uint *from) { return ((const Unaligned *)from)->lanes; }
INLINE void store_private(uint *to, wide_uint x) { ((Unaligned *)to)->lanes = x; }
INLINE void store_uint(GLOBAL uint *to, wide_uint x) { ((GLOBAL Unaligned *)to)->lanes = x; }
INLINE void store(GLOBAL float *to, real x) { store_uint((GLOBAL uint *)to, bits_of(x)); }

#define FOUR(from, at) from[(at).s0], from[(at).s1], from[(at).s2], from[(at).s3]
#define EIGHT(from, at) FOUR(from, (at).lo), FOUR(from, (at).hi)
#if LANES == 4
#define GATHERED(from, at) (wide_uint)(FOUR(from, at))
INLINE wide_uint lane_numbers(void) { return (wide_uint)(0, 1, 2, 3); }
#elif LANES == 8
#define GATHERED(from, at) (wide_uint)(EIGHT(from, at))
INLINE wide_uint lane_numbers(void) { return (wide_uint)(0, 1, 2, 3, 4, 5, 6, 7); }
#else
#define GATHERED(from, at) (wide_uint)(EIGHT(from, (at).lo), EIGHT(from, (at).hi))
INLINE wide_uint lane_numbers(void) {
    return (wide_uint)(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
}
#endif

INLINE wide_uint shuffled(wide_uint a, wide_uint b, wide_uint from) { return shuffle2(a, b, from); }

#if LANES == 4
#define EACH_QUAD(X) X(0, s0123)
#elif LANES == 8
#define EACH_QUAD(X) X(0, lo), X(1, hi)
#else
#define EACH_QUAD(X) X(0, lo.lo), X(1, lo.hi), X(2, hi.lo), X(3, hi.hi)
#endif
#define FIRST_PAIRS(n, quad) a.quad.x, b.quad.x, a.quad.y, b.quad.y
#define LAST_PAIRS(n, quad) a.quad.z, b.quad.z, a.quad.w, b.quad.w
#define LOAD_QUAD(n, quad) *(const GLOBAL uint4 *)(from + (size_t)at[4 * n] * RECORD_WORDS)
#define STORE_QUAD(n, quad) *(GLOBAL uint4 *)(to + 4 * n * RECORD_WORDS) = x.quad

INLINE wide_uint interleaved(wide_uint a, wide_uint b, uint half_index) {
    return half_index ? (wide_uint)(EACH_QUAD(LAST_PAIRS)) : (wide_uint)(EACH_QUAD(FIRST_PAIRS));
}
INLINE wide_uint load_quads(const GLOBAL uint *from, const uint *at) {
    return (wide_uint)(EACH_QUAD(LOAD_QUAD));
}
INLINE void store_quads(GLOBAL uint *to, wide_uint x) { EACH_QUAD(STORE_QUAD); }

INLINE float lowest_lane(real x) {
#if LANES == 16
    float8 eight = x.lo < x.hi ? x.lo : x.hi;
#elif LANES == 8
    float8 eight = x;
#else
    float8 eight = (float8)(x, x);
#endif
    float4 four = eight.lo < eight.hi ? eight.lo : eight.hi;
    float2 two = four.lo < four.hi ? four.lo : four.hi;
    return two.x < two.y ? two.x : two.y;
}

// Compilers that target x86 directly, as PoCL's does, have single instructions for masks and gathers.
#if LANES == 16 && defined(__clang__) && defined(__AVX512DQ__)
#undef GATHERED
#define GATHERED(from, at) \
    as_uint16(__builtin_ia32_gathersiv16si((int16)(0), (const void *)(size_t)(from), as_int16(at), 0xffff, 4))
INLINE uint lane_bits(mask m) { return __builtin_ia32_cvtd2mask512(m); }
#define PACKED_LANES(m) \
    as_uint16(__builtin_ia32_compresssi512_mask(as_int16(lane_numbers()), (int16)(0), lane_bits(m)))
#elif LANES == 8 && defined(__clang__) && defined(__AVX2__)
INLINE uint lane_bits(mask m) { return __builtin_ia32_movmskps256(as_float8(m)); }
#include "avx2_compress.h"
#else
INLINE uint lane_bits(mask m) {
    wide_uint bits = select_uint(m, splat_uint(1) << lane_numbers(), splat_uint(0));
#if LANES == 16
    uint8 eight = bits.lo | bits.hi;
    uint4 four = eight.lo | eight.hi;
#elif LANES == 8
    uint4 four = bits.lo | bits.hi;
#else
    uint4 four = bits;
#endif
    return four.x | four.y | four.z | four.w;
}
#endif

#endif

INLINE wide_uint gather_uint(const GLOBAL uint *from, wide_uint at) { return GATHERED(from, at); }
INLINE wide_uint gather_private(const uint *from, wide_uint at) { return GATHERED(from, at); }
INLINE real gather(const GLOBAL float *from, wide_uint at) {
    return from_bits(gather_uint((const GLOBAL uint *)from, at));
}
