// Flocking with inverse-square weights, and wander.
#ifndef KERNELS_MODELS_WEIGHTED_CL
#define KERNELS_MODELS_WEIGHTED_CL
#include "../search/nearest.h"
#include "../world/motion.h"

#define MOST_WEIGHTED_NEAREST 32

typedef struct {
    float centering, centering_radius, matching, matching_radius, collision, collision_radius, epsilon;
    uint weighted_centre, nearest;
    float wander;
    uint smooth_wander;
    float wander_rate, min_speed, max_speed;
    // Worked out by the host:
    float largest_radius;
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

INLINE WeightedSums no_weighted_sums(void) {
    WeightedSums sums = {zero_vector(), zero_vector(), zero_vector(), splat(0.0f), splat(0.0f)};
    return sums;
}

INLINE void add_weighted(CONSTANT WeightedRule *rule, WeightedSums *sums, mask counts, Vector offset,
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

INLINE void store_weighted(const Task *task, const Bird *bird, const WeightedSums *sums, mask coincident) {
    CONSTANT WeightedRule *rule = RULE_OF(WeightedRule);
    Vector steering =
        times(sums->centre, only(positive(sums->centre_weight),
                                 rule->centering * reciprocal(most(sums->centre_weight, splat(1e-20f)))));
    steering =
        plus_scaled(plus_scaled(steering, sums->matching, rule->matching), sums->collision, -rule->collision);
    store_vector(task, task->force, FORCE_STEERING, bird->slot,
                 with_parting(task, bird, coincident, steering, rule->collision));
}

KERNEL(weighted_forces) {
    CONSTANT WeightedRule *rule = RULE_OF(WeightedRule);
    Bird bird = bird_in(task, task->sorted, item);
    WeightedSums sums = no_weighted_sums();
    Walk walk = start_walk(task, bird.position);
    FOR_CANDIDATES (other, task, walk, bird.position)
        add_weighted(rule, &sums, unless(is_self(&bird, other)), offset_to(task, &walk, bird.position, other),
                     minus(broadcast_vector(task, FIELD_VELOCITY, other), bird.velocity));
    store_weighted(task, &bird, &sums, is_coincident(task, &bird, &walk));
    record_search(task, &bird, sums.count, splat(rule->largest_radius * rule->largest_radius),
                  (ulong)walk.candidates * LANES);
}

// A kernel of its own, so that the plain one does not carry these lists on a GPU.
KERNEL(weighted_nearest_forces) {
    CONSTANT WeightedRule *rule = RULE_OF(WeightedRule);
    Bird bird = bird_in(task, task->sorted, item);
    DECLARE_NEAREST(nearest, MOST_WEIGHTED_NEAREST, larger(smaller(rule->nearest, MOST_WEIGHTED_NEAREST), 1));
    find_nearest(task, &nearest, &bird, rule->largest_radius);
    WeightedSums sums = no_weighted_sums();
    Neighbour neighbour = nth_nearest(task, &nearest, &bird, 0);
    mask coincident = neighbour.present & equal(neighbour.distance_squared, splat(0.0f));
    for (uint n = 0; n < nearest.k; n++) {
        if (n > 0) neighbour = nth_nearest(task, &nearest, &bird, n);
        add_weighted(rule, &sums, neighbour.present, neighbour.offset,
                     minus(gather_vector(task, FIELD_VELOCITY, neighbour.slot), bird.velocity));
    }
    store_weighted(task, &bird, &sums, coincident);
    record_nearest(task, &nearest, &bird, sums.count, &neighbour, rule->largest_radius);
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

KERNEL(weighted_integrate) {
    CONSTANT WeightedRule *rule = RULE_OF(WeightedRule);
    Bird bird = bird_in(task, task->sorted, item);
    Vector wander = rule->smooth_wander
                        ? smooth_wander(task, bird.id)
                        : random_in_cube(dice_now(task, bird.id), STREAM_NOISE, task->job->world.dimensions);
    steer_and_fly(
        task, &bird,
        plus_scaled(load_vector(task, task->force, FORCE_STEERING, bird.slot), wander, rule->wander),
        rule->min_speed, rule->max_speed);
}

#endif
