// Flight under weight, buoyancy, lift and drag, with sight that fades and strength that is limited. 3D, SI
// units.
#ifndef KERNELS_MODELS_AERO_CL
#define KERNELS_MODELS_AERO_CL
#include "heeding.h"

enum { AERO_POWER = FIELD_OWN, AERO_ENERGY, AERO_FIELDS };
#define AERO_MOST_INVERSE 1000.0f // 1/m: birds nearer than a millimetre count as that far

typedef struct {
    float bird_density, air_density, volume, gravity, lift, wing_area, drag, cross_section;
    float sightedness, field_of_view, cutoff_weight, separation, cohesion, alignment;
    float adventurousness, adventurousness_spread, flying_speed, whim;
    float max_acceleration, strength, strength_spread;
    // Worked out by the host:
    float view_cosine, mass;
    float sink, lift_factor,
        drag_factor; // weight less buoyancy, and the factors of |v|^2, each over the mass
} AeroRule;
CHECK_RULE(AeroRule);

typedef struct {
    Vector crowding, pull, flow;
    real weights, count;
} AeroSums;

INLINE AeroSums aero_begin(const Task *task, const Bird *bird) {
    (void)task, (void)bird;
    AeroSums sums = {zero_vector(), zero_vector(), zero_vector(), splat(0.0f), splat(0.0f)};
    return sums;
}

INLINE void aero_meet(const Task *task, const AeroRule *rule, const Bird *bird, AeroSums *sums,
                      const Candidate *other) {
    real inverse = inverse_root(other->distance_squared);
    Vector direction = times(other->offset, inverse);
    mask seen = positive(other->distance_squared) & below(other->distance_squared, sight_squared(task)) &
                at_most(splat(rule->view_cosine), inner(direction, unit(bird->velocity)));
    real weight = exponential(-rule->sightedness * other->distance_squared * inverse);
    inverse = least(inverse, splat(AERO_MOST_INVERSE));
    Vector toward = times(direction, weight * inverse);
    sums->pull = plus_where(seen, sums->pull, toward);
    sums->crowding = plus_where(seen, sums->crowding, times(toward, inverse));
    sums->flow = plus_where(seen, sums->flow, times(velocity_of(task, other), weight));
    sums->weights = added_where(seen, sums->weights, weight);
    sums->count = added_where(seen, sums->count, splat(1.0f));
}

INLINE void aero_act(const Task *task, const AeroRule *rule, const Bird *bird, const AeroSums *sums,
                     mask coincident) {
    float dt = task->job->dt;
    Vector social = times(plus_scaled(scaled(sums->pull, rule->cohesion), sums->flow, rule->alignment),
                          reciprocal(most(sums->weights, splat(1e-20f))));
    social = snapped_vector(pick_vector(positive(sums->count), social, bird->velocity));
    Vector apart =
        with_parting(task, bird, coincident, scaled(sums->crowding, -rule->separation), rule->flying_speed);
    note_neighbours(task, bird, sums->count, sight_squared(task));

    whole nature = dice_for_life(task, bird->id);
    real adventure = saturated(0.001f * rule->adventurousness *
                               (1.0f + rule->adventurousness_spread * random_signed(nature, STREAM_TRAIT)));
    real bound = rule->max_acceleration * rule->strength *
                 (1.0f + rule->strength_spread * random_signed(nature, STREAM_TRAIT + 1));

    real speed_squared = length_squared(bird->velocity);
    Vector natural = times(unit(bird->velocity), -rule->drag_factor * speed_squared);
    natural.y = natural.y + rule->lift_factor * speed_squared - rule->sink;
    Vector drift = plus_scaled(bird->velocity, natural, dt);

    Vector fancy = scaled(plus_scaled(unit(level_part(bird->velocity)),
                                      random_in_cube(dice_now(task, bird->id), STREAM_NOISE, 3), rule->whim),
                          rule->flying_speed);
    Vector want = plus(apart, blend_vectors(social, fancy, adventure));
    Vector acceleration =
        squashed(plus_scaled(world_push(task, bird), minus(want, drift), task->job->inverse_dt), bound);
    Vector velocity = plus_scaled(drift, acceleration, dt);

    real power = rule->mass * inner(acceleration, velocity);
    store_field(task, task->state, AERO_POWER, bird->slot, power);
    store_field(task, task->state, AERO_ENERGY, bird->slot, own_field(task, bird, AERO_ENERGY) + power * dt);
    fly(task, bird, velocity);
}

STEP_WITHIN_RADIUS(aero, AeroRule, AeroSums)

#endif
