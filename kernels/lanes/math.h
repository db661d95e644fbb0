// Deterministic division, roots and transcendental functions, built from + - * and integer operations alone.
// Drivers round their own versions differently, and a flock is chaotic, so one differing bit becomes another
// flight.
#ifndef KERNELS_LANES_MATH_H
#define KERNELS_LANES_MATH_H
#include "lanes.h"

#define HALF_TURN 3.14159265f
#define FULL_TURN 6.28318531f
#define TURNS_PER_RADIAN 0.159154943f
#define RADIANS_PER_DEGREE 0.0174532925f
// A squared length below this, in m^2, counts as zero.
#define NO_LENGTH_SQUARED 1e-30f
// Stored numbers smaller than this (2^-30) are flushed to zero, so that no product of two differences is
// denormal.
#define SMALLEST_STORED 9.31322575e-10f

INLINE real abs_real(real x) { return from_bits(bits_of(x) & 0x7fffffffU); }
INLINE real with_sign_of(real x, real sign) { return from_bits(bits_of(x) ^ (bits_of(sign) & 0x80000000U)); }
INLINE real clamped(real x, float low, float high) { return min_real(max_real(x, splat(low)), splat(high)); }
INLINE real saturated(real x) { return clamped(x, 0.0f, 1.0f); }
INLINE real blend(real from, real to, real share) { return from + (to - from) * share; }
INLINE real added_where(mask m, real sum, real x) { return select_real(m, sum + x, sum); }
// tallied_where is added_where for a sum whose sign does not matter when it is zero. SSE, AVX2 and NEON have
// no masked addition, and there it is cheaper to add zero than to blend.
#if !defined(IN_OPENCL) && (LANES == 4 || LANES == 8)
INLINE real select_or_zero(mask m, real x) { return from_bits(bits_of(x) & (wide_uint)m); }
INLINE real tallied_where(mask m, real sum, real x) { return sum + select_or_zero(m, x); }
#else
INLINE real select_or_zero(mask m, real x) { return select_real(m, x, splat(0.0f)); }
INLINE real tallied_where(mask m, real sum, real x) { return added_where(m, sum, x); }
#endif
INLINE mask positive(real x) { return less(splat(0.0f), x); }
INLINE real flush_to_zero(real x) {
    return select_real(less(abs_real(x), splat(SMALLEST_STORED)), splat(0.0f), x);
}

INLINE real smooth_step(real x) {
    real t = saturated(x);
    return t * t * (3.0f - 2.0f * t);
}

// Returns the floor as a signed integer, clamped to a billion either way.
INLINE wide_uint floor_to_int(real x) {
    real held = clamped(x, -1e9f, 1e9f);
    wide_uint toward_zero = truncated(held);
    return select_uint(less(held, to_real(toward_zero)), toward_zero - 1U, toward_zero);
}

INLINE real floored(real x) { return to_real(floor_to_int(x)); }

// Returns 1 / x, by a guess from the exponent bits and three Newton steps. x must not be zero.
INLINE real reciprocal(real x) {
    real y = from_bits(0x7ef311c7U - bits_of(x));
    y = y * (2.0f - x * y);
    y = y * (2.0f - x * y);
    return y + y * (1.0f - x * y);
}

INLINE real rsqrt_real(real x) {
    real held = max_real(splat(NO_LENGTH_SQUARED), x);
    real y = from_bits(0x5f375a86U - (bits_of(held) >> 1));
    real halved = 0.5f * held;
    y = y * (1.5f - halved * y * y);
    y = y * (1.5f - halved * y * y);
    return y + y * (0.5f - halved * y * y);
}

INLINE real square_root(real x) { return x * rsqrt_real(x); }

// Returns e^x. It is zero for x below -40, long before the result would be denormal.
INLINE real exponential(real x) {
    real held = clamped(x, -41.0f, 80.0f);
    wide_uint octaves = truncated(held * 1.44269504f + 127.5f);
    real n = to_real(octaves) - 127.0f;
    real r = held - n * 0.693359375f + n * 2.12194440e-4f;
    real series = 0.0416666667f + r * (0.00833333333f + r * 0.00138888889f);
    series = 1.0f + r * (1.0f + r * (0.5f + r * (0.166666667f + r * series)));
    return select_or_zero(less(splat(-40.0f), x), series * from_bits(octaves << 23));
}

// Returns the natural logarithm of x, which must be positive.
INLINE real logarithm(real x) {
    // The offset puts the mantissa between sqrt(1/2) and sqrt(2).
    wide_uint octaves = (bits_of(x) + 0x004afb0dU) >> 23;
    real m = from_bits(bits_of(x) - ((octaves - 127U) << 23));
    real s = (m - 1.0f) * reciprocal(m + 1.0f);
    real q = s * s;
    return (to_real(octaves) - 127.0f) * 0.693147181f +
           s * (2.0f + q * (0.666666667f + q * (0.4f + q * (0.285714286f + q * 0.222222222f))));
}

INLINE real sine_of_turns(real turns) {
    real held = clamped(turns, -1e9f, 1e9f);
    real t = held - to_real(truncated(held + with_sign_of(splat(0.5f), held)));
    real x = with_sign_of(min_real(abs_real(t), 0.5f - abs_real(t)), t) * FULL_TURN;
    real q = x * x;
    real series = -1.98412698e-4f + q * (2.75573192e-6f - q * 2.47e-8f);
    return x + x * q * (-0.166666667f + q * (0.00833333333f + q * series));
}

INLINE real sine(real radians) { return sine_of_turns(radians * TURNS_PER_RADIAN); }
INLINE real cosine(real radians) { return sine_of_turns(radians * TURNS_PER_RADIAN + 0.25f); }

// Returns tanh(x) / x for x >= 0. Multiplying a vector by it limits the vector's length smoothly.
INLINE real tanh_ratio(real x) {
    real q = x * x;
    real near_zero =
        1.0f + q * (-0.333333333f + q * (0.133333333f + q * (-0.0539682540f + q * 0.0218694885f)));
    real e = exponential(-2.0f * x);
    real elsewhere = (1.0f - e) * reciprocal((1.0f + e) * max_real(x, splat(0.1f)));
    return select_real(less(x, splat(0.3f)), near_zero, elsewhere);
}

// Returns the angle of (x, y) from the x axis, in radians from -pi to pi.
INLINE real atan2_real(real y, real x) {
    real ax = abs_real(x), ay = abs_real(y);
    real near = min_real(ax, ay), far = max_real(max_real(ax, ay), splat(1e-15f));
    mask past_eighth = less(far * 0.414213562f, near);
    real t =
        select_real(past_eighth, near - far, near) * reciprocal(select_real(past_eighth, near + far, far));
    real q = t * t;
    real series = -0.142857143f + q * (0.111111111f + q * (-0.0909090909f + q * 0.067f));
    real angle = t + t * q * (-0.333333333f + q * (0.2f + q * series));
    angle = added_where(past_eighth, angle, splat(0.25f * HALF_TURN));
    angle = select_real(less(ax, ay), 0.5f * HALF_TURN - angle, angle);
    return with_sign_of(select_real(less(x, splat(0.0f)), HALF_TURN - angle, angle), y);
}

#endif
