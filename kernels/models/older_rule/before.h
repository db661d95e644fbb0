// The types and functions that an older rule is written against. This text follows the kernels', and the
// definitions that the host generates from the rule's declarations: Rule, State, SLOWEST_OF(rule),
// FASTEST_OF(rule), NEAREST and STATE_FIELDS.

typedef struct {
    Vector position, velocity;
    State state;
    float dt, time;
    uint dimensions;
    wide_uint now, nature; // The random keys for this step, and for the whole flight.
} Self;

typedef struct {
    Vector offset, velocity; // The offset points from the bird to this neighbour.
    real distance_squared;
    State state;
} Other;

// These return random numbers from -1 to 1. Each value of `which`, from 0 up, is an independent stream.
// chance changes at every step, and a trait stays the same for the whole flight.
INLINE real chance(Self bird, uint which) { return random_signed(bird.now, 32 + 4 * which); }
INLINE Vector chance_vector(Self bird, uint which) {
    return random_in_cube(bird.now, 33 + 4 * which, bird.dimensions);
}
INLINE real trait(Self bird, uint which) { return random_signed(bird.nature, 32 + which); }

INLINE mask is_nearer(Other other, float distance) {
    return less(other.distance_squared, splat(distance * distance));
}
INLINE real one_if(mask condition) { return select_or_zero(condition, splat(1.0f)); }

// Turns a unit vector toward another by at most max_turn radians.
INLINE Vector turned_toward(Vector heading, Vector goal, float max_turn) {
    real cosine_of_most = cosine(splat(max_turn));
    Vector turned =
        mul_add(times(heading, cosine_of_most), unit(reject3(goal, heading)), sine(splat(max_turn)));
    return select_vector(less(dot3(heading, goal), cosine_of_most) & less(splat(max_turn), splat(HALF_TURN)),
                         unit(turned), goal);
}

// These mistakes are errors, because each compiler would give them another meaning.
#pragma clang diagnostic error "-Wuninitialized"
#pragma clang diagnostic error "-Wreturn-type"
#pragma clang diagnostic error "-Wunsequenced"
#pragma clang diagnostic error "-Warray-bounds"
#pragma clang diagnostic error "-Wincompatible-pointer-types"

// The rule defines the members of Sums, and these two functions.
typedef struct Sums Sums;
INLINE void meet(Rule rule, Self bird, Other other, Sums *sums);
INLINE Vector act(Rule rule, Self *bird, Sums sums);
