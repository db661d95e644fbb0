// The steering of starlings that are on their way to the roost, or are landing in it.
//
// A landing flock drains like water from a tub. Its area must shrink evenly, which sets an inward speed at
// each distance from the middle. Where that speed nears a bird's own, the birds turn down into the funnel.
// Nothing marks a bird as diving but its place: below the flock, it carries on down.
#ifndef KERNELS_MODELS_EVENING_H
#define KERNELS_MODELS_EVENING_H
#include "../data/evening.h"
#include "../world/obstacles.h"

#define PARTY_ALIGNMENT 0.45f   // The rate at which a bird takes its party's velocity, in 1/s.
#define PARTY_PULL 0.8f         // The pull toward the party's middle, in m/s^2.
#define PARTY_REGROUPING 4.0f   // The further pull on a stray, in m/s^2.
#define NEWCOMER_ALIGNMENT 1.0f // The further rate at which a newcomer takes the flock's velocity, in 1/s.
#define NEWCOMER_DRIFT 0.05f    // Its further speed toward the flock for each metre from it, in 1/s.
#define WHEELING_GAIN 0.7f      // The rates at which a bird takes the drain's velocity, in 1/s.
#define DIVING_GAIN 2.5f
#define CENTRING 0.25f        // The flock's speed toward the drain for each metre from it, in 1/s.
#define FUNNEL_STIFFNESS 0.7f // The inward speed for each metre outside the funnel's wall, in 1/s.
#define LANDING_SPEED 2.2f    // A bird sinks into the reeds at this speed, in m/s.
#define BRAKING 1.1f          // It is faster by this for each metre higher, in 1/s.
#define CUSHION 7.0f          // Other birds pull up from this height above the ground, in m.
#define LOWEST_FLIGHT 1.6f    // They never sink below this, in m.

// What the evening does to a bird's step.
typedef struct {
    Vector acceleration; // In m/s^2.
    real belonging;      // The share of the flock's pull that still acts, from 0 to 1.
    real roosting;       // The same for the roost's turn.
    real level;          // The same for the pull to the roost's height.
    real cushioning;     // The same for the cushion above the ground.
    real sheeting; // The same for the push of the sheets, which at full strength would hold the funnel up.
    real cruise;   // The speed to keep, in m/s.
    real floor;    // The lowest y that the bird may sink to, in m.
} Errand;

// Keeps the birds that have not yet joined the flock with their party. Those that have just joined take
// the flock's velocity, so that they drift into it and do not crash.
INLINE void follow_party(const KernelArgs *args, const Bird *bird, Errand *errand) {
    CONSTANT Evening *evening = EVENING_OF(args);
    mask away = not_mask(less_uint(bird->id, splat_uint(args->params->joined)));
    mask settled = less_uint(bird->id, splat_uint(evening->settled));
    if (!any_lane(not_mask(settled))) return;
    Vector to_flock = minus(VECTOR_AT(args->flock->moments), bird->position);
    Vector drift = mul_add(VECTOR_AT(args->flock->velocity), unit(to_flock),
                           min_real(NEWCOMER_DRIFT * length_of(to_flock), errand->cruise));
    errand->acceleration = plus_where(not_mask(settled | away), errand->acceleration,
                                      scaled(minus(drift, bird->velocity), NEWCOMER_ALIGNMENT));
    Vector centre = bird->position, velocity = bird->velocity;
    real inverse_reach = splat(0.0f);
    for (uint i = 0; i < evening->approaches; i++) {
        CONSTANT Approach *party = (CONSTANT Approach *)(evening + 1) + i;
        mask earlier = less_uint(bird->id, splat_uint(party->first));
        centre = select_vector(earlier, centre, VECTOR_AT(party->centre));
        velocity = select_vector(earlier, velocity, VECTOR_AT(party->velocity));
        inverse_reach = select_real(earlier, inverse_reach, splat(party->inverse_reach));
    }
    // The pull is weak along the way, so that a party draws out and has a tail.
    Vector to_centre = minus(centre, bird->position), ahead = unit(velocity);
    real distance = length_of(to_centre);
    Vector inward = mul_add(unit(to_centre), ahead, -0.8f * dot3(unit(to_centre), ahead));
    real pull = PARTY_PULL + PARTY_REGROUPING * saturated(distance * inverse_reach - 1.0f);
    errand->acceleration =
        plus_where(away, errand->acceleration,
                   mul_add_scalar(times(inward, pull), minus(velocity, bird->velocity), PARTY_ALIGNMENT));
    errand->belonging = errand->roosting = errand->level = select_real(away, splat(0.0f), splat(1.0f));
    errand->cruise = select_real(away, length_of(velocity), errand->cruise);
}

// Steers the birds round the drain, down the funnel and into the reeds.
INLINE void follow_drain(const KernelArgs *args, const Bird *bird, Errand *errand) {
    CONSTANT Evening *evening = EVENING_OF(args);
    Vector place = minus(bird->position, VECTOR_AT(evening->centre));
    real height = place.y * evening->inverse_height,
         over_bed = smooth_step((evening->radius - length_of(level_part(place))) * 0.4f + 0.6f);
    // The funnel's axis is a slowly turning helix, which stands on the middle of the bed.
    real twist = evening->sway - 0.55f * height, lean = evening->neck * saturated(2.0f * height);
    place.x = place.x - lean * sine_of_turns(twist);
    place.z = place.z - lean * sine_of_turns(twist + 0.25f);
    Vector outward = unit(level_part(place));
    Vector around = vector_of(outward.z, splat(0.0f), -outward.x);
    // A large flock has far to go, and hurries.
    real cruise = max_real(errand->cruise, splat(0.7f * evening->descent)), r = dot3(place, outward);

    // A disc whose points have this mean square radius has an area of 2 pi times it.
    real area = splat(args->flock->moments[3] + args->flock->moments[5]);
    real inflow = max_real(area * reciprocal(r + 1.0f), 0.5f * r) * evening->draining;
    real mouth = max_real(area * evening->draining * reciprocal(0.8f * cruise), splat(1.3f * evening->neck));
    mouth = max_real(mouth - 2.5f * evening->earliness * square_root(area), 0.5f * mouth);
    inflow = min_real(inflow, 1.2f * cruise);
    real swirl = square_root(max_real(cruise * cruise - inflow * inflow, 0.25f * cruise * cruise));
    // The flock as a whole is drawn over the drain, and keeps its height.
    Vector astray = level_part(minus(VECTOR_AT(args->flock->moments), VECTOR_AT(evening->centre)));
    Vector wheeling = mul_add(mul_add(times(around, swirl), outward, -inflow), unit(astray),
                              -min_real(CENTRING * length_of(astray), cruise));
    wheeling.y = 0.4f * cruise * clamped(2.0f * (1.0f - height), -1.0f, 1.0f);

    // The funnel narrows from its mouth to its neck, and then flares out over the reed bed.
    real narrowing = saturated(1.25f * height - 0.25f), flare = saturated(1.0f - 4.0f * height);
    real wall = evening->neck +
                (min_real(mouth, splat(4.0f * evening->neck)) - evening->neck) * narrowing * narrowing +
                (0.85f * evening->radius - 3.0f - evening->neck) * flare;
    real hurry = max_real(length_of(place) * evening->landing, cruise);
    real radial =
        max_real(min_real(FUNNEL_STIFFNESS * (0.95f * wall - r), 0.6f * cruise * flare), -1.2f * hurry);
    real sinking = min_real(
        max_real(splat(evening->descent), 1.3f * place.y * evening->landing),
        LANDING_SPEED + BRAKING * max_real(place.y + 0.35f * bird->velocity.y - PERCH_HEIGHT, splat(0.0f)));
    real braked =
        min_real(0.2f + 0.1f * max_real(place.y + 0.35f * bird->velocity.y, splat(0.0f)), splat(1.0f));
    Vector diving =
        times(mul_add(times(around,
                            0.7f * cruise * saturated(r * reciprocal(max_real(wall, splat(1.2f) * cruise)))),
                      outward, radial),
              blend(splat(1.0f), braked, over_bed));
    // A bird that is far off glides down toward the bed, and does not drop short of it.
    diving.y = -min_real(sinking, 1.5f * hurry * place.y *
                                      reciprocal(max_real(r - 0.5f * evening->radius, splat(0.1f))));

    real dives = max_real(smooth_step((mouth - r) * reciprocal(0.4f * mouth) + 0.5f),
                          smooth_step((0.6f - height) * 5.0f));
    // Near the mouth, birds also peel off one by one. A small flock would else fall in a few lumps.
    mask peels =
        less(random_uniform(lifetime_random_key(args, bird->id), STREAM_TRAIT + 4), splat(evening->peeling));
    dives = max_real(dives, select_or_zero(peels, smooth_step((mouth - r) * 0.1f + 2.0f)));
    dives = max_real(dives * evening->weight, splat(evening->last_call));
    Vector miss = minus(blend_vectors(wheeling, diving, dives), bird->velocity);
    errand->acceleration =
        times(miss, blend(splat(WHEELING_GAIN * evening->weight), splat(DIVING_GAIN), dives));
    real circling = dot3(bird->velocity, around); // A circle needs a centripetal force.
    errand->acceleration =
        mul_add(errand->acceleration, outward,
                -evening->weight * circling * circling * reciprocal(r + 0.5f * evening->neck + 3.0f));
    errand->belonging = 1.0f - max_real(dives, splat(0.7f * evening->weight));
    errand->level = 1.0f - dives;
    errand->cushioning = saturated((r - evening->radius) * 0.1f - 0.3f);
    errand->sheeting = 1.0f - 0.6f * dives;
    errand->roosting = splat(1.0f - evening->weight);
    errand->cruise = blend(blend(errand->cruise, cruise, splat(evening->weight)), length_of(diving), dives);
    errand->floor = blend(errand->floor, splat(evening->ground + 0.5f * PERCH_HEIGHT), over_bed);
}

// Returns what the evening asks of a bird whose own speed is `cruise`.
INLINE Errand errand_of(const KernelArgs *args, const Bird *bird, real cruise) {
    CONSTANT Evening *evening = EVENING_OF(args);
    real lowest = splat(evening->ground + LOWEST_FLIGHT), all = splat(1.0f);
    Errand errand = {zero_vector(), all, all, all, all, all, cruise, lowest};
    if (evening->weight > 0.0f)
        follow_drain(args, bird, &errand);
    else
        follow_party(args, bird, &errand);
    // A bird with somewhere to go allows for the wind.
    errand.acceleration =
        mul_add(errand.acceleration, VECTOR_AT(args->params->world.wind), errand.roosting - 1.0f);
    // The cushion is a damped spring.
    real depth = evening->ground + CUSHION - bird->position.y - 0.6f * bird->velocity.y;
    errand.acceleration.y = errand.acceleration.y + 6.0f * max_real(depth, splat(0.0f)) * errand.cushioning;
    return errand;
}

// Limits a velocity, so that this step takes the bird no lower than its floor.
INLINE Vector above_floor(const KernelArgs *args, const Bird *bird, const Errand *errand, Vector velocity) {
    real to_floor = (errand->floor - bird->position.y) * args->params->inverse_dt;
    velocity.y = max_real(velocity.y, min_real(to_floor, splat(0.0f)));
    return velocity;
}

#endif
