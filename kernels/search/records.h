// The birds in cell order. Neighbours are read one by one, so each bird is a record of 32 bytes, which is one
// cache line's worth where seven arrays would be seven. The search scans positions, so `sorted` holds those
// again as arrays; after them come the model's own fields.
#ifndef KERNELS_SEARCH_RECORDS_H
#define KERNELS_SEARCH_RECORDS_H
#include "../job.h"

enum { RECORD_POSITION = 0, RECORD_SHOWN = 3, RECORD_VELOCITY = 4, RECORD_ID = 7 };

typedef struct {
    Vector position, velocity;
    real shown; // the field Job.shown_field
    whole id;
} Record;

INLINE GLOBAL uint *record_at(const Task *task, uint slot) {
    return task->records + (size_t)slot * RECORD_WORDS;
}
INLINE uint id_at(const Task *task, uint slot) { return record_at(task, slot)[RECORD_ID]; }
INLINE uint sorted_field(uint own_field) { return own_field - FIELD_OWN + 3; }

// Half a record for each lane, a word at a time.
typedef struct {
    whole x, y, z, w;
} Quad;

#if LANES > 1
INLINE Quad transposed(Quad q) {
    whole a = interleaved(q.x, q.z, 0), b = interleaved(q.y, q.w, 0), c = interleaved(q.x, q.z, 1),
          d = interleaved(q.y, q.w, 1);
    Quad turned = {interleaved(a, b, 0), interleaved(a, b, 1), interleaved(c, d, 0), interleaved(c, d, 1)};
    return turned;
}

INLINE Quad load_quad(const GLOBAL uint *from, const uint *slots) {
    Quad q = {load_quads(from, slots), load_quads(from, slots + 1), load_quads(from, slots + 2),
              load_quads(from, slots + 3)};
    return transposed(q);
}

INLINE void store_quad(GLOBAL uint *to, Quad q) {
    q = transposed(q);
    store_quads(to, q.x);
    store_quads(to + RECORD_WORDS, q.y);
    store_quads(to + 2 * RECORD_WORDS, q.z);
    store_quads(to + 3 * RECORD_WORDS, q.w);
}
#else
INLINE Quad load_quad(const GLOBAL uint *from, const uint *slots) {
    from += (size_t)*slots * RECORD_WORDS;
#ifdef GPU_PATH
    uint4 four = load_four(from);
    Quad q = {four.x, four.y, four.z, four.w};
#else
    Quad q = {from[0], from[1], from[2], from[3]};
#endif
    return q;
}

#ifdef GPU_PATH
INLINE void store_quad(GLOBAL uint *to, Quad q) { store_four(to, (uint4)(q.x, q.y, q.z, q.w)); }
#endif
#endif

INLINE Vector vector_in(Quad q) { return vector_of(from_bits(q.x), from_bits(q.y), from_bits(q.z)); }

// `slots` has an entry for each lane, counted from the record `from`.
INLINE Record load_records(const GLOBAL uint *from, const uint *slots) {
    Quad place = load_quad(from + RECORD_POSITION, slots), motion = load_quad(from + RECORD_VELOCITY, slots);
    Record record = {vector_in(place), vector_in(motion), from_bits(place.w), motion.w};
    return record;
}

// A different bird in each lane.
INLINE Record gather_records(const Task *task, whole slots) {
#if LANES == 1
    return load_records(task->records, &slots);
#else
    WholeLanes lanes;
    lanes.all = slots;
    IN_MEMORY(lanes);
    return load_records(task->records, lanes.at);
#endif
}

// One bird's position or velocity, in every lane.
INLINE Vector broadcast_vector(const Task *task, uint word, uint slot) {
#if LANES == 1
    return vector_in(load_quad(task->records + word, &slot));
#else
    GLOBAL float *at = (GLOBAL float *)record_at(task, slot) + word;
    return VECTOR_AT(at);
#endif
}

INLINE Bird sorted_bird(const Task *task, uint item) {
    uint lanes[LANES];
    UNROLL
    for (uint lane = 0; lane < LANES; lane++) lanes[lane] = lane;
    Record record = load_records(record_at(task, item * LANES), lanes);
    Bird bird = {item * LANES, record.id, record.position, record.velocity};
    return bird;
}

// One of the model's own fields, as it was before this step.
INLINE real own_field(const Task *task, const Bird *bird, uint field) {
    return load_field(task, task->sorted, sorted_field(field), bird->slot);
}
INLINE Vector own_vector(const Task *task, const Bird *bird, uint field) {
    return load_vector(task, task->sorted, sorted_field(field), bird->slot);
}

#if LANES > 1 || defined(GPU_PATH)
// Takes the state's birds in the slots `from`, or else those from the slot `to` on, and puts them in sorted
// order there.
INLINE whole take_field(const Task *task, uint field, bool moved, whole from, uint to) {
    GLOBAL uint *old = (GLOBAL uint *)field_of(task, task->state, field);
    // Birds keep nearly the same order from step to step, so later items will gather from just beyond these.
    PREFETCH(old + (moved ? whole_lane_of(from, LANES / 2) : to) + PREFETCH_AHEAD);
    return moved ? gather_whole(old, from) : load_whole(old + to);
}

INLINE void put_field(const Task *task, uint field, uint to, whole bits) {
    PREFETCH(field_of(task, task->sorted, field) + to + PREFETCH_AHEAD);
    store_whole((GLOBAL uint *)field_of(task, task->sorted, field) + to, bits);
}

INLINE void file_birds(const Task *task, bool moved, whole from, uint to) {
#define TAKE(field) take_field(task, field, moved, from, to)
    Quad place = {TAKE(FIELD_POSITION), TAKE(FIELD_POSITION + 1), TAKE(FIELD_POSITION + 2), splat_whole(0)};
    Quad motion = {TAKE(FIELD_VELOCITY), TAKE(FIELD_VELOCITY + 1), TAKE(FIELD_VELOCITY + 2), TAKE(FIELD_ID)};
    for (uint field = FIELD_OWN; field < task->job->fields; field++) {
        whole bits = TAKE(field);
        put_field(task, sorted_field(field), to, bits);
        if (field == task->job->shown_field) place.w = bits;
    }
    UNROLL
    for (uint lane = 0; lane < LANES; lane += 2) PREFETCH(record_at(task, to + PREFETCH_AHEAD + lane));
    store_quad(record_at(task, to) + RECORD_POSITION, place);
    store_quad(record_at(task, to) + RECORD_VELOCITY, motion);
    if (!moved) return; // no search follows
    put_field(task, 0, to, place.x);
    put_field(task, 1, to, place.y);
    put_field(task, 2, to, place.z);
}
#endif

#endif
