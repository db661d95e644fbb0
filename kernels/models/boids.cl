// Boids: separation, alignment and cohesion, each over the neighbours within its own radius.
#ifndef KERNELS_MODELS_BOIDS_CL
#define KERNELS_MODELS_BOIDS_CL
#include "heeding.h"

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

// The walk meets the bird itself too. Starting from minus its share is cheaper than testing for it.
INLINE BoidsSums boids_begin(const Task *task, const Bird *bird) {
    (void)task;
    BoidsSums sums = {zero_vector(), scaled(bird->velocity, -1.0f), zero_vector(), splat(-1.0f), splat(-1.0f),
                      splat(-1.0f)};
    return sums;
}

INLINE void boids_meet(const Task *task, const BoidsRule *rule, const Bird *bird, BoidsSums *sums,
                       const Candidate *other) {
    (void)bird;
    mask crowds = is_within(other, rule->separation_radius),
         guides = is_within(other, rule->alignment_radius),
         attracts = is_within(other, rule->cohesion_radius);
    sums->crowding = plus_where(crowds, sums->crowding, other->offset);
    sums->crowders = added_where(crowds, sums->crowders, splat(1.0f));
    sums->flow = plus_where(guides, sums->flow, velocity_of(task, other));
    sums->guides = added_where(guides, sums->guides, splat(1.0f));
    sums->pull = plus_where(attracts, sums->pull, other->offset);
    sums->companions = added_where(attracts, sums->companions, splat(1.0f));
}

INLINE void boids_act(const Task *task, const BoidsRule *rule, const Bird *bird, const BoidsSums *sums,
                      mask coincident) {
    Vector steering = scaled(mean_of(sums->crowding, sums->crowders), -rule->separation);
    steering = plus_scaled(steering, mean_of(sums->flow, sums->guides), rule->alignment);
    steering = plus_scaled(steering, mean_of(sums->pull, sums->companions), rule->cohesion);
    steering = with_parting(task, bird, coincident, steering, rule->separation * rule->separation_radius);
    note_neighbours(task, bird, most(most(sums->crowders, sums->guides), sums->companions),
                    sight_squared(task));
    steer_and_fly(task, bird, steering, rule->min_speed, rule->max_speed);
}

STEP_WITHIN_RADIUS(boids, BoidsRule, BoidsSums)

#endif
