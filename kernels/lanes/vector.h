// Three-vectors, one a lane. A 2D world keeps z at zero.
#ifndef KERNELS_LANES_VECTOR_H
#define KERNELS_LANES_VECTOR_H
#include "math.h"

typedef struct {
    real x, y, z;
} Vector;

INLINE Vector vector_of(real x, real y, real z) {
    Vector v = {x, y, z};
    return v;
}

INLINE Vector uniform_vector(float x, float y, float z) { return vector_of(splat(x), splat(y), splat(z)); }
INLINE Vector zero_vector(void) { return uniform_vector(0.0f, 0.0f, 0.0f); }
INLINE Vector upward(void) { return uniform_vector(0.0f, 1.0f, 0.0f); }

// One lane's vector, in every lane.
INLINE Vector vector_in_lane(Vector v, uint lane) {
    return uniform_vector(lane_of(v.x, lane), lane_of(v.y, lane), lane_of(v.z, lane));
}

// Macros, since the three floats may be in any address space.
#define VECTOR_AT(array) uniform_vector((array)[0], (array)[1], (array)[2])
#define SET_VECTOR(array, value)                    \
    do {                                            \
        Vector stored = (value);                    \
        (array)[0] = lane_of(snapped(stored.x), 0); \
        (array)[1] = lane_of(snapped(stored.y), 0); \
        (array)[2] = lane_of(snapped(stored.z), 0); \
    } while (0)

INLINE Vector plus(Vector a, Vector b) { return vector_of(a.x + b.x, a.y + b.y, a.z + b.z); }
INLINE Vector minus(Vector a, Vector b) { return vector_of(a.x - b.x, a.y - b.y, a.z - b.z); }
INLINE Vector times(Vector a, real k) { return vector_of(a.x * k, a.y * k, a.z * k); }
INLINE Vector scaled(Vector a, float k) { return times(a, splat(k)); }
INLINE Vector plus_times(Vector a, Vector b, real k) { return plus(a, times(b, k)); }
INLINE Vector plus_scaled(Vector a, Vector b, float k) { return plus(a, scaled(b, k)); }
INLINE Vector blend_vectors(Vector from, Vector to, real share) {
    return plus_times(from, minus(to, from), share);
}
INLINE real inner(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
INLINE real length_squared(Vector a) { return inner(a, a); }
INLINE real length_of(Vector a) { return square_root(length_squared(a)); }
// The zero vector stays zero.
INLINE Vector unit(Vector a) { return times(a, inverse_root(length_squared(a))); }
// What is left of `a` without its part along a unit vector.
INLINE Vector across(Vector a, Vector direction) { return plus_times(a, direction, -inner(a, direction)); }

INLINE Vector crossed(Vector a, Vector b) {
    return vector_of(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

INLINE Vector pick_vector(mask m, Vector yes, Vector no) {
    return vector_of(pick(m, yes.x, no.x), pick(m, yes.y, no.y), pick(m, yes.z, no.z));
}

// A lane outside the mask keeps its very bits, so it cannot tell which candidates the other lanes brought.
INLINE Vector plus_where(mask m, Vector sum, Vector a) { return pick_vector(m, plus(sum, a), sum); }

INLINE Vector snapped_vector(Vector v) { return vector_of(snapped(v.x), snapped(v.y), snapped(v.z)); }

// The mean of `count` terms; nothing for none.
INLINE Vector mean_of(Vector sum, real count) {
    return times(sum, only(positive(count), reciprocal(most(count, splat(1.0f)))));
}

// The same direction, with length bound * tanh(length / bound).
INLINE Vector squashed(Vector a, real bound) {
    return times(a, tanh_ratio(length_of(a) * reciprocal(bound)));
}

#endif
