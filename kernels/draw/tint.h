// The colour maps for birds that show a quantity. A tint is packed as 0xRRGGBB.
#ifndef KERNELS_DRAW_TINT_H
#define KERNELS_DRAW_TINT_H
#include "view.h"

#define ONE_OVER_255 0.00392156863f
#define INVERSE_BALL_VOLUME 0.238732f // This is 3 / (4 pi).
#define INVERSE_DISC_AREA 0.318310f   // This is 1 / pi.

#define LEADER_RED uniform_vector(0.88f, 0.08f, 0.1f)
#define OUTCAST_YELLOW uniform_vector(0.95f, 0.75f, 0.0f)
#define PREDATOR_BLUE uniform_vector(0.05f, 0.25f, 0.9f)

INLINE wide_uint byte_of(real share) { return truncated(saturated(share) * 255.0f + 0.5f); }
INLINE wide_uint tint_of(Vector colour) {
    return byte_of(colour.x) << 16 | byte_of(colour.y) << 8 | byte_of(colour.z);
}

// Maps 0 to 1 onto a ramp from deep blue through purple to red-orange. All of it is dark enough to show
// against the sky.
INLINE Vector ramp_colour(real share) {
    real t = saturated(share);
    Vector lower = blend_vectors(uniform_vector(0.0f, 0.2f, 0.75f), uniform_vector(0.42f, 0.04f, 0.48f),
                                 saturated(2.0f * t));
    return blend_vectors(lower, uniform_vector(1.0f, 0.2f, 0.0f), saturated(2.0f * t - 1.0f));
}

INLINE Vector wheel_colour(real turns) {
    return mul_add_scalar(
        uniform_vector(0.45f, 0.36f, 0.45f),
        vector_of(sine_of_turns(turns), 0.8f * sine_of_turns(turns + 0.333f), sine_of_turns(turns + 0.667f)),
        0.45f);
}

// Returns the number density around a bird, in birds per m^3, or per m^2 in 2D.
INLINE real density_around(const KernelArgs *args, const Bird *bird) {
    real inverse = rsqrt_real(
        max_real(load_field(args, args->neighbour_stats, STAT_RADIUS_SQUARED, bird->slot), splat(1e-12f)));
    real per_volume =
        inverse * inverse *
        (args->params->world.dimensions == 3 ? inverse * INVERSE_BALL_VOLUME : splat(INVERSE_DISC_AREA));
    return flush_to_zero(load_field(args, args->neighbour_stats, STAT_COUNT, bird->slot) * per_volume);
}

// Returns the value of the field that colours the birds, or its length if it is a vector.
INLINE real shown_field(const KernelArgs *args, uint slot) {
    const View *view = args->view;
    return view->field_width == 1 ? load_field(args, args->state, view->field, slot)
                                  : length_of(load_vector(args, args->state, view->field, slot));
}

INLINE Vector bird_colour(const KernelArgs *args, const Bird *bird) {
    const View *view = args->view;
    if (view->colour == COLOUR_HEADING)
        return wheel_colour(atan2_real(view->flat ? bird->velocity.y : bird->velocity.z, bird->velocity.x) *
                            TURNS_PER_RADIAN);
    if (view->colour == COLOUR_SPEED)
        return ramp_colour((length_of(bird->velocity) - view->ramp_start) * view->ramp_scale);
    if (view->colour == COLOUR_DENSITY)
        return ramp_colour((logarithm(density_around(args, bird) + 1e-12f) - view->ramp_start) *
                           view->ramp_scale);
    if (view->colour == COLOUR_FIELD)
        return ramp_colour((shown_field(args, bird->slot) - view->ramp_start) * view->ramp_scale);
    return VECTOR_AT(view->plumage);
}

#endif
