// The reduction over all birds, which gives the moments that the next step and the camera need.
#ifndef KERNELS_WORLD_REDUCTION_CL
#define KERNELS_WORLD_REDUCTION_CL
#include "flock_sums.h"

#define CAMERA_EASING 0.7f // The time constant of each of the camera's two low-pass filters, in s.

#ifdef GPU_PATH
// Sums birds that no step has moved, as at the start of a flight.
KERNEL(reduce_birds) {
    Bird bird = bird_in_state(args, item);
    add_to_group_sums(args, &bird, args->params->step);
}
#else
// An item is REDUCTION_SPAN birds for each lane.
KERNEL(reduce_birds) {
    uint first = item * REDUCTION_SPAN,
         end = min_u32(first + REDUCTION_SPAN, (args->params->birds + LANES - 1) / LANES);
    real per_radius = reciprocal(flock_radius(args));
    wide_uint sums[SUMS];
    UNROLL
    for (uint i = 0; i < SUMS; i++) sums[i] = splat_uint(0);
    for (uint at = first; at < end; at++) {
        Bird bird = bird_in_state(args, at);
        sum_birds(args, &bird, per_radius, args->params->step, sums);
    }
    UNROLL
    for (uint i = 0; i < SUMS; i++) {
        ulong total = 0;
        for (uint lane = 0; lane < LANES; lane++) total += (ulong)(int)uint_lane_of(sums[i], lane);
        atomic_add_64(args->counters->sums[i], total);
    }
    for (uint predator = 0; predator < args->params->world.predators; predator++) {
        wide_uint nearest = splat_uint(NO_BIRD);
        for (uint at = first; at < end; at++) {
            Bird bird = bird_in_state(args, at);
            nearest = min_uint(nearest, rank_as_prey(args, &bird, predator));
        }
        for (uint lane = 0; lane < LANES; lane++)
            atomic_min_uint(&args->predator_states[predator].nearest, uint_lane_of(nearest, lane));
    }
}
#endif

// Returns the mean of one sum. It converts 21 bits at a time, which every device does exactly.
INLINE float mean_of_sum(const KernelArgs *args, uint sum, float scale) {
    GLOBAL uint *pair = args->counters->sums[sum];
    ulong total = (ulong)pair[1] << 32 | pair[0];
    bool negative = total >> 63;
    total = negative ? 0 - total : total;
    float value = 0.0f;
    UNROLL
    for (int shift = 42; shift >= 0; shift -= 21)
        value = value * 2097152.0f + (float)((uint)(total >> shift) & 0x1fffffU);
    return (negative ? -value : value) * args->params->per_bird * scale;
}

// Advances the camera's two filters by one step.
INLINE void smooth_moments(const KernelArgs *args, Flock *flock) {
    float share = 1.0f - lane_of(exponential(-args->params->dt * reciprocal(splat(CAMERA_EASING))), 0);
    UNROLL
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

// Turns the sums into the flock's moments, and clears them. It has one item, which works on a private copy so
// that its loads overlap.
KERNEL(finish_reduction) {
    (void)item;
    Flock flock;
    UNROLL
    for (uint i = 0; i < MOMENT_TERMS; i++) { // Intel's compiler would keep a whole struct's copy in memory.
        flock.smoothed_once[i] = args->flock->smoothed_once[i];
        flock.smoothed[i] = args->flock->smoothed[i];
        flock.last_smoothed[i] = args->flock->last_smoothed[i];
    }
    float radius = lane_of(flock_radius(args), 0);
    UNROLL
    for (uint axis = 0; axis < 3; axis++) {
        flock.moments[axis] =
            mean_of_sum(args, SUM_METRES + axis, 1.0f) + mean_of_sum(args, SUM_FRACTIONS + axis, 0x1p-24f);
        flock.velocity[axis] = mean_of_sum(args, SUM_VELOCITY + axis, 0x1p-12f);
    }
    UNROLL
    for (uint i = 0; i < 6; i++)
        flock.moments[3 + i] = mean_of_sum(args, SUM_SPREAD + i, 0x1p-16f) * radius * radius;
    UNROLL
    for (uint i = 0; i < MOMENT_TERMS; i++) // With no bird to sum, the flock stays where it last was.
        if (args->params->per_bird == 0.0f) flock.moments[i] = args->flock->moments[i];
    if (stage_of(args->params) == 0)
        smooth_moments(args, &flock); // Otherwise the birds are at a Runge-Kutta stage.
    UNROLL
    for (uint i = 0; i < MOMENT_TERMS; i++) {
        args->flock->moments[i] = flock.moments[i];
        if (i < 3) args->flock->velocity[i] = flock.velocity[i];
        args->flock->smoothed_once[i] = flock.smoothed_once[i];
        args->flock->smoothed[i] = flock.smoothed[i];
        args->flock->last_smoothed[i] = flock.last_smoothed[i];
    }
    for (uint i = 0; i < 2 && args->params->stages > 1; i++)
        args->flock->first_birds[i] = args->counters->first_birds[i];
    UNROLL
    for (uint i = 0; i < SUMS; i++) args->counters->sums[i][0] = args->counters->sums[i][1] = 0;
}

#endif
