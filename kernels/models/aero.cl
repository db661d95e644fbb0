// Flight under weight, buoyancy, lift and drag, with sight that fades and strength that is limited. 3D, SI
// units.
#ifndef KERNELS_MODELS_AERO_CL
#define KERNELS_MODELS_AERO_CL
#include "../world/motion.h"

enum { AERO_POWER = FIELD_OWN, AERO_ENERGY, AERO_FIELDS };
enum { AERO_APART = FORCE_OWN, AERO_FORCE_FIELDS = FORCE_OWN + 3 };
#define AERO_MOST_INVERSE 1000.0f // 1/m: birds nearer than a millimetre count as that far

typedef struct {
    float bird_density, air_density, volume, gravity, lift, wing_area, drag, cross_section;
    float sightedness, field_of_view, cutoff_weight, separation, cohesion, alignment;
    float adventurousness, adventurousness_spread, flying_speed, whim;
    float max_acceleration, strength, strength_spread;
    // Worked out by the host:
    float sight, view_cosine, mass;
    float sink, lift_factor,
        drag_factor; // weight less buoyancy, and the factors of |v|^2, each over the mass
} AeroRule;
CHECK_RULE(AeroRule);

// Leaves the social velocity as the steering.
KERNEL(aero_forces) {
    CONSTANT AeroRule *rule = RULE_OF(AeroRule);
    Bird bird = bird_in(task, task->sorted, item);
    Vector heading = unit(bird.velocity), crowding = zero_vector(), pull = crowding, flow = crowding;
    real weights = splat(0.0f), count = weights, sight_squared = splat(rule->sight * rule->sight);
    Walk walk = start_walk(task, bird.position);
    FOR_CANDIDATES (other, task, walk, bird.position) {
        Vector offset = offset_to(task, &walk, bird.position, other);
        real distance_squared = length_squared(offset), inverse = inverse_root(distance_squared);
        Vector direction = times(offset, inverse);
        mask seen = positive(distance_squared) & below(distance_squared, sight_squared) &
                    at_most(splat(rule->view_cosine), inner(direction, heading));
        real weight = exponential(-rule->sightedness * distance_squared * inverse);
        inverse = least(inverse, splat(AERO_MOST_INVERSE));
        Vector toward = times(direction, weight * inverse);
        pull = plus_where(seen, pull, toward);
        crowding = plus_where(seen, crowding, times(toward, inverse));
        flow = plus_where(seen, flow, times(broadcast_vector(task, FIELD_VELOCITY, other), weight));
        weights = added_where(seen, weights, weight);
        count = added_where(seen, count, splat(1.0f));
    }
    Vector social = times(plus_scaled(scaled(pull, rule->cohesion), flow, rule->alignment),
                          reciprocal(most(weights, splat(1e-20f))));
    store_vector(task, task->force, FORCE_STEERING, bird.slot,
                 pick_vector(positive(count), social, bird.velocity));
    store_vector(task, task->force, AERO_APART, bird.slot,
                 with_parting(task, &bird, is_coincident(task, &bird, &walk),
                              scaled(crowding, -rule->separation), rule->flying_speed));
    record_search(task, &bird, count, sight_squared, (ulong)walk.candidates * LANES);
}

KERNEL(aero_integrate) {
    CONSTANT AeroRule *rule = RULE_OF(AeroRule);
    float dt = task->job->dt;
    Bird bird = bird_in(task, task->sorted, item);
    whole nature = dice_for_life(task, bird.id);
    real adventure = saturated(0.001f * rule->adventurousness *
                               (1.0f + rule->adventurousness_spread * random_signed(nature, STREAM_TRAIT)));
    real bound = rule->max_acceleration * rule->strength *
                 (1.0f + rule->strength_spread * random_signed(nature, STREAM_TRAIT + 1));

    real speed_squared = length_squared(bird.velocity);
    Vector natural = times(unit(bird.velocity), -rule->drag_factor * speed_squared);
    natural.y = natural.y + rule->lift_factor * speed_squared - rule->sink;
    Vector drift = plus_scaled(bird.velocity, natural, dt);

    Vector fancy = scaled(plus_scaled(unit(level_part(bird.velocity)),
                                      random_in_cube(dice_now(task, bird.id), STREAM_NOISE, 3), rule->whim),
                          rule->flying_speed);
    Vector want =
        plus(load_vector(task, task->force, AERO_APART, bird.slot),
             blend_vectors(load_vector(task, task->force, FORCE_STEERING, bird.slot), fancy, adventure));
    Vector acceleration =
        squashed(plus_scaled(world_push(task, &bird), minus(want, drift), task->job->inverse_dt), bound);
    Vector velocity = plus_scaled(drift, acceleration, dt);

    real power = rule->mass * inner(acceleration, velocity);
    store_field(task, task->state, AERO_POWER, bird.slot, power);
    store_field(task, task->state, AERO_ENERGY, bird.slot,
                load_field(task, task->sorted, AERO_ENERGY, bird.slot) + power * dt);
    fly(task, &bird, velocity);
}

#endif
