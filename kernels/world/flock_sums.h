// Each bird's terms in the reduction over the flock. They are summed in fixed point, so the result does not
// depend on the order of the birds or on how they are shared among threads.
#ifndef KERNELS_WORLD_FLOCK_SUMS_H
#define KERNELS_WORLD_FLOCK_SUMS_H
#include "../search/pairs.h"

#define FRACTION_UNITS 16777216.0f  // The fixed-point units in one metre.
#define FARTHEST_SUMMED 16777216.0f // Coordinates are clamped to this, in m.
#define VELOCITY_UNITS 4096.0f      // The fixed-point units in one m/s.
#define FASTEST_SUMMED 4096.0f      // Velocities are clamped to this, in m/s.
#define SPREAD_UNITS 65536.0f
// Offsets are clamped to this many flock radii, so stragglers do not widen the shot.
#define FARTHEST_SPREAD 8.0f
// A larger position or velocity counts as a blow-up, as its square would soon overflow.
#define LARGEST_STATE 1e16f
#define SUM_BINS 16 // A GPU's work-group splits each sum among this many words.

// Returns the radius of gyration in m: the root mean square distance of the birds from their centroid.
INLINE real flock_radius(const KernelArgs *args) {
    GLOBAL float *moments = args->flock->moments;
    return square_root(splat(moments[3] + moments[4] + moments[5] + 1e-12f));
}

INLINE void record_bird(const KernelArgs *args, const Bird *bird, uint id, GLOBAL Kinematics *kinematics) {
    FOR_LANES (lane, lane_bits(equal_uint(bird->id, splat_uint(id)) & occupied(args, bird->slot))) {
        Vector position = vector_in_lane(bird->position, lane),
               velocity = vector_in_lane(bird->velocity, lane);
        SET_VECTOR(kinematics->position, position);
        SET_VECTOR(kinematics->velocity, velocity);
    }
}

INLINE void add_terms(wide_uint *sums, mask present, Vector terms) {
    sums[0] += truncated(select_or_zero(present, terms.x));
    sums[1] += truncated(select_or_zero(present, terms.y));
    sums[2] += truncated(select_or_zero(present, terms.z));
}

INLINE Vector clamped_vector(Vector v, float bound) {
    return vector_of(clamped(v.x, -bound, bound), clamped(v.y, -bound, bound), clamped(v.z, -bound, bound));
}

// Returns the lanes whose birds belong to the flock, and not to a party on its way there.
INLINE mask in_flock(const KernelArgs *args, const Bird *bird) {
    return occupied(args, bird->slot) & less_uint(bird->id, splat_uint(args->params->joined));
}

// Adds an item's birds to the sums. `step` is the step that their state belongs to.
INLINE void sum_birds(const KernelArgs *args, const Bird *bird, real per_radius, uint step, wide_uint *sums) {
    mask present = in_flock(args, bird);
    real size = length_squared(bird->position) + length_squared(bird->velocity);
    if (any_lane(occupied(args, bird->slot) & not_mask(less(size, splat(LARGEST_STATE * LARGEST_STATE)))))
        atomic_min_uint(&args->counters->blow_up.motion, step);
    if (args->params->stages > 1) {
        record_bird(args, bird, 0, args->counters->first_birds);
        record_bird(args, bird, 1, args->counters->first_birds + 1);
    }
    Vector p = clamped_vector(bird->position, FARTHEST_SUMMED);
    Vector metres = vector_of(to_real(truncated(p.x)), to_real(truncated(p.y)), to_real(truncated(p.z)));
    add_terms(sums + SUM_METRES, present, metres);
    add_terms(sums + SUM_FRACTIONS, present, scaled(minus(p, metres), FRACTION_UNITS));
    add_terms(sums + SUM_VELOCITY, present,
              scaled(clamped_vector(bird->velocity, FASTEST_SUMMED), VELOCITY_UNITS));
    Vector d = clamped_vector(times(minus(p, VECTOR_AT(args->flock->moments)), per_radius), FARTHEST_SPREAD),
           e = scaled(d, SPREAD_UNITS);
    add_terms(sums + SUM_SPREAD, present, vector_of(d.x * e.x, d.y * e.y, d.z * e.z));
    add_terms(sums + SUM_SPREAD + 3, present, vector_of(d.x * e.y, d.y * e.z, d.z * e.x));
}

// Returns each bird's distance from a predator, packed as in PredatorState.nearest. It also records the
// predator's prey, if that is among these birds.
INLINE wide_uint rank_as_prey(const KernelArgs *args, const Bird *bird, uint predator) {
    GLOBAL PredatorState *state = args->predator_states + predator;
    Vector offset = offset_between(args, world_wraps(args), VECTOR_AT(state->self.position), bird->position);
    const PreyRanking *ranking = &args->params->world.prey;
    real squared = clamped(length_squared(offset), ranking->nearest, ranking->farthest);
    wide_uint bucket = (bits_of(squared) - bits_of(splat(ranking->nearest))) >> ranking->dropped_bits;
    record_bird(args, bird, state->prey_id, &state->prey);
    return select_uint(in_flock(args, bird), bucket << ranking->id_bits | bird->id, splat_uint(NO_BIRD));
}

#ifdef GPU_PATH
// On a GPU, the kernel that moves the birds also sums them, which saves a pass over the flock. A work-group
// gathers its sums in local memory, so that few atomics reach the counters. Each sum has several bins, so
// that none overflows.
#define LOCAL_PREDATORS 16 // This many predators have a word in local memory, after the sums.
#define GROUP_SUM_WORDS (SUMS * SUM_BINS + LOCAL_PREDATORS)

INLINE void begin_group_sums(const KernelArgs *args) {
    FOR_IN_GROUP (i, GROUP_SUM_WORDS) args->group_sums[i] = i < SUMS * SUM_BINS ? 0 : NO_BIRD;
    barrier(CLK_LOCAL_MEM_FENCE);
}

INLINE void add_to_group_sums(const KernelArgs *args, const Bird *bird, uint step) {
    uint sums[SUMS] = {0};
    sum_birds(args, bird, reciprocal(flock_radius(args)), step, sums);
    UNROLL
    for (uint i = 0; i < SUMS; i++)
        atomic_add(args->group_sums + i * SUM_BINS + bird->slot % SUM_BINS, sums[i]);
    for (uint i = 0; i < args->params->world.predators; i++) {
        uint rank = rank_as_prey(args, bird, i);
        if (i < LOCAL_PREDATORS)
            atomic_min(args->group_sums + SUMS * SUM_BINS + i, rank);
        else
            atomic_min_uint(&args->predator_states[i].nearest, rank);
    }
}

INLINE void end_group_sums(const KernelArgs *args) {
    barrier(CLK_LOCAL_MEM_FENCE);
    uint rows = args->params->reduces ? SUMS + min_u32(args->params->world.predators, LOCAL_PREDATORS) : 0;
    FOR_IN_GROUP (row, rows) {
        if (row >= SUMS) {
            atomic_min_uint(&args->predator_states[row - SUMS].nearest,
                            args->group_sums[SUMS * SUM_BINS + row - SUMS]);
            continue;
        }
        ulong total = 0;
        for (uint bin = 0; bin < SUM_BINS; bin++)
            total += (ulong)(int)args->group_sums[row * SUM_BINS + (bin + row) % SUM_BINS];
        atomic_add_64(args->counters->sums[row], total);
    }
}
#endif

#endif
