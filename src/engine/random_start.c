// The random position and velocity with which a bird starts.
#include "engine/simulation.h"

// Returns the height of two crossing waves, from -1.5 to 1.5, at a place in the unit cube.
static float wave_at(uint32_t seed, Vector place) {
    Vector phases = random_in_cube(random_key(seed, UINT32_MAX, 1), STREAM_WORLD, 3);
    return sine_of_turns(0.55F * place.x + 0.25F * place.z + phases.x) +
           0.5F * sine_of_turns(0.5F * place.z - 0.3F * place.x + phases.z);
}

Vector starting_position(uint32_t seed, const InitialConditions *initial, Vector place) {
    Vector position = plus(VECTOR_AT(initial->centre),
                           vector_of(place.x * initial->half_size[0], place.y * initial->half_size[1],
                                     place.z * initial->half_size[2]));
    if (initial->waves > 0) position.y += initial->waves * wave_at(seed, place);
    return position;
}

Bird random_bird(const StepParams *params, const InitialConditions *initial, uint32_t id) {
    uint32_t dimensions = params->world.dimensions, rng_key = random_key(params->seed, id, UINT32_MAX);
    Vector place = random_in_cube(rng_key, STREAM_START_POSITION, dimensions);
    for (uint32_t again = rng_key; initial->round && length_squared(place) > 1;) {
        again = hash_uint(again + 1);
        place = random_in_cube(again, STREAM_START_POSITION, dimensions);
    }
    Bird bird = {.id = id, .position = starting_position(params->seed, initial, place)};
    bird.velocity =
        mul_add_scalar(VECTOR_AT(initial->velocity),
                       random_direction(rng_key, STREAM_START_VELOCITY, dimensions), initial->scatter);
    return bird;
}
