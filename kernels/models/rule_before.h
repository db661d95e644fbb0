// What a user's rule is written against. It is built after the kernels' text, and after the records that the
// host makes from the rule's declarations: Rule, State, SLOWEST_OF(rule), FASTEST_OF(rule), NEAREST and
// STATE_FIELDS.

typedef struct {
    Vector position, velocity;
    State state;
    float dt, time;
    uint dimensions;
    whole now, nature; // dice
} Self;

typedef struct {
    Vector offset, velocity; // the offset is from the bird to this one
    real distance_squared;
    State state;
} Other;

// From -1 to 1. Each `which` from 0 up gives other numbers: anew at each step, or for a trait, the same all
// its life.
INLINE real chance(Self bird, uint which) { return random_signed(bird.now, 32 + 4 * which); }
INLINE Vector chance_vector(Self bird, uint which) {
    return random_in_cube(bird.now, 33 + 4 * which, bird.dimensions);
}
INLINE real trait(Self bird, uint which) { return random_signed(bird.nature, 32 + which); }

INLINE mask is_nearer(Other other, float distance) {
    return below(other.distance_squared, splat(distance * distance));
}
INLINE real one_if(mask condition) { return only(condition, splat(1.0f)); }

// A unit vector, turned toward another by at most so many radians.
INLINE Vector turned_toward(Vector heading, Vector goal, float most_turn) {
    real cosine_of_most = cosine(splat(most_turn));
    Vector turned =
        plus_times(times(heading, cosine_of_most), unit(across(goal, heading)), sine(splat(most_turn)));
    return pick_vector(below(inner(heading, goal), cosine_of_most) &
                           below(splat(most_turn), splat(3.14159265f)),
                       unit(turned), goal);
}

// Each compiler would make something else of these mistakes.
#pragma clang diagnostic error "-Wuninitialized"
#pragma clang diagnostic error "-Wreturn-type"
#pragma clang diagnostic error "-Wunsequenced"
#pragma clang diagnostic error "-Warray-bounds"
#pragma clang diagnostic error "-Wincompatible-pointer-types"

// The rule gives the members of Sums, and these two.
typedef struct Sums Sums;
INLINE void meet(Rule rule, Self bird, Other other, Sums *sums);
INLINE Vector act(Rule rule, Self *bird, Sums sums);
