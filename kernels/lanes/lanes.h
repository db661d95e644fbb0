// The lane types that every rule is written over: `real` and `whole` hold one number a bird, `mask` one
// truth. LANES is 1 on a GPU and on the host, and 4, 8 or 16 on a CPU. Every form gives the same bits in each
// lane.
#ifndef KERNELS_LANES_LANES_H
#define KERNELS_LANES_LANES_H

#ifndef LANES
#define LANES 1
#endif
#define WIDEST_LANES 16
#define RECORD_WORDS 8 // of one bird, as its neighbours read it
#define TEAM 128       // work-items that share local memory, on a GPU

#if defined(__OPENCL_VERSION__) || defined(__OPENCL_C_VERSION__)
#define IN_OPENCL
#include "in_opencl.h"
#else
#include "in_c.h"
#endif

// A few jobs are done one way on a GPU and another in vectors. The host, at one lane, runs no kernel at all.
#if LANES == 1 && defined(IN_OPENCL)
#define GPU_PATH
#include "teams.h"
#endif

// One lane at a time, for the few jobs that cannot be done abreast.
typedef union {
    real all;
    float at[LANES];
} RealLanes;

typedef union {
    whole all;
    uint at[LANES];
} WholeLanes;

#if LANES == 1 // some compilers would keep a union in memory
INLINE float lane_of(real x, uint lane) { return (void)lane, x; }
INLINE uint whole_lane_of(whole x, uint lane) { return (void)lane, x; }
#else
INLINE float lane_of(real x, uint lane) {
    RealLanes lanes;
    lanes.all = x;
    return lanes.at[lane];
}

INLINE uint whole_lane_of(whole x, uint lane) {
    WholeLanes lanes;
    lanes.all = x;
    return lanes.at[lane];
}
#endif

INLINE whole only_whole(mask m, whole x) { return pick_whole(m, x, splat_whole(0)); }

// Lists the slots of the chosen lanes, of which lane 0 is at `first`, and returns their number. It may write
// up to LANES entries.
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
// Each lane's sum with all before it.
INLINE whole running_sums(whole x) {
    UNROLL
    for (uint gap = 1; gap < LANES; gap *= 2)
        x += shuffled(splat_whole(0), x, lane_numbers() + (LANES - gap));
    return x;
}
#endif

INLINE bool any_lane(mask m) { return lane_bits(m) != 0; }
INLINE uint smaller(uint a, uint b) { return a < b ? a : b; }
INLINE uint larger(uint a, uint b) { return a > b ? a : b; }

// Visits the set bits of lane_bits(), lowest first.
#define FOR_LANES(lane, bits)                                                                        \
    for (uint lane##_left = (bits), lane = 0; lane##_left && (lane = lowest_bit(lane##_left), true); \
         lane##_left &= lane##_left - 1)

#endif
