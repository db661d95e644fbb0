// Reynolds' boids: separation, alignment and cohesion, each over the neighbours within its own radius.
#ifndef KERNELS_MODELS_BOIDS_CL
#define KERNELS_MODELS_BOIDS_CL
#include "neighbours.h"

typedef struct {
    float separation, separation_radius;
    float alignment, alignment_radius;
    float cohesion, cohesion_radius;
    float min_speed, max_speed;
} BoidsRule;
CHECK_RULE(BoidsRule);

typedef struct {
    Vector crowding, flow, pull;
    real crowders, guides, companions;
} BoidsSums;

// Returns the initial sums. The bird is among its own candidates, and starting from minus its share is
// cheaper than testing for it.
INLINE BoidsSums boids_begin(const KernelArgs *args, const Bird *bird) {
    (void)args;
    BoidsSums sums = {zero_vector(), scaled(bird->velocity, -1.0f), zero_vector(), splat(-1.0f), splat(-1.0f),
                      splat(-1.0f)};
    return sums;
}

INLINE void boids_accumulate(const KernelArgs *args, const BoidsRule *rule, const Bird *bird, BoidsSums *sums,
                             const Candidate *other) {
    (void)bird;
    mask crowds = is_within(other, rule->separation_radius),
         guides = is_within(other, rule->alignment_radius),
         attracts = is_within(other, rule->cohesion_radius);
    sums->crowding = tallied_vector_where(crowds, sums->crowding, other->offset);
    sums->crowders = tallied_where(crowds, sums->crowders, splat(1.0f));
    sums->flow = tallied_vector_where(guides, sums->flow, velocity_of(args, other));
    sums->guides = tallied_where(guides, sums->guides, splat(1.0f));
    sums->pull = tallied_vector_where(attracts, sums->pull, other->offset);
    sums->companions = tallied_where(attracts, sums->companions, splat(1.0f));
}

INLINE void boids_update(const KernelArgs *args, const BoidsRule *rule, const Bird *bird,
                         const BoidsSums *sums, mask coincident) {
    Vector steering = scaled(mean_of(sums->crowding, sums->crowders), -rule->separation);
    steering = mul_add_scalar(steering, mean_of(sums->flow, sums->guides), rule->alignment);
    steering = mul_add_scalar(steering, mean_of(sums->pull, sums->companions), rule->cohesion);
    steering =
        separate_coincident(args, bird, coincident, steering, rule->separation * rule->separation_radius);
    store_neighbour_stats(args, bird, max_real(max_real(sums->crowders, sums->guides), sums->companions),
                          cutoff_squared(args));
    integrate_semi_implicit_euler(args, bird, steering, rule->min_speed, rule->max_speed);
}

STEP_WITHIN_RADIUS(boids, BoidsRule, BoidsSums)

#endif
