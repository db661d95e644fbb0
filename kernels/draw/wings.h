// The beat of a bird's wings: bursts of one to two seconds between short glides, each bird in its own time.
#ifndef KERNELS_DRAW_WINGS_H
#define KERNELS_DRAW_WINGS_H
#include "../lanes/random.h"

typedef struct {
    real turns;    // of the beat, from level wings on their way up
    real dihedral; // radians that the wings are raised
    real fold;     // from 0 to 1: on the way up the hand is drawn in and back
} Wings;

INLINE Wings wings_at(float time, whole dice, float beats_per_second) {
    real nature = random_share(dice, STREAM_WINGBEAT), seconds = time + 100.0f * nature;
    real effort = smooth_step(1.3f + 1.6f * sine_of_turns(seconds * (0.42f + 0.2f * nature)));
    Wings wings;
    wings.turns = seconds * beats_per_second * (0.9f + 0.2f * nature);
    wings.dihedral = 0.06f + effort * (0.1f + 0.75f * sine_of_turns(wings.turns));
    wings.fold = effort * most(sine_of_turns(wings.turns + 0.25f), splat(0.0f));
    return wings;
}

#endif
