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
// squared radius, or a hair beyond it. The first slot is the highest bit. Most candidates fail this test,
// which has no branch and reads no velocity. The costly work is done only for the set bits, which limits
// divergence.
INLINE uint slots_within_chunk(const KernelArgs *args, bool wraps, Vector from, float radius_squared,
                               uint first, uint begin, uint end) {
    uint count = min_u32(end - first, CHUNK), done = 0, far = 0;
    float room = radius_squared * 1.00001f; // The margin covers the other order of rounding.
    do {
        float4 x = four_offsets(args, wraps, 0, from.x, first + done),
               y = four_offsets(args, wraps, 1, from.y, first + done),
               z = four_offsets(args, wraps, 2, from.z, first + done);
        uint4 signs = as_uint4(room - x * x - y * y - z * z) >> 31;
        far = (((far << 1 | signs.x) << 1 | signs.y) << 1 | signs.z) << 1 | signs.w;
    } while ((done += 4) < count);
    return ~far << (CHUNK - done) & ~0U << (CHUNK - count) & ~0U >> sub_sat(begin, first);
}

// Removes the first slot from a result of slots_within_chunk, and returns its place in the chunk.
INLINE uint take_hit(uint *hits) {
    uint place = clz(*hits);
    *hits ^= 0x80000000U >> place;
    return place;
}

// Runs `body` for each slot of a run that lies within a squared radius, in order. The loops test at the
// bottom, since a warp would go round once more to reach a test at the top.
// clang-format off
#define FOR_SLOTS_WITHIN(other, args, wraps, from, radius_squared, begin, end, body) \
    if ((begin) < (end)) { \
        uint chunk = (begin) & ~3U; \
        do { \
            uint hits = slots_within_chunk(args, wraps, from, radius_squared, chunk, begin, end); \
            if (hits) do { \
                uint other = chunk + take_hit(&hits); \
                body \
            } while (hits); \
        } while ((chunk += CHUNK) < (end)); \
    }
// clang-format on

// A queue of the hits in several chunks. The birds of a warp have very different numbers of hits in one
// chunk, and more alike totals in several. Working through several at once therefore leaves fewer lanes idle.
#define QUEUED_CHUNKS 3
typedef struct {
    uint hits[QUEUED_CHUNKS], first[QUEUED_CHUNKS];
    uint tag[QUEUED_CHUNKS]; // This is the caller's own.
} HitQueue;

// Drops the chunk at the head of the queue, and adds one at its tail.
INLINE void push_chunk(HitQueue *queue, uint hits, uint first, uint tag) {
    UNROLL
    for (uint i = 0; i < QUEUED_CHUNKS; i++) {
        bool last = i + 1 == QUEUED_CHUNKS;
        queue->hits[i] = last ? hits : queue->hits[i + !last];
        queue->first[i] = last ? first : queue->first[i + !last];
        queue->tag[i] = last ? tag : queue->tag[i + !last];
    }
}

INLINE bool has_hits(const HitQueue *queue) {
    uint any = 0;
    UNROLL
    for (uint i = 0; i < QUEUED_CHUNKS; i++) any |= queue->hits[i];
    return any != 0;
}

// Empties the queue, and runs `body` for each hit in order. `place` is its place in the chunk at the head.
// clang-format off
#define FOR_QUEUED_HITS(place, queue, body) \
    if (has_hits(&(queue))) do { \
        if (!(queue).hits[0]) push_chunk(&(queue), 0, 0, 0); \
        if ((queue).hits[0]) { \
            uint place = take_hit((queue).hits); \
            body \
        } \
    } while (has_hits(&(queue)));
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
