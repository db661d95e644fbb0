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
        float4 x = four_offsets(args, wraps, 0, from.x, first),
               y = four_offsets(args, wraps, 1, from.y, first),
               z = four_offsets(args, wraps, 2, from.z, first);
        float4 squared = x * x + y * y + z * z;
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

// A queue of the hits in up to three chunks, whose bits lie end to end. The birds of a warp have very
// different numbers of hits in one chunk, and more alike totals in several, so fewer lanes idle.
#define QUEUED_CHUNKS 3
#define QUEUE_BITS 64U
typedef struct {
    ulong hits;
    uint length;
    // Where each chunk starts in the bits, and what to add to a place in it to get the slot, or a label of
    // the caller's own.
    uint start[QUEUED_CHUNKS], to_slot[QUEUED_CHUNKS], to_label[QUEUED_CHUNKS];
} HitQueue;

// Tests as many of the slots from `begin` up to `end` as fit, which may be none, and returns where it
// stopped. `label` belongs to the first slot, and rises by one with each. Call it QUEUED_CHUNKS times on an
// empty queue.
INLINE uint queue_chunk(const KernelArgs *args, bool wraps, Vector from, float radius_squared, uint begin,
                        uint end, uint label, HitQueue *queue) {
    UNROLL
    for (uint i = 0; i < QUEUED_CHUNKS; i++) {
        bool last = i + 1 == QUEUED_CHUNKS;
        queue->start[i] = last ? queue->length : queue->start[i + !last];
        queue->to_slot[i] = last ? begin - queue->length : queue->to_slot[i + !last];
        queue->to_label[i] = last ? label - queue->length : queue->to_label[i + !last];
    }
    end = min_u32(chunk_end(begin, end), begin + QUEUE_BITS - queue->length);
    if (begin < end)
        queue->hits |=
            (ulong)slots_within_chunk(args, wraps, from, radius_squared, begin, end) << 32 >> queue->length;
    queue->length += end - begin;
    return end;
}

// Removes the first hit from a queue that has one. Returns its slot, and sets its label.
INLINE uint take_queued_hit(HitQueue *queue, uint *label) {
    uint place = (uint)clz(queue->hits), to_slot = queue->to_slot[0], to_label = queue->to_label[0];
    queue->hits ^= 0x8000000000000000UL >> place;
    UNROLL
    for (uint i = 1; i < QUEUED_CHUNKS; i++) {
        to_slot = place >= queue->start[i] ? queue->to_slot[i] : to_slot;
        to_label = place >= queue->start[i] ? queue->to_label[i] : to_label;
    }
    *label = place + to_label;
    return place + to_slot;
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
