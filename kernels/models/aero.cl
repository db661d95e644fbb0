// The aerodynamic model: flight under weight, buoyancy, lift and drag, with sight that fades and limited
// strength. It is 3D, in SI units.
#ifndef KERNELS_MODELS_AERO_CL
#define KERNELS_MODELS_AERO_CL
#include "neighbours.h"

enum { AERO_POWER = FIELD_OWN, AERO_ENERGY };
#define AERO_MAX_INVERSE 1000.0f // In 1/m. Birds nearer than a millimetre count as a millimetre apart.

typedef struct {
    float bird_density, air_density, volume, gravity, lift, wing_area, drag, cross_section;
    float sightedness, field_of_view, cutoff_weight, separation, cohesion, alignment;
    float adventurousness, adventurousness_spread, flying_speed, whim;
    float max_acceleration, strength, strength_spread;
    // The host derives the remaining members from the keys above.
    float view_cosine, mass;
    float sink, lift_factor,
        // These are the weight less the buoyancy, and the factors of |v|^2 in lift and drag, each divided by
        // the mass.
        drag_factor;
} AeroRule;
CHECK_RULE(AeroRule);

typedef struct {
    Vector crowding, pull, flow;
    real weights, count;
} AeroSums;

INLINE AeroSums aero_begin(const KernelArgs *args, const Bird *bird) {
    (void)args, (void)bird;
    AeroSums sums = {zero_vector(), zero_vector(), zero_vector(), splat(0.0f), splat(0.0f)};
    return sums;
}

INLINE void aero_accumulate(const KernelArgs *args, const AeroRule *rule, const Bird *bird, AeroSums *sums,
                            const Candidate *other) {
    real inverse = rsqrt_real(other->distance_squared);
    Vector direction = times(other->offset, inverse);
    mask seen = positive(other->distance_squared) & less(other->distance_squared, cutoff_squared(args)) &
                less_equal(splat(rule->view_cosine), dot3(direction, unit(bird->velocity)));
    real weight = exponential(-rule->sightedness * other->distance_squared * inverse);
    inverse = min_real(inverse, splat(AERO_MAX_INVERSE));
    Vector toward = times(direction, weight * inverse);
    sums->pull = plus_where(seen, sums->pull, toward);
    sums->crowding = plus_where(seen, sums->crowding, times(toward, inverse));
    sums->flow = plus_where(seen, sums->flow, times(velocity_of(args, other), weight));
    sums->weights = added_where(seen, sums->weights, weight);
    sums->count = added_where(seen, sums->count, splat(1.0f));
}

INLINE void aero_update(const KernelArgs *args, const AeroRule *rule, const Bird *bird, const AeroSums *sums,
                        mask coincident) {
    float dt = args->params->dt;
    Vector social = times(mul_add_scalar(scaled(sums->pull, rule->cohesion), sums->flow, rule->alignment),
                          reciprocal(max_real(sums->weights, splat(1e-20f))));
    social = flush_vector(select_vector(positive(sums->count), social, bird->velocity));
    Vector apart = separate_coincident(args, bird, coincident, scaled(sums->crowding, -rule->separation),
                                       rule->flying_speed);
    store_neighbour_stats(args, bird, sums->count, cutoff_squared(args));

    wide_uint lifetime_key = lifetime_random_key(args, bird->id);
    real adventure =
        saturated(0.001f * rule->adventurousness *
                  (1.0f + rule->adventurousness_spread * random_signed(lifetime_key, STREAM_TRAIT)));
    real bound = rule->max_acceleration * rule->strength *
                 (1.0f + rule->strength_spread * random_signed(lifetime_key, STREAM_TRAIT + 1));

    real speed_squared = length_squared(bird->velocity);
    Vector natural = times(unit(bird->velocity), -rule->drag_factor * speed_squared);
    natural.y = natural.y + rule->lift_factor * speed_squared - rule->sink;
    Vector drift = mul_add_scalar(bird->velocity, natural, dt);

    // The whim leans ahead, since one with no mean would brake the flock until it stalled.
    Vector wander =
        scaled(mul_add_scalar(unit(level_part(bird->velocity)),
                              random_in_cube(step_random_key(args, bird->id), STREAM_NOISE, 3), rule->whim),
               rule->flying_speed);
    Vector want = plus(apart, blend_vectors(social, wander, adventure));
    Vector acceleration = squashed(
        mul_add_scalar(external_acceleration(args, bird), minus(want, drift), args->params->inverse_dt),
        bound);
    Vector velocity = mul_add_scalar(drift, acceleration, dt);

    real power = rule->mass * dot3(acceleration, velocity);
    store_own_field(args, AERO_POWER, bird->slot, power);
    store_own_field(args, AERO_ENERGY, bird->slot, own_field(args, bird, AERO_ENERGY) + power * dt);
    move_bird(args, bird, velocity);
}

STEP_WITHIN_RADIUS(aero, AeroRule, AeroSums)

#endif
