// Boids: separation, alignment and cohesion, each over the neighbours within its own radius.
#ifndef KERNELS_MODELS_BOIDS_CL
#define KERNELS_MODELS_BOIDS_CL
#include "../world/motion.h"

typedef struct {
    float separation, separation_radius;
    float alignment, alignment_radius;
    float cohesion, cohesion_radius;
    float min_speed, max_speed;
} BoidsRule;
CHECK_RULE(BoidsRule);

KERNEL(boids_forces) {
    CONSTANT BoidsRule *rule = RULE_OF(BoidsRule);
    Bird bird = bird_in(task, task->sorted, item);
    real separation_reach = splat(rule->separation_radius * rule->separation_radius);
    real alignment_reach = splat(rule->alignment_radius * rule->alignment_radius);
    real cohesion_reach = splat(rule->cohesion_radius * rule->cohesion_radius);

    // The walk meets the bird itself too. Starting from minus its share is cheaper than testing for it.
    Vector crowding = zero_vector(), flow = scaled(bird.velocity, -1.0f), pull = zero_vector();
    real one = splat(1.0f), crowders = -one, guides = -one, companions = -one;
    Walk walk = start_walk(task, bird.position);
    FOR_CANDIDATES (other, task, walk, bird.position) {
        Vector offset = offset_to(task, &walk, bird.position, other);
        real distance_squared = length_squared(offset);
        mask crowds = below(distance_squared, separation_reach);
        mask guides_it = below(distance_squared, alignment_reach);
        mask attracts = below(distance_squared, cohesion_reach);
        crowding = plus_where(crowds, crowding, offset);
        crowders = added_where(crowds, crowders, one);
        flow = plus_where(guides_it, flow, broadcast_vector(task, FIELD_VELOCITY, other));
        guides = added_where(guides_it, guides, one);
        pull = plus_where(attracts, pull, offset);
        companions = added_where(attracts, companions, one);
    }

    Vector steering = scaled(mean_of(crowding, crowders), -rule->separation);
    steering = plus_scaled(steering, mean_of(flow, guides), rule->alignment);
    steering = plus_scaled(steering, mean_of(pull, companions), rule->cohesion);
    steering = with_parting(task, &bird, is_coincident(task, &bird, &walk), steering,
                            rule->separation * rule->separation_radius);
    store_vector(task, task->force, FORCE_STEERING, bird.slot, steering);
    record_search(task, &bird, most(most(crowders, guides), companions),
                  most(most(separation_reach, alignment_reach), cohesion_reach),
                  (ulong)walk.candidates * LANES);
}

KERNEL(boids_integrate) {
    CONSTANT BoidsRule *rule = RULE_OF(BoidsRule);
    Bird bird = bird_in(task, task->sorted, item);
    steer_and_fly(task, &bird, load_vector(task, task->force, FORCE_STEERING, bird.slot), rule->min_speed,
                  rule->max_speed);
}

#endif
