// The SIMD types that every kernel is written in. Each lane holds one bird: `real` is a float for each lane,
// `wide_uint` an unsigned integer, and `mask` a truth value. LANES is 1 on a GPU and on the host, and 4, 8 or
// 16 on a CPU. Results are bit-for-bit the same at every width.
#ifndef KERNELS_LANES_LANES_H
#define KERNELS_LANES_LANES_H

#ifndef LANES
#define LANES 1
#endif
#define WIDEST_LANES 16
#define RECORD_WORDS 8 // A bird's record, which its neighbours read, has this many words.
#define GROUP_SIZE 128 // A work-group on a GPU has this many work-items.

#if defined(__OPENCL_VERSION__) || defined(__OPENCL_C_VERSION__)
#define IN_OPENCL
#include "in_opencl.h"
#else
#include "in_c.h"
#endif

// GPU_PATH selects the GPU's version of the few algorithms that have two. The host also has one lane, but
// runs no kernel.
#if LANES == 1 && defined(IN_OPENCL)
#define GPU_PATH
#include "work_groups.h"
#endif

// These unions give access to single lanes, for the few tasks that cannot be vectorised.
typedef union {
    real all;
    float at[LANES];
} RealLanes;

typedef union {
    wide_uint all;
    uint at[LANES];
} UintLanes;

#if LANES == 1 // Some compilers would keep a union in memory.
INLINE float lane_of(real x, uint lane) { return (void)lane, x; }
INLINE uint uint_lane_of(wide_uint x, uint lane) { return (void)lane, x; }
#else
INLINE float lane_of(real x, uint lane) {
    RealLanes lanes;
    lanes.all = x;
    return lanes.at[lane];
}

INLINE uint uint_lane_of(wide_uint x, uint lane) {
    UintLanes lanes;
    lanes.all = x;
    return lanes.at[lane];
}
#endif

INLINE wide_uint select_uint_or_zero(mask m, wide_uint x) { return select_uint(m, x, splat_uint(0)); }

// Appends the slots of the chosen lanes to a list (stream compaction), and returns their number. Lane 0 has
// the slot `first`. It may write up to LANES entries.
INLINE uint append_slots(uint *to, mask m, uint first) {
#ifdef PACKED_LANES
    store_private(to, PACKED_LANES(m) + first);
    return (uint)__builtin_popcount(lane_bits(m));
#else
    uint bits = lane_bits(m), count = 0;
    UNROLL
    for (uint lane = 0; lane < LANES; lane++) {
        to[count] = first + lane;
        count += bits >> lane & 1;
    }
    return count;
#endif
}

#if LANES > 1
// Returns the inclusive prefix sum across the lanes.
INLINE wide_uint prefix_sum_lanes(wide_uint x) {
    UNROLL
    for (uint gap = 1; gap < LANES; gap *= 2) x += shuffled(splat_uint(0), x, lane_numbers() + (LANES - gap));
    return x;
}
#endif

INLINE mask all_lanes(void) { return equal_uint(splat_uint(0), splat_uint(0)); }
INLINE bool any_lane(mask m) { return lane_bits(m) != 0; }
INLINE uint min_u32(uint a, uint b) { return a < b ? a : b; }
INLINE uint max_u32(uint a, uint b) { return a > b ? a : b; }

// Loops over the set bits of a result of lane_bits(), lowest first.
#if LANES == 1 // An index that is not constant would put its array in a GPU's scratch memory.
#define FOR_LANES(lane, bits) for (uint lane##_left = (bits), lane = 0; lane##_left; lane##_left = 0)
#else
#define FOR_LANES(lane, bits)                                                                        \
    for (uint lane##_left = (bits), lane = 0; lane##_left && (lane = lowest_bit(lane##_left), true); \
         lane##_left &= lane##_left - 1)
#endif

#endif
