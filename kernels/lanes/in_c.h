// The SIMD operations in C, on the compiler's vector types. x86 and WebAssembly use intrinsics where a
// compiler would not find the instruction. Any other processor takes the portable forms.
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#if LANES > 1 && defined(__SSE2__)
#include <immintrin.h>
#elif LANES > 1 && defined(__wasm_simd128__)
#include <wasm_simd128.h>
#endif

#ifdef STURNUS_SANITIZE // With sanitizers, inlining and unrolling the kernels would take minutes.
#define INLINE static __attribute__((unused))
#define UNROLL
#else
#define INLINE static inline __attribute__((always_inline, unused))
#define UNROLL _Pragma("GCC unroll 16")
#endif
#define NO_UNROLL _Pragma("GCC unroll 1")
// Forces a vector into memory. Loading its lanes from there avoids the processor's one shuffle port.
#define IN_MEMORY(lanes) __asm__("" : "+m"(lanes))
#define GLOBAL
#define CONSTANT const
#define TABLE_OF(type) static const type
#define PREFETCH(address) __builtin_prefetch(address)

typedef unsigned int uint;
typedef unsigned char uchar;
#define ulong uint64_t

#if LANES == 1
typedef float real;
typedef uint wide_uint;
typedef int wide_int;
#define CONVERT(x, type) ((type)(x))
#else
typedef float real __attribute__((vector_size(4 * LANES)));
typedef uint wide_uint __attribute__((vector_size(4 * LANES)));
typedef int wide_int __attribute__((vector_size(4 * LANES)));
#define CONVERT(x, type) __builtin_convertvector(x, type)
#endif

// Defines a function that reinterprets bytes as another type.
#define DEFINE_BIT_CAST(type, name, parameter, bytes) \
    INLINE type name(parameter) {                     \
        type result;                                  \
        memcpy(&result, bytes, sizeof result);        \
        return result;                                \
    }
DEFINE_BIT_CAST(wide_uint, bits_of, real x, &x)
DEFINE_BIT_CAST(real, from_bits, wide_uint x, &x)
DEFINE_BIT_CAST(real, load, const float *from, from)
DEFINE_BIT_CAST(wide_uint, load_uint, const uint *from, from)
INLINE void store(float *to, real x) { memcpy(to, &x, sizeof x); }
INLINE void store_uint(uint *to, wide_uint x) { memcpy(to, &x, sizeof x); }

INLINE real splat(float x) { return x - (real){0}; }
INLINE wide_uint splat_uint(uint x) { return x + (wide_uint){0}; }
// These two convert between floats and integers, which they treat as signed.
INLINE wide_uint truncated(real x) { return (wide_uint)CONVERT(x, wide_int); }
INLINE real to_real(wide_uint x) { return CONVERT((wide_int)x, real); }

INLINE wide_uint lane_numbers(void) {
    static const uint numbers[WIDEST_LANES] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load_uint(numbers);
}

#if LANES == 16

typedef __mmask16 mask;
INLINE mask less(real a, real b) { return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ); }
INLINE mask less_equal(real a, real b) { return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ); }
INLINE mask equal(real a, real b) { return _mm512_cmp_ps_mask(a, b, _CMP_EQ_OQ); }
INLINE mask less_uint(wide_uint a, wide_uint b) { return _mm512_cmplt_epu32_mask((__m512i)a, (__m512i)b); }
INLINE mask equal_uint(wide_uint a, wide_uint b) { return _mm512_cmpeq_epu32_mask((__m512i)a, (__m512i)b); }
INLINE mask not_mask(mask m) { return (mask)~m; }
INLINE real select_real(mask m, real yes, real no) { return _mm512_mask_mov_ps(no, m, yes); }
INLINE wide_uint select_uint(mask m, wide_uint yes, wide_uint no) {
    return (wide_uint)_mm512_mask_mov_epi32((__m512i)no, m, (__m512i)yes);
}
INLINE real min_real(real a, real b) { return _mm512_min_ps(a, b); }
INLINE real max_real(real a, real b) { return _mm512_max_ps(a, b); }
INLINE wide_uint min_uint(wide_uint a, wide_uint b) {
    return (wide_uint)_mm512_min_epu32((__m512i)a, (__m512i)b);
}
INLINE wide_uint max_uint(wide_uint a, wide_uint b) {
    return (wide_uint)_mm512_max_epu32((__m512i)a, (__m512i)b);
}
INLINE uint lane_bits(mask m) { return m; }
INLINE float lowest_lane(real x) { return _mm512_reduce_min_ps(x); }
#define PACKED_LANES(m) ((wide_uint)_mm512_maskz_compress_epi32(m, (__m512i)lane_numbers()))
INLINE wide_uint gather_uint(const uint *from, wide_uint at) {
    return (wide_uint)_mm512_mask_i32gather_epi32(_mm512_setzero_si512(), 0xffff, (__m512i)at, from, 4);
}

#else

typedef wide_int mask;
INLINE mask less(real a, real b) { return a < b; }
INLINE mask less_equal(real a, real b) { return a <= b; }
INLINE mask equal(real a, real b) { return a == b; }
INLINE mask less_uint(wide_uint a, wide_uint b) { return a < b; }
INLINE mask equal_uint(wide_uint a, wide_uint b) { return a == b; }
INLINE mask not_mask(mask m) { return m == 0; }

#if LANES == 1
INLINE wide_uint select_uint(mask m, wide_uint yes, wide_uint no) { return m ? yes : no; }
INLINE uint lane_bits(mask m) { return m != 0; }
INLINE wide_uint gather_uint(const uint *from, wide_uint at) { return from[at]; }
#elif LANES == 8
INLINE wide_uint select_uint(mask m, wide_uint yes, wide_uint no) {
    return (wide_uint)_mm256_blendv_ps((real)no, (real)yes, (real)m);
}
INLINE uint lane_bits(mask m) { return (uint)_mm256_movemask_ps((real)m); }
#include "avx2_compress.h"
// Eight loads beat AVX2's gather on AMD's processors.
INLINE wide_uint gather_uint(const uint *from, wide_uint at) {
    return (wide_uint){from[at[0]], from[at[1]], from[at[2]], from[at[3]],
                       from[at[4]], from[at[5]], from[at[6]], from[at[7]]};
}
#else
INLINE wide_uint select_uint(mask m, wide_uint yes, wide_uint no) {
    return (yes & (wide_uint)m) | (no & ~(wide_uint)m);
}
#ifdef __SSE2__
INLINE uint lane_bits(mask m) { return (uint)_mm_movemask_ps((real)m); }
#elif defined(__wasm_simd128__)
INLINE uint lane_bits(mask m) { return wasm_i32x4_bitmask(m); }
#else
INLINE uint lane_bits(mask m) { return (uint)((m[0] & 1) | (m[1] & 2) | (m[2] & 4) | (m[3] & 8)); }
#endif
INLINE wide_uint gather_uint(const uint *from, wide_uint at) {
    return (wide_uint){from[at[0]], from[at[1]], from[at[2]], from[at[3]]};
}
#endif

INLINE real select_real(mask m, real yes, real no) {
    return from_bits(select_uint(m, bits_of(yes), bits_of(no)));
}

#if LANES > 1
INLINE float lowest_lane(real x) {
    float lowest = x[0];
    UNROLL
    for (uint lane = 1; lane < LANES; lane++) lowest = lowest < x[lane] ? lowest : x[lane];
    return lowest;
}
#endif

#if LANES == 8
INLINE real min_real(real a, real b) { return _mm256_min_ps(a, b); }
INLINE real max_real(real a, real b) { return _mm256_max_ps(a, b); }
INLINE wide_uint min_uint(wide_uint a, wide_uint b) {
    return (wide_uint)_mm256_min_epu32((__m256i)a, (__m256i)b);
}
INLINE wide_uint max_uint(wide_uint a, wide_uint b) {
    return (wide_uint)_mm256_max_epu32((__m256i)a, (__m256i)b);
}
#else
#if LANES == 4 && defined(__SSE2__)
INLINE real min_real(real a, real b) { return _mm_min_ps(a, b); }
INLINE real max_real(real a, real b) { return _mm_max_ps(a, b); }
#elif LANES == 4 && defined(__wasm_simd128__) // These return their first argument if the two are unordered.
INLINE real min_real(real a, real b) { return (real)wasm_f32x4_pmin((v128_t)b, (v128_t)a); }
INLINE real max_real(real a, real b) { return (real)wasm_f32x4_pmax((v128_t)b, (v128_t)a); }
#else
INLINE real min_real(real a, real b) { return select_real(a < b, a, b); }
INLINE real max_real(real a, real b) { return select_real(a > b, a, b); }
#endif
INLINE wide_uint min_uint(wide_uint a, wide_uint b) { return select_uint(a < b, a, b); }
INLINE wide_uint max_uint(wide_uint a, wide_uint b) { return select_uint(a > b, a, b); }
#endif

#endif

#if LANES > 1
// Shuffles two vectors. Lane i of the result is lane from[i] of a followed by b, modulo their total length.
INLINE wide_uint shuffled(wide_uint a, wide_uint b, wide_uint from) {
#ifdef __clang__
    wide_uint result = a;
    UNROLL
    for (uint lane = 0; lane < LANES; lane++)
        result[lane] = from[lane] & LANES ? b[from[lane] % LANES] : a[from[lane] % LANES];
    return result;
#else
    return __builtin_shuffle(a, b, from);
#endif
}

// Interleaves a and b within each group of four lanes: their first two lanes if half_index is 0, or else
// their last two.
INLINE wide_uint interleaved(wide_uint a, wide_uint b, uint half_index) {
    wide_uint lane = lane_numbers();
    return shuffled(a, b, (lane & ~3U) + (lane >> 1 & 1U) + 2 * half_index + (lane & 1U) * LANES);
}

// Loads four words from each of LANES / 4 records, whose indices are every fourth entry of `at`.
INLINE wide_uint load_quads(const uint *from, const uint *at) {
#define QUAD(n) _mm_loadu_si128((const __m128i *)(from + (size_t)at[4 * (n)] * RECORD_WORDS))
#if LANES == 16
    __m512i two = _mm512_inserti32x4(_mm512_castsi128_si512(QUAD(0)), QUAD(1), 1);
    return (wide_uint)_mm512_inserti32x4(_mm512_inserti32x4(two, QUAD(2), 2), QUAD(3), 3);
#elif LANES == 8
    return (wide_uint)_mm256_inserti128_si256(_mm256_castsi128_si256(QUAD(0)), QUAD(1), 1);
#else
    return load_uint(from + (size_t)at[0] * RECORD_WORDS);
#endif
}

// Stores four words in every fourth one of LANES consecutive records.
INLINE void store_quads(uint *to, wide_uint x) {
    UNROLL
    for (size_t n = 0; n < LANES / 4; n++) memcpy(to + 4 * n * RECORD_WORDS, (const char *)&x + 16 * n, 16);
}
#endif

INLINE wide_uint load_private(const uint *from) { return load_uint(from); }
INLINE void store_private(uint *to, wide_uint x) { store_uint(to, x); }
INLINE wide_uint gather_private(const uint *from, wide_uint at) { return gather_uint(from, at); }
INLINE real gather(const float *from, wide_uint at) { return from_bits(gather_uint((const uint *)from, at)); }

INLINE uint lowest_bit(uint bits) { return (uint)__builtin_ctz(bits); }
INLINE uint atomic_add_uint(uint *to, uint amount) {
    return __atomic_fetch_add(to, amount, __ATOMIC_RELAXED);
}

// Atomically stores a value in a word that is still zero. Returns whether the word now holds that value.
INLINE bool claim_uint(uint *word, uint value) {
    uint seen = __atomic_load_n(word, __ATOMIC_RELAXED);
    if (seen == 0) __atomic_compare_exchange_n(word, &seen, value, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
    return seen == 0 || seen == value;
}

// Stores a byte that other threads may store at the same time. Reading it first avoids contention for its
// cache line.
INLINE void store_stamp(uchar *to, uchar value) {
    if (__atomic_load_n(to, __ATOMIC_RELAXED) != value) __atomic_store_n(to, value, __ATOMIC_RELAXED);
}

INLINE void atomic_min_uint(uint *to, uint value) {
    uint seen = __atomic_load_n(to, __ATOMIC_RELAXED);
    while (value < seen &&
           !__atomic_compare_exchange_n(to, &seen, value, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
}
INLINE void atomic_max_uint(uint *to, uint value) {
    uint seen = __atomic_load_n(to, __ATOMIC_RELAXED);
    while (value > seen &&
           !__atomic_compare_exchange_n(to, &seen, value, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
}
