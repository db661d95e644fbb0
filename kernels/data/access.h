// The accessors through which kernels read and write their buffers.
#ifndef KERNELS_DATA_ACCESS_H
#define KERNELS_DATA_ACCESS_H
#include "../lanes/random.h"
#include "args.h"

// Kernels prefetch this many slots ahead, because they stream more arrays than a processor can track by
// itself.
#define PREFETCH_AHEAD 48

// On a GPU, a step is compiled without periodic faces or obstacles if the world has none, which frees many
// registers.
#ifndef MAY_WRAP
#define MAY_WRAP 1
#define MAY_HAVE_OBSTACLES 1
#endif
INLINE bool world_wraps(const KernelArgs *args) {
    return MAY_WRAP ? args->params->world.boundary == BOUNDARY_WRAP : false;
}
INLINE uint obstacle_count(const KernelArgs *args) {
    return MAY_HAVE_OBSTACLES ? args->params->world.obstacles : 0;
}

// These cast a model's parameters to their types, and check at compile time that those types fit.
#define RULE_OF(type) ((CONSTANT type *)args->rule)
#define TIME_PARAMS_OF(type) ((const type *)args->params->time_params)
#define CHECK_RULE(type) typedef char type##_must_fit[sizeof(type) <= 4 * RULE_WORDS ? 1 : -1]
#define CHECK_TIME_PARAMS(type) typedef char type##_must_fit[sizeof(type) <= 4 * TIME_PARAM_WORDS ? 1 : -1]

INLINE GLOBAL float *field_of(const KernelArgs *args, GLOBAL float *buffer, uint field) {
    return buffer + (size_t)field * args->params->stride;
}

INLINE real load_field(const KernelArgs *args, GLOBAL float *buffer, uint field, uint slot) {
    PREFETCH(field_of(args, buffer, field) + slot + PREFETCH_AHEAD);
    return load(field_of(args, buffer, field) + slot);
}

// Stores one field. Whatever goes into the state must first be flushed to zero.
INLINE void store_field(const KernelArgs *args, GLOBAL float *buffer, uint field, uint slot, real value) {
    PREFETCH(field_of(args, buffer, field) + slot + PREFETCH_AHEAD);
    store(field_of(args, buffer, field) + slot, value);
}

INLINE GLOBAL uint *state_ids(const KernelArgs *args) {
    return (GLOBAL uint *)field_of(args, args->state, FIELD_ID);
}

INLINE Vector load_vector(const KernelArgs *args, GLOBAL float *buffer, uint field, uint slot) {
    return vector_of(load_field(args, buffer, field, slot), load_field(args, buffer, field + 1, slot),
                     load_field(args, buffer, field + 2, slot));
}

INLINE void store_vector(const KernelArgs *args, GLOBAL float *buffer, uint field, uint slot, Vector value) {
    store_field(args, buffer, field, slot, value.x);
    store_field(args, buffer, field + 1, slot, value.y);
    store_field(args, buffer, field + 2, slot, value.z);
}

// These store one of the model's own fields, or three.
INLINE void store_own_field(const KernelArgs *args, uint field, uint slot, real value) {
    store_field(args, args->state, field, slot, flush_to_zero(value));
}

INLINE void store_own_vector(const KernelArgs *args, uint field, uint slot, Vector value) {
    store_vector(args, args->state, field, slot, flush_vector(value));
}

// Returns the lanes that hold a bird. Lanes past the last bird hold copies of it, and must not be counted.
INLINE mask occupied(const KernelArgs *args, uint first) {
    return less_uint(lane_numbers() + first, splat_uint(args->params->birds));
}

// Adds atomically to a 64-bit counter that is stored as two words, since OpenCL 1.2 has only 32-bit atomics.
INLINE void atomic_add_64(GLOBAL uint *pair, ulong amount) {
    uint low = (uint)amount, high = (uint)(amount >> 32);
    if (atomic_add_uint(pair, low) > ~low) high++;
    if (high) atomic_add_uint(pair + 1, high);
}

// The birds of one item, one in each lane.
typedef struct {
    uint slot; // The first lane's slot.
    wide_uint id;
    Vector position, velocity;
    real extra; // The field that StepParams.packed_field names.
} Bird;

INLINE Bird bird_in_state(const KernelArgs *args, uint item) {
    Bird bird;
    bird.slot = item * LANES;
    bird.id = load_uint(state_ids(args) + bird.slot);
    bird.position = load_vector(args, args->state, FIELD_POSITION, bird.slot);
    bird.velocity = load_vector(args, args->state, FIELD_VELOCITY, bird.slot);
    bird.extra = splat(0.0f);
    return bird;
}

INLINE wide_uint step_random_key(const KernelArgs *args, wide_uint id) {
    return random_key(args->params->seed, id, splat_uint(args->params->step));
}

// Returns a bird's random key for traits that stay the same at every step.
INLINE wide_uint lifetime_random_key(const KernelArgs *args, wide_uint id) {
    return random_key(args->params->seed, id, splat_uint(~0U));
}

#endif
