// The wingbeat. Each bird flaps in bursts of one to two seconds between short glides, with a phase of its
// own.
#ifndef KERNELS_DRAW_WINGS_H
#define KERNELS_DRAW_WINGS_H
#include "../lanes/random.h"

typedef struct {
    real turns;    // The phase in turns, from level wings on their way up.
    real dihedral; // The angle by which the wings are raised, in radians.
    real fold;     // How far the hand is drawn in on the upstroke, from 0 to 1.
} Wings;

INLINE Wings wings_at(float time, wide_uint rng_key, float beats_per_second) {
    real phase = random_uniform(rng_key, STREAM_WINGBEAT), seconds = time + 100.0f * phase;
    real effort = smooth_step(1.3f + 1.6f * sine_of_turns(seconds * (0.42f + 0.2f * phase)));
    Wings wings;
    wings.turns = seconds * beats_per_second * (0.9f + 0.2f * phase);
    wings.dihedral = 0.06f + effort * (0.1f + 0.75f * sine_of_turns(wings.turns));
    wings.fold = effort * max_real(sine_of_turns(wings.turns + 0.25f), splat(0.0f));
    return wings;
}

#endif
