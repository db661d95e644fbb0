// What both searches do with pairs of birds: offsets, a GPU's test of four at a time, and counting them.
#ifndef KERNELS_SEARCH_PAIRS_H
#define KERNELS_SEARCH_PAIRS_H
#include "records.h"

INLINE real nearest_image(real offset, float size) {
    return pick(below(splat(0.5f * size), magnitude(offset)), offset - with_sign_of(splat(size), offset),
                offset);
}

INLINE Vector offset_between(const Task *task, bool wraps, Vector from, Vector to) {
    Vector offset = minus(to, from);
    if (!wraps) return offset;
    const World *world = &task->job->world;
    return vector_of(nearest_image(offset.x, world->size[0]), nearest_image(offset.y, world->size[1]),
                     nearest_image(offset.z, world->size[2]));
}

INLINE mask is_self(const Bird *bird, uint other) {
    return whole_equal(lane_numbers() + bird->slot, splat_whole(other));
}

#ifdef GPU_PATH
#define CHUNK 32U // slots, from a multiple of four: one bit each

INLINE float4 four_offsets(const Task *task, bool wraps, uint axis, float from, uint first) {
    float4 offset = as_float4(load_four(field_of(task, task->sorted, axis) + first)) - from;
    float size = task->job->world.size[axis];
    if (!wraps) return offset;
    offset = fabs(offset);
    return offset > 0.5f * size ? offset - size : offset;
}

// Of the slots from `begin` to `end`, those within a squared distance in the chunk that starts at `first`.
// Most candidates fail this test, which neither branches nor touches a velocity; the costly work is done only
// for the bits that are set, so the lanes of a warp seldom wait for one another.
INLINE uint close_in_chunk(const Task *task, bool wraps, Vector from, float reach_squared, uint first,
                           uint begin, uint end) {
    uint count = smaller(end - first, CHUNK), done = 0, close = 0;
    do {
        float4 x = four_offsets(task, wraps, 0, from.x, first + done),
               y = four_offsets(task, wraps, 1, from.y, first + done),
               z = four_offsets(task, wraps, 2, from.z, first + done);
        uint4 bits = as_uint4(x * x + y * y + z * z <= reach_squared) & (uint4)(1, 2, 4, 8);
        close |= (bits.x | bits.y | bits.z | bits.w) << done;
    } while ((done += 4) < count);
    return close & ~0U >> (CHUNK - count) & ~0U << sub_sat(begin, first);
}

// Runs `body` for each slot of a run that lies within a squared distance, in order. The loops test
// at their ends, since lanes in lockstep would go round once more to meet a test at the top.
// clang-format off
#define WITH_CLOSE(other, task, wraps, from, reach_squared, begin, end, body) \
    if ((begin) < (end)) { \
        uint chunk = (begin) & ~3U; \
        do { \
            uint left = close_in_chunk(task, wraps, from, reach_squared, chunk, begin, end); \
            if (left) do { \
                uint other = chunk + lowest_bit(left); \
                body \
            } while (left &= left - 1); \
        } while ((chunk += CHUNK) < (end)); \
    }
// clang-format on
#endif

INLINE bool is_sampled(const Task *task, uint slot) { return ((slot / LANES) & task->job->sample_mask) == 0; }

// Tells the host how many pairs were tried for the item that starts at a slot, so that it can size the
// launches.
INLINE void tally_pairs(const Task *task, uint slot, ulong pairs, uint birds) {
    if (!is_sampled(task, slot)) return;
    add_wide(task->tally->candidates, pairs);
    add_atomically(&task->tally->sampled_birds, birds);
#ifdef GPU_PATH
    raise_atomically(&task->tally->most_candidates, (uint)pairs);
#endif
}

#endif
