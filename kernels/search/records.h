// The birds in cell order, as their neighbours read them. Neighbours are read at random, so each bird is one
// 32-byte record, which touches one cache line where seven arrays would touch seven. The search scans
// positions, so the buffer `sorted` holds those again as arrays, followed by the model's own fields.
#ifndef KERNELS_SEARCH_RECORDS_H
#define KERNELS_SEARCH_RECORDS_H
#include "../data/access.h"

enum { RECORD_POSITION = 0, RECORD_EXTRA = 3, RECORD_VELOCITY = 4, RECORD_ID = 7 };

typedef struct {
    Vector position, velocity;
    real extra; // The field that StepParams.packed_field names.
    wide_uint id;
} Record;

INLINE GLOBAL uint *record_at(const KernelArgs *args, uint slot) {
    return args->records + (size_t)slot * RECORD_WORDS;
}
INLINE uint id_at(const KernelArgs *args, uint slot) { return record_at(args, slot)[RECORD_ID]; }
INLINE uint sorted_field(uint own_field) { return own_field - FIELD_OWN + 3; }

// Half a record (four words) for each lane.
typedef struct {
    wide_uint x, y, z, w;
} Quad;

#if LANES > 1
INLINE Quad transposed(Quad q) {
    wide_uint a = interleaved(q.x, q.z, 0), b = interleaved(q.y, q.w, 0), c = interleaved(q.x, q.z, 1),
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
INLINE Quad quad_of(Vector v, wide_uint w) {
    Quad q = {bits_of(v.x), bits_of(v.y), bits_of(v.z), w};
    return q;
}

// Loads one record for each lane. `slots` holds their indices, counted from the record at `from`.
INLINE Record load_records(const GLOBAL uint *from, const uint *slots) {
    Quad place = load_quad(from + RECORD_POSITION, slots), motion = load_quad(from + RECORD_VELOCITY, slots);
    Record record = {vector_in(place), vector_in(motion), from_bits(place.w), motion.w};
    return record;
}

// Loads a different record into each lane.
INLINE Record gather_records(const GLOBAL uint *records, wide_uint slots) {
#if LANES == 1
    return load_records(records, &slots);
#else
    UintLanes lanes;
    lanes.all = slots;
    IN_MEMORY(lanes);
    return load_records(records, lanes.at);
#endif
}

// Like gather_records, for only the half that starts at `word`. The compiler drops the other half's loads.
INLINE Quad gather_quads(const GLOBAL uint *records, uint word, wide_uint slots) {
    Record record = gather_records(records, slots);
    if (word == RECORD_VELOCITY) return quad_of(record.velocity, record.id);
    return quad_of(record.position, bits_of(record.extra));
}

// Loads one bird's position or velocity into every lane.
INLINE Vector broadcast_vector(const KernelArgs *args, uint word, uint slot) {
#if LANES == 1
    return vector_in(load_quad(args->records + word, &slot));
#else
    GLOBAL float *at = (GLOBAL float *)record_at(args, slot) + word;
    return VECTOR_AT(at);
#endif
}

INLINE Bird sorted_bird(const KernelArgs *args, uint item) {
    uint lanes[LANES];
    UNROLL
    for (uint lane = 0; lane < LANES; lane++) lanes[lane] = lane;
    UNROLL
    for (uint lane = 0; lane < LANES; lane += 2)
        PREFETCH(record_at(args, item * LANES + PREFETCH_AHEAD + lane));
    Record record = load_records(record_at(args, item * LANES), lanes);
    Bird bird = {item * LANES, record.id, record.position, record.velocity, record.extra};
    return bird;
}

// Returns one of the model's own fields, as it was before this step.
INLINE real own_field(const KernelArgs *args, const Bird *bird, uint field) {
    bool in_state = args->params->is_prepacked;
    return load_field(args, in_state ? args->state : args->sorted, in_state ? field : sorted_field(field),
                      bird->slot);
}

INLINE Vector own_vector(const KernelArgs *args, const Bird *bird, uint field) {
    return vector_of(own_field(args, bird, field), own_field(args, bird, field + 1),
                     own_field(args, bird, field + 2));
}

#if LANES > 1 || defined(GPU_PATH)
// Writes an item's records into a buffer of records.
INLINE void store_records(GLOBAL uint *records, const Bird *bird) {
    GLOBAL uint *to = records + (size_t)bird->slot * RECORD_WORDS;
    Quad place = quad_of(bird->position, bits_of(bird->extra)), motion = quad_of(bird->velocity, bird->id);
    UNROLL
    for (uint lane = 0; lane < LANES; lane += 2) PREFETCH(to + (PREFETCH_AHEAD + lane) * RECORD_WORDS);
    store_quad(to + RECORD_POSITION, place);
    store_quad(to + RECORD_VELOCITY, motion);
}
#endif

#endif
