// The types and the random numbers of a user's rule. This text follows the kernels', and the
// definitions that the host generates from the rule's declarations: usr_Rule, usr_State, the macros that load
// and store that state, NEAREST, and SLOWEST_OF and FASTEST_OF if the rule limits its speed.

typedef struct {
    int id;
    float3 position, velocity;
    usr_State state;
    float dt, time;
    int dimensions;
    uint key, draws; // The key of its random numbers, and how many have been drawn with it.
} usr_Bird;

typedef struct {
    int id;
    float3 offset, velocity; // The offset points from the bird to this neighbour.
    float distance;
    usr_State state;
} usr_Neighbour;

// This is hash_uint for one bird.
INLINE uint hash_word(uint x) { return uint_lane_of(hash_uint(splat_uint(x)), 0); }

// Returns a number that is uniform in (0, 1). The first 32 streams are the engine's.
INLINE float usr_random_uniform(const usr_Bird *bird) {
    usr_Bird *counted = (usr_Bird *)bird; // It is const only to keep `interact` from changing it.
    return lane_of(random_uniform(splat_uint(bird->key), 32 + counted->draws++), 0);
}

// Returns a standard normal number, by the Box-Muller transform.
INLINE float usr_random_normal(const usr_Bird *bird) {
    float radius = sqrt(-2.0f * usr_log(usr_random_uniform(bird)));
    return radius * ONE_LANE(sine_of_turns, usr_random_uniform(bird));
}

INLINE float3 usr_random_normal3(const usr_Bird *bird) {
    float x = usr_random_normal(bird), y = usr_random_normal(bird), z = usr_random_normal(bird);
    return (float3)(x, y, bird->dimensions == 3 ? z : 0.0f);
}

INLINE float3 usr_random_direction(const usr_Bird *bird) { return usr_normalize(usr_random_normal3(bird)); }

// These mistakes are errors, because each compiler would give them another meaning.
#pragma clang diagnostic ignored "-Weverything"
#pragma clang diagnostic error "-Wuninitialized"
#pragma clang diagnostic error "-Wreturn-type"
#pragma clang diagnostic error "-Wunsequenced"
#pragma clang diagnostic error "-Warray-bounds"
#pragma clang diagnostic error "-Wdivision-by-zero"
#pragma clang diagnostic error "-Wincompatible-pointer-types"
#pragma clang diagnostic error "-Wint-conversion"
#pragma clang diagnostic error "-Wimplicit-function-declaration"

// The rule defines the members of Sums, and these functions. `start` is optional.
typedef struct usr_Sums usr_Sums;
INLINE void usr_start(usr_Rule rule, usr_Bird *bird);
INLINE void usr_interact(usr_Rule rule, const usr_Bird *bird, const usr_Neighbour *other, usr_Sums *sums);
INLINE void usr_update(usr_Rule rule, usr_Bird *bird, usr_Sums sums);
