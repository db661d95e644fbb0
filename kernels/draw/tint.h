// Colours for birds that show a quantity, as 0xRRGGBB.
#ifndef KERNELS_DRAW_TINT_H
#define KERNELS_DRAW_TINT_H
#include "view.h"

#define LEADER_RED uniform_vector(0.88f, 0.08f, 0.1f)
#define OUTCAST_YELLOW uniform_vector(0.95f, 0.75f, 0.0f)
#define PREDATOR_BLUE uniform_vector(0.05f, 0.25f, 0.9f)

INLINE whole byte_of(real share) { return truncated(saturated(share) * 255.0f + 0.5f); }
INLINE whole tint_of(Vector colour) {
    return byte_of(colour.x) << 16 | byte_of(colour.y) << 8 | byte_of(colour.z);
}

// From deep blue through purple to red-orange: all dark enough to show against the sky.
INLINE Vector ramp_colour(real share) {
    real t = saturated(share);
    Vector lower = blend_vectors(uniform_vector(0.0f, 0.2f, 0.75f), uniform_vector(0.42f, 0.04f, 0.48f),
                                 saturated(2.0f * t));
    return blend_vectors(lower, uniform_vector(1.0f, 0.2f, 0.0f), saturated(2.0f * t - 1.0f));
}

INLINE Vector wheel_colour(real turns) {
    return plus_scaled(
        uniform_vector(0.45f, 0.36f, 0.45f),
        vector_of(sine_of_turns(turns), 0.8f * sine_of_turns(turns + 0.333f), sine_of_turns(turns + 0.667f)),
        0.45f);
}

// Birds a cubic metre, or a square one.
INLINE real density_around(const Task *task, const Bird *bird) {
    real inverse = inverse_root(most(load_field(task, task->notes, NOTE_REACH, bird->slot), splat(1e-12f)));
    real per_volume =
        inverse * inverse * (task->job->world.dimensions == 3 ? inverse * 0.238732f : splat(0.318310f));
    return snapped(load_field(task, task->notes, NOTE_COUNT, bird->slot) * per_volume);
}

INLINE Vector bird_colour(const Task *task, const Bird *bird) {
    const View *view = task->view;
    if (view->colour == COLOUR_HEADING)
        return wheel_colour(angle_of(view->flat ? bird->velocity.y : bird->velocity.z, bird->velocity.x) *
                            0.159154943f);
    if (view->colour == COLOUR_SPEED)
        return ramp_colour((length_of(bird->velocity) - view->ramp_start) * view->ramp_scale);
    if (view->colour == COLOUR_DENSITY)
        return ramp_colour((logarithm(density_around(task, bird) + 1e-12f) - view->ramp_start) *
                           view->ramp_scale);
    return VECTOR_AT(view->plumage);
}

#endif
