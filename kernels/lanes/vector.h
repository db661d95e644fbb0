// 3D vector arithmetic, with one vector in each lane. A 2D world keeps z at zero.
#ifndef KERNELS_LANES_VECTOR_H
#define KERNELS_LANES_VECTOR_H
#include "math.h"

// Mesa's compiler keeps copies of a 12-byte struct in scratch memory, and those of a float4 in registers. The
// fourth part is unused; with a float3, Mesa 22.3 miscompiles the avoidance of obstacles. A rule's program
// keeps the struct, since the rule may initialise it or take a member's address.
#if defined(GPU_PATH) && !defined(IN_RULE)
typedef float4 Vector;
INLINE Vector vector_of(real x, real y, real z) { return (Vector)(x, y, z, 0.0f); }
#else
typedef struct {
    real x, y, z;
} Vector;

INLINE Vector vector_of(real x, real y, real z) {
    Vector v = {x, y, z};
    return v;
}
#endif

INLINE Vector uniform_vector(float x, float y, float z) { return vector_of(splat(x), splat(y), splat(z)); }
INLINE Vector zero_vector(void) { return uniform_vector(0.0f, 0.0f, 0.0f); }
INLINE Vector upward(void) { return uniform_vector(0.0f, 1.0f, 0.0f); }

// Broadcasts one lane's vector to every lane.
INLINE Vector vector_in_lane(Vector v, uint lane) {
    return uniform_vector(lane_of(v.x, lane), lane_of(v.y, lane), lane_of(v.z, lane));
}

// These load and store an array of three floats. They are macros, since the array may be in any address
// space.
#define VECTOR_AT(array) uniform_vector((array)[0], (array)[1], (array)[2])
#define SET_VECTOR(array, value)                          \
    do {                                                  \
        Vector stored = (value);                          \
        (array)[0] = lane_of(flush_to_zero(stored.x), 0); \
        (array)[1] = lane_of(flush_to_zero(stored.y), 0); \
        (array)[2] = lane_of(flush_to_zero(stored.z), 0); \
    } while (0)

INLINE Vector plus(Vector a, Vector b) { return vector_of(a.x + b.x, a.y + b.y, a.z + b.z); }
INLINE Vector minus(Vector a, Vector b) { return vector_of(a.x - b.x, a.y - b.y, a.z - b.z); }
INLINE Vector times(Vector a, real k) { return vector_of(a.x * k, a.y * k, a.z * k); }
INLINE Vector scaled(Vector a, float k) { return times(a, splat(k)); }
INLINE Vector mul_add(Vector a, Vector b, real k) { return plus(a, times(b, k)); }
INLINE Vector mul_add_scalar(Vector a, Vector b, float k) { return plus(a, scaled(b, k)); }
INLINE Vector blend_vectors(Vector from, Vector to, real share) {
    return mul_add(from, minus(to, from), share);
}
INLINE real dot3(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
INLINE real length_squared(Vector a) { return dot3(a, a); }
INLINE real length_of(Vector a) { return square_root(length_squared(a)); }
// Normalises a vector. The zero vector stays zero.
INLINE Vector unit(Vector a) { return times(a, rsqrt_real(length_squared(a))); }
// Returns the rejection of `a` from a unit vector: the part of `a` that is perpendicular to it.
INLINE Vector reject3(Vector a, Vector direction) { return mul_add(a, direction, -dot3(a, direction)); }

INLINE Vector cross3(Vector a, Vector b) {
    return vector_of(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

INLINE Vector select_vector(mask m, Vector yes, Vector no) {
    return vector_of(select_real(m, yes.x, no.x), select_real(m, yes.y, no.y), select_real(m, yes.z, no.z));
}

// Adds `a` to `sum` in the chosen lanes. The other lanes keep their exact bits, so a bird's result does not
// depend on its fellow lanes' candidates.
INLINE Vector plus_where(mask m, Vector sum, Vector a) { return select_vector(m, plus(sum, a), sum); }
INLINE Vector tallied_vector_where(mask m, Vector sum, Vector a) {
    return vector_of(tallied_where(m, sum.x, a.x), tallied_where(m, sum.y, a.y),
                     tallied_where(m, sum.z, a.z));
}

INLINE Vector flush_vector(Vector v) {
    return vector_of(flush_to_zero(v.x), flush_to_zero(v.y), flush_to_zero(v.z));
}

// Returns sum / count, or the zero vector if the count is zero.
INLINE Vector mean_of(Vector sum, real count) {
    return times(sum, select_or_zero(positive(count), reciprocal(max_real(count, splat(1.0f)))));
}

// Limits a vector's length smoothly, to bound * tanh(length / bound).
INLINE Vector squashed(Vector a, real bound) {
    return times(a, tanh_ratio(length_of(a) * reciprocal(bound)));
}

#endif
