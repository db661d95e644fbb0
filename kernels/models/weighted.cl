// Flocking with inverse-square weights, and wander.
#ifndef KERNELS_MODELS_WEIGHTED_CL
#define KERNELS_MODELS_WEIGHTED_CL
#include "heeding.h"

typedef struct {
    float centering, centering_radius, matching, matching_radius, collision, collision_radius, epsilon;
    uint weighted_centre, nearest;
    float wander;
    uint smooth_wander;
    float wander_rate, min_speed, max_speed;
} WeightedRule;
CHECK_RULE(WeightedRule);

typedef struct {
    uint wander_knot; // the time in knots of the noise: its whole part, and the rest
    float wander_share;
} WeightedMoment;
CHECK_MOMENT(WeightedMoment);

typedef struct {
    Vector centre, matching, collision;
    real centre_weight, count;
} WeightedSums;

INLINE WeightedSums weighted_begin(const Task *task, const Bird *bird) {
    (void)task, (void)bird;
    WeightedSums sums = {zero_vector(), zero_vector(), zero_vector(), splat(0.0f), splat(0.0f)};
    return sums;
}

INLINE void add_weighted(const WeightedRule *rule, WeightedSums *sums, mask counts, Vector offset,
                         Vector relative_velocity) {
    real distance_squared = length_squared(offset), weight = reciprocal(distance_squared + rule->epsilon);
    real centre_weight = rule->weighted_centre ? weight : splat(1.0f);
    mask centres = counts & below(distance_squared, splat(rule->centering_radius * rule->centering_radius));
    mask matches = counts & below(distance_squared, splat(rule->matching_radius * rule->matching_radius));
    mask collides = counts & below(distance_squared, splat(rule->collision_radius * rule->collision_radius));
    sums->centre = plus_where(centres, sums->centre, times(offset, centre_weight));
    sums->centre_weight = added_where(centres, sums->centre_weight, centre_weight);
    sums->matching = plus_where(matches, sums->matching, times(relative_velocity, weight));
    sums->collision = plus_where(collides, sums->collision, times(offset, weight));
    sums->count = added_where(centres | matches | collides, sums->count, splat(1.0f));
}

INLINE void weighted_meet(const Task *task, const WeightedRule *rule, const Bird *bird, WeightedSums *sums,
                          const Candidate *other) {
    add_weighted(rule, sums, unless(is_self(bird, other->slot)), other->offset,
                 minus(velocity_of(task, other), bird->velocity));
}

// Perlin noise in time, within [-1, 1] on each axis. Each bird's knots fall at moments of its own.
INLINE Vector smooth_wander(const Task *task, whole id) {
    const WeightedMoment *now = MOMENT_OF(WeightedMoment);
    uint seed = task->job->seed, dimensions = task->job->world.dimensions;
    real late = now->wander_share + random_share(dice_for_life(task, id), STREAM_TRAIT);
    whole knot = truncated(late) + now->wander_knot;
    real t = late - to_real(truncated(late));
    Vector rising = times(random_in_cube(dice_for(seed, id, knot), STREAM_NOISE, dimensions), t);
    Vector falling = times(random_in_cube(dice_for(seed, id, knot + 1U), STREAM_NOISE, dimensions), t - 1.0f);
    return scaled(blend_vectors(rising, falling, t * t * t * (10.0f + t * (6.0f * t - 15.0f))), 2.0f);
}

INLINE void weighted_fly(const Task *task, const WeightedRule *rule, const Bird *bird,
                         const WeightedSums *sums, mask coincident) {
    Vector steering =
        times(sums->centre, only(positive(sums->centre_weight),
                                 rule->centering * reciprocal(most(sums->centre_weight, splat(1e-20f)))));
    steering =
        plus_scaled(plus_scaled(steering, sums->matching, rule->matching), sums->collision, -rule->collision);
    steering = with_parting(task, bird, coincident, steering, rule->collision);
    Vector wander = rule->smooth_wander
                        ? smooth_wander(task, bird->id)
                        : random_in_cube(dice_now(task, bird->id), STREAM_NOISE, task->job->world.dimensions);
    steer_and_fly(task, bird, plus_scaled(steering, wander, rule->wander), rule->min_speed, rule->max_speed);
}

INLINE void weighted_act(const Task *task, const WeightedRule *rule, const Bird *bird,
                         const WeightedSums *sums, mask coincident) {
    note_neighbours(task, bird, sums->count, sight_squared(task));
    weighted_fly(task, rule, bird, sums, coincident);
}

STEP_WITHIN_RADIUS(weighted, WeightedRule, WeightedSums)

KERNEL(weighted_nearest_step) {
    const WeightedRule rule = *RULE_OF(WeightedRule);
    Bird bird = sorted_bird(task, item);
    WeightedSums sums = weighted_begin(task, &bird);
    Neighbour neighbour = nth_nearest(task, &bird, 0);
    mask coincident = neighbour.present & equal(neighbour.distance_squared, splat(0.0f));
    for (uint n = 0; n < task->job->search.nearest; n++) {
        if (n > 0) neighbour = nth_nearest(task, &bird, n);
        add_weighted(&rule, &sums, neighbour.present, neighbour.offset,
                     minus(neighbour.velocity, bird.velocity));
    }
    note_nearest(task, &bird, sums.count, &neighbour, neighbour.distance_squared);
    weighted_fly(task, &rule, &bird, &sums, coincident);
}

#endif
