// The wingbeat. Each bird flaps in bursts of one to two seconds between short glides, with a phase of its
// own.
#ifndef KERNELS_DRAW_WINGS_H
#define KERNELS_DRAW_WINGS_H
#include "../data/view.h"
#include "../lanes/random.h"

typedef struct {
    real turns;    // The phase in turns, from level wings on their way up.
    real dihedral; // The angle by which the wings are raised, in radians.
    real fold;     // How far the hand is drawn in on the upstroke, from 0 to 1.
    real effort;   // From 0 in a glide to 1 in a burst.
    real rate;     // In turns a second.
} Wings;

INLINE Wings beating_wings(real turns, real effort, real rate) {
    Wings wings = {turns, 0.06f + effort * (0.1f + 0.75f * sine_of_turns(turns)),
                   effort * max_real(sine_of_turns(turns + 0.25f), splat(0.0f)), effort, rate};
    return wings;
}

// Returns the fraction of `pace` times a count of the clock.
INLINE real turns_at(uint count, real pace) {
    return to_real(truncated(pace * CLOCK_PERIOD) * count >> 8) * 0x1p-24f;
}

#define PREDATOR_TEMPO 0.5f

// `tempo` is a factor on the wingbeat's frequency.
INLINE Wings wings_at(WingClock clock, wide_uint rng_key, float tempo) {
    real phase = random_uniform(rng_key, STREAM_WINGBEAT), head_start = 100.0f * phase; // In s.
    real burst_pace = 0.42f + 0.2f * phase, beat_pace = tempo * (0.9f + 0.2f * phase);
    real effort = smooth_step(
        1.3f + 1.6f * sine_of_turns(turns_at(clock.seconds, burst_pace) + head_start * burst_pace));
    return beating_wings(turns_at(clock.beats, beat_pace) + head_start * clock.beats_per_second * beat_pace,
                         effort, clock.beats_per_second * beat_pace);
}

#endif
