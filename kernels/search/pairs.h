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

// Returns the squared distances of four birds, from a slot that is a multiple of four.
INLINE float4 four_distances(const KernelArgs *args, bool wraps, Vector from, uint first) {
    float4 x = four_offsets(args, wraps, 0, from.x, first), y = four_offsets(args, wraps, 1, from.y, first),
           z = four_offsets(args, wraps, 2, from.z, first);
    return x * x + y * y + z * z;
}

// Returns a bit for each slot from `begin` up to `end` that lies within a squared radius. The slots are at
// least one and lie in one chunk, and the first is the highest bit. Most candidates fail this test, which has
// no branch and reads no velocity. The costly work is done only for the set bits, which limits divergence.
INLINE uint slots_within_chunk(const KernelArgs *args, bool wraps, Vector from, float radius_squared,
                               uint begin, uint end) {
    uint first = begin & ~3U, hits = 0;
    // Unrolled, this short loop would make a warp run both it and its remainder. Rusticl 22.3 miscompiles it
    // as a do-while loop.
    NO_UNROLL
    for (; first < end; first += 4) {
        float4 squared = four_distances(args, wraps, from, first);
        hits = hits << 4 | (squared.x <= radius_squared ? 8U : 0U) | (squared.y <= radius_squared ? 4U : 0U) |
               (squared.z <= radius_squared ? 2U : 0U) | (squared.w <= radius_squared ? 1U : 0U);
    }
    return hits >> (first - end) << (CHUNK - (end - begin));
}

// Returns where the chunk that holds `begin` ends, or `end` if that is sooner.
INLINE uint chunk_end(uint begin, uint end) { return min_u32(end, (begin & ~3U) + CHUNK); }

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
        uint chunk = (begin); \
        do { \
            uint hits = slots_within_chunk(args, wraps, from, radius_squared, chunk, chunk_end(chunk, end)); \
            if (hits) do { \
                uint other = chunk + take_hit(&hits); \
                body \
            } while (hits); \
        } while ((chunk = chunk_end(chunk, end)) < (end)); \
    }
// clang-format on

// A queue of up to three chunks that have hits. The birds of a warp have very different numbers of hits in
// one chunk, and more alike totals in several, so fewer lanes idle. Its places are the first three parts of
// each vector, since Intel's compiler would keep arrays in memory. A place with no hits is free, as are all
// behind it.
#define QUEUED_CHUNKS 3
typedef struct {
    uint4 hits, first;
} HitQueue;

// Puts a result of slots_within_chunk in the queue's first free place.
INLINE void queue_hits(HitQueue *queue, uint first, uint hits) {
    uint4 held = queue->hits;
    queue->first = held == 0 ? (uint4)(first) : queue->first;
    queue->hits = held == 0 ? (uint4)(hits, held.x ? hits : 0, held.y ? hits : 0, 0) : held;
}

// Removes the first hit from a queue that has one, and returns its slot.
INLINE uint take_queued_hit(HitQueue *queue) {
    uint4 hits = queue->hits, first = queue->first;
    uint left = hits.x, slot = first.x + take_hit(&left);
    queue->hits = (uint4)(left ? left : hits.y, left ? hits.y : hits.z, left ? hits.z : 0, 0);
    queue->first = (uint4)(left ? first.x : first.y, left ? first.y : first.z, first.z, 0);
    return slot;
}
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
