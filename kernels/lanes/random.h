// Random numbers as a pure function of seed, bird id, step and stream, so they follow a bird to any slot.
#ifndef KERNELS_LANES_RANDOM_H
#define KERNELS_LANES_RANDOM_H
#include "vector.h"

// A vector takes three streams in a row.
enum {
    STREAM_START_POSITION = 0,
    STREAM_START_VELOCITY = 3,
    STREAM_NOISE = 6,
    STREAM_PARTING = 9,
    STREAM_STANDSTILL = 12,
    STREAM_WALL = 15,
    STREAM_TRAIT = 18,
    STREAM_WINGBEAT = 23,
    STREAM_WORLD = 24,
    STREAM_SHAPE = 25
};

// The multipliers are those of Chris Wellons' lowbias32.
INLINE whole scrambled(whole x) {
    x = (x ^ (x >> 16)) * 0x7feb352dU;
    x = (x ^ (x >> 15)) * 0x846ca68bU;
    return x ^ (x >> 16);
}

// One bird's source of random numbers for one step.
INLINE whole dice_for(uint seed, whole id, whole step) {
    whole key = scrambled(splat_whole(seed + 0x9e3779b9U));
    return scrambled(scrambled(id ^ key) + scrambled(step + key * 0x2545f491U));
}

// Uniform in (0, 1).
INLINE real random_share(whole dice, uint stream) {
    return (to_real(scrambled(dice + (stream + 1U) * 0x9e3779b9U) >> 9) + 0.5f) * 1.1920929e-7f;
}

// Uniform in (-1, 1).
INLINE real random_signed(whole dice, uint stream) { return 2.0f * random_share(dice, stream) - 1.0f; }

INLINE Vector random_in_cube(whole dice, uint stream, uint dimensions) {
    return vector_of(random_signed(dice, stream), random_signed(dice, stream + 1),
                     dimensions == 3 ? random_signed(dice, stream + 2) : splat(0.0f));
}

INLINE Vector random_direction(whole dice, uint stream, uint dimensions) {
    real turns = random_share(dice, stream);
    real z = dimensions == 3 ? random_signed(dice, stream + 1) : splat(0.0f);
    real ring = square_root(1.0f - z * z);
    return vector_of(ring * sine_of_turns(turns + 0.25f), ring * sine_of_turns(turns), z);
}

#endif
