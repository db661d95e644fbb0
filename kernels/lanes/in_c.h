// The lane operations in C, on compiler vector types. AVX-512 and AVX2 name their instructions where a
// compiler would not find them; any other processor takes the portable forms.
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#if LANES > 1 && defined(__SSE2__)
#include <immintrin.h>
#endif

#ifdef STURNUS_SANITIZE // with a check on every access, the kernels would take minutes to inline and unroll
#define INLINE static __attribute__((unused))
#define UNROLL
#else
#define INLINE static inline __attribute__((always_inline, unused))
#define UNROLL _Pragma("GCC unroll 16")
#endif
// Reading lanes back from memory takes no turn on the one port that can shuffle them.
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
typedef uint whole;
typedef int signed_whole;
#define CONVERT(x, type) ((type)(x))
#else
typedef float real __attribute__((vector_size(4 * LANES)));
typedef uint whole __attribute__((vector_size(4 * LANES)));
typedef int signed_whole __attribute__((vector_size(4 * LANES)));
#define CONVERT(x, type) __builtin_convertvector(x, type)
#endif

// Defines a function that reads the same bytes as another type.
#define REREAD(type, name, parameter, bytes)   \
    INLINE type name(parameter) {              \
        type result;                           \
        memcpy(&result, bytes, sizeof result); \
        return result;                         \
    }
REREAD(whole, bits_of, real x, &x)
REREAD(real, from_bits, whole x, &x)
REREAD(real, load, const float *from, from)
REREAD(whole, load_whole, const uint *from, from)
INLINE void store(float *to, real x) { memcpy(to, &x, sizeof x); }
INLINE void store_whole(uint *to, whole x) { memcpy(to, &x, sizeof x); }

INLINE real splat(float x) { return x - (real){0}; }
INLINE whole splat_whole(uint x) { return x + (whole){0}; }
// Both conversions read a whole as signed.
INLINE whole truncated(real x) { return (whole)CONVERT(x, signed_whole); }
INLINE real to_real(whole x) { return CONVERT((signed_whole)x, real); }

INLINE whole lane_numbers(void) {
    static const uint numbers[WIDEST_LANES] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load_whole(numbers);
}

#if LANES == 16

typedef __mmask16 mask;
INLINE mask below(real a, real b) { return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ); }
INLINE mask at_most(real a, real b) { return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ); }
INLINE mask equal(real a, real b) { return _mm512_cmp_ps_mask(a, b, _CMP_EQ_OQ); }
INLINE mask whole_below(whole a, whole b) { return _mm512_cmplt_epu32_mask((__m512i)a, (__m512i)b); }
INLINE mask whole_equal(whole a, whole b) { return _mm512_cmpeq_epu32_mask((__m512i)a, (__m512i)b); }
INLINE mask unless(mask m) { return (mask)~m; }
INLINE real pick(mask m, real yes, real no) { return _mm512_mask_mov_ps(no, m, yes); }
INLINE whole pick_whole(mask m, whole yes, whole no) {
    return (whole)_mm512_mask_mov_epi32((__m512i)no, m, (__m512i)yes);
}
INLINE real least(real a, real b) { return _mm512_min_ps(a, b); }
INLINE real most(real a, real b) { return _mm512_max_ps(a, b); }
INLINE whole least_whole(whole a, whole b) { return (whole)_mm512_min_epu32((__m512i)a, (__m512i)b); }
INLINE whole most_whole(whole a, whole b) { return (whole)_mm512_max_epu32((__m512i)a, (__m512i)b); }
INLINE uint lane_bits(mask m) { return m; }
INLINE float lowest_lane(real x) { return _mm512_reduce_min_ps(x); }
#define PACKED_LANES(m) ((whole)_mm512_maskz_compress_epi32(m, (__m512i)lane_numbers()))
INLINE whole gather_whole(const uint *from, whole at) {
    return (whole)_mm512_mask_i32gather_epi32(_mm512_setzero_si512(), 0xffff, (__m512i)at, from, 4);
}

#else

typedef signed_whole mask;
INLINE mask below(real a, real b) { return a < b; }
INLINE mask at_most(real a, real b) { return a <= b; }
INLINE mask equal(real a, real b) { return a == b; }
INLINE mask whole_below(whole a, whole b) { return a < b; }
INLINE mask whole_equal(whole a, whole b) { return a == b; }
INLINE mask unless(mask m) { return m == 0; }

#if LANES == 1
INLINE whole pick_whole(mask m, whole yes, whole no) { return m ? yes : no; }
INLINE uint lane_bits(mask m) { return m != 0; }
INLINE whole gather_whole(const uint *from, whole at) { return from[at]; }
#elif LANES == 8
INLINE whole pick_whole(mask m, whole yes, whole no) {
    return (whole)_mm256_blendv_ps((real)no, (real)yes, (real)m);
}
INLINE uint lane_bits(mask m) { return (uint)_mm256_movemask_ps((real)m); }
#include "avx2_compress.h"
// Eight loads beat AVX2's gather on AMD's processors.
INLINE whole gather_whole(const uint *from, whole at) {
    return (whole){from[at[0]], from[at[1]], from[at[2]], from[at[3]],
                   from[at[4]], from[at[5]], from[at[6]], from[at[7]]};
}
#else
INLINE whole pick_whole(mask m, whole yes, whole no) { return (yes & (whole)m) | (no & ~(whole)m); }
#ifdef __SSE2__
INLINE uint lane_bits(mask m) { return (uint)_mm_movemask_ps((real)m); }
#else
INLINE uint lane_bits(mask m) { return (uint)((m[0] & 1) | (m[1] & 2) | (m[2] & 4) | (m[3] & 8)); }
#endif
INLINE whole gather_whole(const uint *from, whole at) {
    return (whole){from[at[0]], from[at[1]], from[at[2]], from[at[3]]};
}
#endif

INLINE real pick(mask m, real yes, real no) { return from_bits(pick_whole(m, bits_of(yes), bits_of(no))); }

#if LANES > 1
INLINE float lowest_lane(real x) {
    float lowest = x[0];
    UNROLL
    for (uint lane = 1; lane < LANES; lane++) lowest = lowest < x[lane] ? lowest : x[lane];
    return lowest;
}
#endif

#if LANES == 8
INLINE real least(real a, real b) { return _mm256_min_ps(a, b); }
INLINE real most(real a, real b) { return _mm256_max_ps(a, b); }
INLINE whole least_whole(whole a, whole b) { return (whole)_mm256_min_epu32((__m256i)a, (__m256i)b); }
INLINE whole most_whole(whole a, whole b) { return (whole)_mm256_max_epu32((__m256i)a, (__m256i)b); }
#else
#if LANES == 4 && defined(__SSE2__)
INLINE real least(real a, real b) { return _mm_min_ps(a, b); }
INLINE real most(real a, real b) { return _mm_max_ps(a, b); }
#else
INLINE real least(real a, real b) { return pick(a < b, a, b); }
INLINE real most(real a, real b) { return pick(a > b, a, b); }
#endif
INLINE whole least_whole(whole a, whole b) { return pick_whole(a < b, a, b); }
INLINE whole most_whole(whole a, whole b) { return pick_whole(a > b, a, b); }
#endif

#endif

#if LANES > 1
// Lane i of the result is lane from[i] of a and b in a row, modulo their length.
INLINE whole shuffled(whole a, whole b, whole from) {
#ifdef __clang__
    whole result = a;
    UNROLL
    for (uint lane = 0; lane < LANES; lane++)
        result[lane] = from[lane] & LANES ? b[from[lane] % LANES] : a[from[lane] % LANES];
    return result;
#else
    return __builtin_shuffle(a, b, from);
#endif
}

// In each four lanes, the first two of a and of b in turn; or the last two.
INLINE whole interleaved(whole a, whole b, uint half_of) {
    whole lane = lane_numbers();
    return shuffled(a, b, (lane & ~3U) + (lane >> 1 & 1U) + 2 * half_of + (lane & 1U) * LANES);
}

// Four words from each of LANES / 4 places; every fourth entry of `at` is the number of a place's record.
INLINE whole load_quads(const uint *from, const uint *at) {
#define QUAD(n) _mm_loadu_si128((const __m128i *)(from + (size_t)at[4 * (n)] * RECORD_WORDS))
#if LANES == 16
    __m512i two = _mm512_inserti32x4(_mm512_castsi128_si512(QUAD(0)), QUAD(1), 1);
    return (whole)_mm512_inserti32x4(_mm512_inserti32x4(two, QUAD(2), 2), QUAD(3), 3);
#elif LANES == 8
    return (whole)_mm256_inserti128_si256(_mm256_castsi128_si256(QUAD(0)), QUAD(1), 1);
#else
    return load_whole(from + (size_t)at[0] * RECORD_WORDS);
#endif
}

// The reverse, into every fourth record in a row.
INLINE void store_quads(uint *to, whole x) {
    UNROLL
    for (size_t n = 0; n < LANES / 4; n++) memcpy(to + 4 * n * RECORD_WORDS, (const char *)&x + 16 * n, 16);
}
#endif

INLINE void store_private(uint *to, whole x) { store_whole(to, x); }
INLINE whole gather_private(const uint *from, whole at) { return gather_whole(from, at); }
INLINE real gather(const float *from, whole at) { return from_bits(gather_whole((const uint *)from, at)); }

INLINE uint lowest_bit(uint bits) { return (uint)__builtin_ctz(bits); }
INLINE uint add_atomically(uint *to, uint amount) { return __atomic_fetch_add(to, amount, __ATOMIC_RELAXED); }

// Threads may store the same byte at once. Looking first keeps them from fighting over its cache line.
INLINE void stamp(uchar *to, uchar value) {
    if (__atomic_load_n(to, __ATOMIC_RELAXED) != value) __atomic_store_n(to, value, __ATOMIC_RELAXED);
}

INLINE void lower_atomically(uint *to, uint value) {
    uint seen = __atomic_load_n(to, __ATOMIC_RELAXED);
    while (value < seen &&
           !__atomic_compare_exchange_n(to, &seen, value, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
}
