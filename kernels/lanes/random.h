// A counter-based random number generator. Each number is a hash of the seed, the bird's id, the step and a
// stream, so it does not depend on the bird's slot or on the order of execution.
#ifndef KERNELS_LANES_RANDOM_H
#define KERNELS_LANES_RANDOM_H
#include "vector.h"

// The streams, one for each use of random numbers. A vector takes three consecutive streams.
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

#define GOLDEN_RATIO_BITS 0x9e3779b9U // This is 2^32 divided by the golden ratio.

// Hashes an integer. The multipliers are those of Chris Wellons' lowbias32.
INLINE wide_uint hash_uint(wide_uint x) {
    x = (x ^ (x >> 16)) * 0x7feb352dU;
    x = (x ^ (x >> 15)) * 0x846ca68bU;
    return x ^ (x >> 16);
}

// Returns the key from which one bird draws its random numbers in one step.
INLINE wide_uint random_key(uint seed, wide_uint id, wide_uint step) {
    wide_uint key = hash_uint(splat_uint(seed + GOLDEN_RATIO_BITS));
    return hash_uint(hash_uint(id ^ key) + hash_uint(step + key * 0x2545f491U));
}

// Returns a random number that is uniform in (0, 1).
INLINE real random_uniform(wide_uint rng_key, uint stream) {
    return (to_real(hash_uint(rng_key + (stream + 1U) * GOLDEN_RATIO_BITS) >> 9) + 0.5f) * 0x1p-23f;
}

// Returns a random number that is uniform in (-1, 1).
INLINE real random_signed(wide_uint rng_key, uint stream) {
    return 2.0f * random_uniform(rng_key, stream) - 1.0f;
}

INLINE Vector random_in_cube(wide_uint rng_key, uint stream, uint dimensions) {
    return vector_of(random_signed(rng_key, stream), random_signed(rng_key, stream + 1),
                     dimensions == 3 ? random_signed(rng_key, stream + 2) : splat(0.0f));
}

INLINE Vector random_direction(wide_uint rng_key, uint stream, uint dimensions) {
    real turns = random_uniform(rng_key, stream);
    real z = dimensions == 3 ? random_signed(rng_key, stream + 1) : splat(0.0f);
    real ring = square_root(1.0f - z * z);
    return vector_of(ring * sine_of_turns(turns + 0.25f), ring * sine_of_turns(turns), z);
}

#endif
