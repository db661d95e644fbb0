// The reduction over all birds, which gives the moments that the next step and the camera need.
#ifndef KERNELS_WORLD_REDUCTION_CL
#define KERNELS_WORLD_REDUCTION_CL
#include "flock_sums.h"

#define CAMERA_EASING 0.7f    // The time constant of each of the camera's two low-pass filters, in s.
#define LENS_MEAN_RATE 0.2f   // The reciprocal time constant of the radius's slow mean, in 1/s.
#define LENS_SLACK 0.15f      // The lens rests while that mean is within this share of its goal.
#define LENS_EASING_RATE 0.5f // The reciprocal time constant with which it goes to its goal, in 1/s.
#define FASTEST_ZOOM 0.04f    // Its radius changes by at most this share in a second.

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

// Stores one moment, and advances the camera's two filters of it by one step. `speed` is its rate of change.
INLINE void smooth_moment(const KernelArgs *args, uint term, float moment, float speed) {
    GLOBAL Flock *flock = args->flock;
    float once = flock->smoothed_once[term], twice = flock->smoothed[term];
    flock->moments[term] = moment;
    if (stage_of(args->params) > 0) return; // The birds are at a Runge-Kutta stage.
    float share = 1.0f - lane_of(exponential(-args->params->dt * reciprocal(splat(CAMERA_EASING))), 0);
    // The filters lag behind their input, so aim at where the flock is going.
    float target = moment + speed * 2.0f * CAMERA_EASING * (1.0f - share);
    if (args->params->is_initial) {
        flock->last_smoothed[term] = flock->smoothed[term] = moment;
        flock->smoothed_once[term] = 0.5f * (moment + target);
        return;
    }
    once = lane_of(flush_to_zero(splat(once + (target - once) * share)), 0);
    flock->last_smoothed[term] = twice;
    flock->smoothed_once[term] = once;
    flock->smoothed[term] = lane_of(flush_to_zero(splat(twice + (once - twice) * share)), 0);
}

// Advances the lens by one step. A flock swells and shrinks all the time, so only a lasting change moves it.
INLINE void steady_lens(const KernelArgs *args, float radius) {
    if (stage_of(args->params) > 0) return;
    GLOBAL float *lens = args->flock->lens;
    float dt = args->params->dt, mean = lens[LENS_MEAN], goal = lens[LENS_GOAL], last = lens[LENS_RADIUS];
    if (args->params->is_initial || !(last > 0.0f)) mean = goal = last = radius;
    mean += (radius - mean) * lane_of(saturated(splat(LENS_MEAN_RATE * dt)), 0);
    goal = lane_of(clamped(splat(goal), (1.0f - LENS_SLACK) * mean, (1.0f + LENS_SLACK) * mean), 0);
    real change = (goal - last) * saturated(splat(LENS_EASING_RATE * dt));
    lens[LENS_MEAN] = mean;
    lens[LENS_GOAL] = goal;
    lens[LENS_RADIUS] =
        last + lane_of(clamped(change, -FASTEST_ZOOM * dt * last, FASTEST_ZOOM * dt * last), 0);
    lens[LENS_LAST_RADIUS] = last;
}

INLINE void clear_sum(const KernelArgs *args, uint sum) {
    args->counters->sums[sum][0] = args->counters->sums[sum][1] = 0;
}

// Turns one moment's sums into that moment, and clears them. `radius` is the flock's radius before this step.
INLINE void finish_moment(const KernelArgs *args, uint term, float radius) {
    float moment, speed = 0.0f;
    if (term < 3) {
        moment =
            mean_of_sum(args, SUM_METRES + term, 1.0f) + mean_of_sum(args, SUM_FRACTIONS + term, 0x1p-24f);
        speed = args->flock->velocity[term] = mean_of_sum(args, SUM_VELOCITY + term, 0x1p-12f);
        clear_sum(args, SUM_METRES + term);
        clear_sum(args, SUM_FRACTIONS + term);
        clear_sum(args, SUM_VELOCITY + term);
    } else {
        moment = mean_of_sum(args, SUM_SPREAD + term - 3, 0x1p-16f) * radius * radius;
        clear_sum(args, SUM_SPREAD + term - 3);
    }
    // With no bird to sum, the flock stays where it last was.
    if (args->params->per_bird == 0.0f) moment = args->flock->moments[term];
    smooth_moment(args, term, moment, speed);
    if (term < 2 && args->params->stages > 1)
        args->flock->first_birds[term] = args->counters->first_birds[term];
}

#ifdef GPU_PATH
// Turns the sums into the flock's moments. It has one work-group, and each moment has a work-item.
GROUP_KERNEL(finish_reduction_in_group, 1) {
    (void)item, (void)shared;
    float radius = flock_radius(args);
    barrier(CLK_GLOBAL_MEM_FENCE);
    FOR_IN_GROUP (term, MOMENT_TERMS) finish_moment(args, term, radius);
    if (get_local_id(0) == get_local_size(0) - 1) steady_lens(args, radius);
}
#else
// Turns the sums into the flock's moments. It has one item.
KERNEL(finish_reduction) {
    (void)item;
    float radius = lane_of(flock_radius(args), 0);
    for (uint term = 0; term < MOMENT_TERMS; term++) finish_moment(args, term, radius);
    steady_lens(args, radius);
}
#endif

#endif
