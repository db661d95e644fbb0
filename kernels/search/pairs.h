// Operations on pairs of birds, which the metric and the topological searches share. Offsets in a periodic
// world follow the minimum-image convention.
#ifndef KERNELS_SEARCH_PAIRS_H
#define KERNELS_SEARCH_PAIRS_H
#include "records.h"

INLINE real nearest_image(real offset, float size) {
    return select_real(less(splat(0.5f * size), abs_real(offset)), offset - with_sign_of(splat(size), offset),
                       offset);
}

INLINE Vector offset_between(const KernelArgs *args, bool wraps, Vector from, Vector to) {
    Vector offset = minus(to, from);
    if (!wraps) return offset;
    const World *world = &args->params->world;
    return vector_of(nearest_image(offset.x, world->size[0]), nearest_image(offset.y, world->size[1]),
                     nearest_image(offset.z, world->size[2]));
}

INLINE mask is_self(const Bird *bird, uint other) {
    return equal_uint(lane_numbers() + bird->slot, splat_uint(other));
}

#ifdef GPU_PATH
#define CHUNK 32U // A chunk is this many slots, one for each bit of a word. It starts at a multiple of four.

INLINE float4 four_offsets(const KernelArgs *args, bool wraps, uint axis, float from, uint first) {
    float4 offset = as_float4(load_four(field_of(args, args->sorted, axis) + first)) - from;
    float size = args->params->world.size[axis];
    if (!wraps) return offset;
    offset = fabs(offset);
    return offset > 0.5f * size ? offset - size : offset;
}

// Returns a bit for each slot of the chunk at `first` that lies between `begin` and `end` and within a
// squared radius. Most candidates fail this test, which has no branch and reads no velocity. The costly work
// is done only for the set bits, which limits divergence.
INLINE uint slots_within_chunk(const KernelArgs *args, bool wraps, Vector from, float radius_squared,
                               uint first, uint begin, uint end) {
    uint count = min_u32(end - first, CHUNK), done = 0, close = 0;
    do {
        float4 x = four_offsets(args, wraps, 0, from.x, first + done),
               y = four_offsets(args, wraps, 1, from.y, first + done),
               z = four_offsets(args, wraps, 2, from.z, first + done);
        uint4 bits = as_uint4(x * x + y * y + z * z <= radius_squared) & (uint4)(1, 2, 4, 8);
        close |= (bits.x | bits.y | bits.z | bits.w) << done;
    } while ((done += 4) < count);
    return close & ~0U >> (CHUNK - count) & ~0U << sub_sat(begin, first);
}

// Runs `body` for each slot of a run that lies within a squared radius, in order. The loops test at the
// bottom, since a warp would go round once more to reach a test at the top.
// clang-format off
#define FOR_SLOTS_WITHIN(other, args, wraps, from, radius_squared, begin, end, body) \
    if ((begin) < (end)) { \
        uint chunk = (begin) & ~3U; \
        do { \
            uint left = slots_within_chunk(args, wraps, from, radius_squared, chunk, begin, end); \
            if (left) do { \
                uint other = chunk + lowest_bit(left); \
                body \
            } while (left &= left - 1); \
        } while ((chunk += CHUNK) < (end)); \
    }
// clang-format on
#endif

INLINE bool is_sampled(const KernelArgs *args, uint slot) {
    return ((slot / LANES) & args->params->sample_mask) == 0;
}

// Counts the pairs that were tested for the item at a slot. The host sizes its launches from this count.
INLINE void count_pairs(const KernelArgs *args, uint slot, ulong pairs, uint birds) {
    if (!is_sampled(args, slot)) return;
    atomic_add_64(args->counters->candidates, pairs);
    atomic_add_uint(&args->counters->sampled_birds, birds);
#ifdef GPU_PATH
    atomic_max_uint(&args->counters->max_candidates, (uint)pairs);
#endif
}

#endif
