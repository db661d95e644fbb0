// The reduction over all birds, which gives the moments that the next step and the camera need. It sums in
// fixed point, so the result does not depend on the order of the birds or on how they are shared among
// threads.
#ifndef KERNELS_WORLD_REDUCTION_CL
#define KERNELS_WORLD_REDUCTION_CL
#include "flock.h"
#include "motion.h"

#define FRACTION_UNITS 16777216.0f  // The fixed-point units in one metre.
#define FARTHEST_SUMMED 16777216.0f // Coordinates are clamped to this, in m.
#define VELOCITY_UNITS 4096.0f      // The fixed-point units in one m/s.
#define SPREAD_UNITS 65536.0f
// Offsets are clamped to this many flock radii, so stragglers do not widen the shot.
#define FARTHEST_SPREAD 8.0f
// A larger position or velocity counts as a blow-up, as its square would soon overflow.
#define LARGEST_STATE 1e16f
#define CAMERA_EASING 0.7f // The time constant of each of the camera's two low-pass filters, in s.

INLINE void add_terms(wide_uint *sums, mask present, Vector terms) {
    sums[0] += truncated(select_or_zero(present, terms.x));
    sums[1] += truncated(select_or_zero(present, terms.y));
    sums[2] += truncated(select_or_zero(present, terms.z));
}

INLINE Vector clamped_vector(Vector v, float bound) {
    return vector_of(clamped(v.x, -bound, bound), clamped(v.y, -bound, bound), clamped(v.z, -bound, bound));
}

// Loops over the items that one lane reduces: StepParams.reduction_span of them, from `first` on, `gap` items
// apart.
#define FOR_REDUCED(item, args, first, gap)                                                               \
    for (uint item = (first);                                                                             \
         item < (first) + (gap) * (args)->params->reduction_span && item * LANES < (args)->params->birds; \
         item += (gap))

INLINE void sum_birds(const KernelArgs *args, uint first, uint gap, wide_uint *sums) {
    UNROLL
    for (uint i = 0; i < SUMS; i++) sums[i] = splat_uint(0);
    Vector centre = VECTOR_AT(args->flock->moments);
    real per_radius = reciprocal(flock_radius(args));
    bool broken = false;
    FOR_REDUCED (item, args, first, gap) {
        Bird bird = bird_in_state(args, item);
        mask present = occupied(args, bird.slot);
        real size = length_squared(bird.position) + length_squared(bird.velocity);
        broken |= any_lane(present & not_mask(less(size, splat(LARGEST_STATE * LARGEST_STATE))));
        if (args->params->stages > 1) {
            record_bird(args, &bird, 0, args->flock->first_birds);
            record_bird(args, &bird, 1, args->flock->first_birds + 1);
        }

        Vector p = clamped_vector(bird.position, FARTHEST_SUMMED);
        Vector metres = vector_of(to_real(truncated(p.x)), to_real(truncated(p.y)), to_real(truncated(p.z)));
        add_terms(sums + SUM_METRES, present, metres);
        add_terms(sums + SUM_FRACTIONS, present, scaled(minus(p, metres), FRACTION_UNITS));
        add_terms(sums + SUM_VELOCITY, present,
                  scaled(clamped_vector(bird.velocity, 4096.0f), VELOCITY_UNITS));
        Vector d = clamped_vector(times(minus(p, centre), per_radius), FARTHEST_SPREAD),
               e = scaled(d, SPREAD_UNITS);
        add_terms(sums + SUM_SPREAD, present, vector_of(d.x * e.x, d.y * e.y, d.z * e.z));
        add_terms(sums + SUM_SPREAD + 3, present, vector_of(d.x * e.y, d.y * e.z, d.z * e.x));
    }
    if (broken) atomic_min_uint(&args->counters->blow_up.motion, args->params->step);
}

// Records where a predator's prey is. Returns the nearest of these birds to the predator, packed as in
// PredatorState.nearest.
INLINE uint find_prey(const KernelArgs *args, uint predator, uint first, uint gap) {
    GLOBAL PredatorState *predator_state = args->predator_states + predator;
    uint prey_id = predator_state->prey_id, lowest = NO_BIRD;
    Vector origin = VECTOR_AT(predator_state->self.position);
    wide_uint nearest = splat_uint(NO_BIRD);
    FOR_REDUCED (item, args, first, gap) {
        Bird bird = bird_in_state(args, item);
        real distance_squared = clamped(
            length_squared(offset_between(args, world_wraps(args), origin, bird.position)), 1.0f, 65000.0f);
        wide_uint distance_class = (bits_of(distance_squared) - bits_of(splat(1.0f))) >> 21;
        nearest = select_uint(occupied(args, bird.slot),
                              min_uint(nearest, distance_class << ID_BITS | bird.id), nearest);
        record_bird(args, &bird, prey_id, &predator_state->prey);
    }
    for (uint lane = 0; lane < LANES; lane++) lowest = min_u32(lowest, uint_lane_of(nearest, lane));
    return lowest;
}

#ifdef GPU_PATH
// The reduction on a GPU. Each work-group adds its sums in local memory first, so that few atomics reach the
// counters.
GROUP_KERNEL(reduce_in_groups) {
    uint first = item * GROUP_SIZE * args->params->reduction_span;
    FOR_LOCAL_IDS (local_id) {
        uint sums[SUMS];
        sum_birds(args, first + local_id, GROUP_SIZE, sums);
        UNROLL
        for (uint i = 0; i < SUMS; i++) shared[i * (GROUP_SIZE + 1) + local_id] = sums[i];
    }
    group_barrier();
    for (uint i = get_local_id(0); i < SUMS; i += get_local_size(0)) {
        ulong total = 0;
        for (uint local_id = 0; local_id < GROUP_SIZE; local_id++)
            total += (ulong)(int)shared[i * (GROUP_SIZE + 1) + local_id];
        atomic_add_64(args->counters->sums[i], total);
    }
    for (uint predator = 0; predator < args->params->world.predators; predator++) {
        group_barrier();
        if (get_local_id(0) == 0) shared[0] = NO_BIRD;
        group_barrier();
        FOR_LOCAL_IDS (local_id) atomic_min(shared, find_prey(args, predator, first + local_id, GROUP_SIZE));
        group_barrier();
        if (get_local_id(0) == 0) atomic_min_uint(&args->predator_states[predator].nearest, shared[0]);
    }
}
#else
// The reduction on a CPU. An item is StepParams.reduction_span birds for each lane.
KERNEL(reduce_birds) {
    uint first = item * args->params->reduction_span;
    wide_uint sums[SUMS];
    sum_birds(args, first, 1, sums);
    UNROLL
    for (uint i = 0; i < SUMS; i++) {
        ulong total = 0;
        for (uint lane = 0; lane < LANES; lane++) total += (ulong)(int)uint_lane_of(sums[i], lane);
        atomic_add_64(args->counters->sums[i], total);
    }
    for (uint predator = 0; predator < args->params->world.predators; predator++)
        atomic_min_uint(&args->predator_states[predator].nearest, find_prey(args, predator, first, 1));
}
#endif

// Returns the mean of one sum, and clears the sum for the next reduction. It converts 21 bits at a time,
// which every device does exactly.
INLINE float take_mean(const KernelArgs *args, uint sum, float scale) {
    GLOBAL uint *pair = args->counters->sums[sum];
    ulong total = (ulong)pair[1] << 32 | pair[0];
    pair[0] = pair[1] = 0;
    bool negative = total >> 63;
    total = negative ? 0 - total : total;
    float value = 0.0f;
    for (int shift = 42; shift >= 0; shift -= 21)
        value = value * 2097152.0f + (float)((uint)(total >> shift) & 0x1fffffU);
    return (negative ? -value : value) * args->params->per_bird * scale;
}

// Turns the sums into the flock's moments, and advances the camera's filters. It has one item.
KERNEL(finish_reduction) {
    (void)item;
    GLOBAL Flock *flock = args->flock;
    float radius = lane_of(flock_radius(args), 0);
    for (uint axis = 0; axis < 3; axis++) {
        flock->moments[axis] =
            take_mean(args, SUM_METRES + axis, 1.0f) + take_mean(args, SUM_FRACTIONS + axis, 0x1p-24f);
        flock->velocity[axis] = take_mean(args, SUM_VELOCITY + axis, 0x1p-12f);
    }
    for (uint i = 0; i < 6; i++)
        flock->moments[3 + i] = take_mean(args, SUM_SPREAD + i, 0x1p-16f) * radius * radius;

    if (args->params->stage > 0) return; // The birds are at a Runge-Kutta stage.
    float share = 1.0f - lane_of(exponential(-args->params->dt * reciprocal(splat(CAMERA_EASING))), 0);
    for (uint i = 0; i < MOMENT_TERMS; i++) {
        // The filters lag behind their input, so aim at where the flock is going.
        float target =
            flock->moments[i] + (i < 3 ? flock->velocity[i] * 2.0f * CAMERA_EASING * (1.0f - share) : 0.0f);
        if (args->params->is_initial) {
            flock->smoothed[i] = flock->moments[i];
            flock->smoothed_once[i] = 0.5f * (flock->moments[i] + target);
        }
        flock->last_smoothed[i] = flock->smoothed[i];
        if (args->params->is_initial) continue;
        flock->smoothed_once[i] = lane_of(
            flush_to_zero(splat(flock->smoothed_once[i] + (target - flock->smoothed_once[i]) * share)), 0);
        flock->smoothed[i] = lane_of(
            flush_to_zero(splat(flock->smoothed[i] + (flock->smoothed_once[i] - flock->smoothed[i]) * share)),
            0);
    }
}

#endif
