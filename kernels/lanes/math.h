// Division, roots and the transcendental functions, built from + - * and integer operations alone.
// Drivers round their own versions differently, and a flock turns one differing bit into another flight.
#ifndef KERNELS_LANES_MATH_H
#define KERNELS_LANES_MATH_H
#include "lanes.h"

#define HALF_TURN 3.14159265f
#define FULL_TURN 6.28318531f
#define RADIANS_PER_DEGREE 0.0174532925f
// A squared length below this counts as no length at all.
#define NO_LENGTH_SQUARED 1e-30f
// Stored numbers smaller than this become zero, so no product of two differences is denormal.
#define SMALLEST_STORED 9.31322575e-10f

INLINE real magnitude(real x) { return from_bits(bits_of(x) & 0x7fffffffU); }
INLINE real with_sign_of(real x, real sign) { return from_bits(bits_of(x) ^ (bits_of(sign) & 0x80000000U)); }
INLINE real clamped(real x, float low, float high) { return least(most(x, splat(low)), splat(high)); }
INLINE real saturated(real x) { return clamped(x, 0.0f, 1.0f); }
INLINE real blend(real from, real to, real share) { return from + (to - from) * share; }
INLINE real only(mask m, real x) { return pick(m, x, splat(0.0f)); }
INLINE real added_where(mask m, real sum, real x) { return pick(m, sum + x, sum); }
INLINE mask positive(real x) { return below(splat(0.0f), x); }
INLINE real snapped(real x) { return pick(below(magnitude(x), splat(SMALLEST_STORED)), splat(0.0f), x); }

INLINE real smooth_step(real x) {
    real t = saturated(x);
    return t * t * (3.0f - 2.0f * t);
}

// The floor as a signed whole, held within a billion either way.
INLINE whole floor_whole(real x) {
    real held = clamped(x, -1e9f, 1e9f);
    whole toward_zero = truncated(held);
    return pick_whole(below(held, to_real(toward_zero)), toward_zero - 1U, toward_zero);
}

INLINE real floored(real x) { return to_real(floor_whole(x)); }

// A guess from the exponent bits, then three Newton steps. x must not be zero.
INLINE real reciprocal(real x) {
    real y = from_bits(0x7ef311c7U - bits_of(x));
    y = y * (2.0f - x * y);
    y = y * (2.0f - x * y);
    return y + y * (1.0f - x * y);
}

INLINE real inverse_root(real x) {
    real held = most(splat(NO_LENGTH_SQUARED), x);
    real y = from_bits(0x5f375a86U - (bits_of(held) >> 1));
    real halved = 0.5f * held;
    y = y * (1.5f - halved * y * y);
    y = y * (1.5f - halved * y * y);
    return y + y * (0.5f - halved * y * y);
}

INLINE real square_root(real x) { return x * inverse_root(x); }

// Zero below e^-40, long before a denormal.
INLINE real exponential(real x) {
    real held = clamped(x, -41.0f, 80.0f);
    whole octaves = truncated(held * 1.44269504f + 127.5f);
    real n = to_real(octaves) - 127.0f;
    real r = held - n * 0.693359375f + n * 2.12194440e-4f;
    real series = 0.0416666667f + r * (0.00833333333f + r * 0.00138888889f);
    series = 1.0f + r * (1.0f + r * (0.5f + r * (0.166666667f + r * series)));
    return only(below(splat(-40.0f), x), series * from_bits(octaves << 23));
}

// x must be positive.
INLINE real logarithm(real x) {
    whole octaves = (bits_of(x) + 0x004afb0dU) >> 23; // puts the mantissa between root 1/2 and root 2
    real m = from_bits(bits_of(x) - ((octaves - 127U) << 23));
    real s = (m - 1.0f) * reciprocal(m + 1.0f);
    real q = s * s;
    return (to_real(octaves) - 127.0f) * 0.693147181f +
           s * (2.0f + q * (0.666666667f + q * (0.4f + q * (0.285714286f + q * 0.222222222f))));
}

INLINE real sine_of_turns(real turns) {
    real held = clamped(turns, -1e9f, 1e9f);
    real t = held - to_real(truncated(held + with_sign_of(splat(0.5f), held)));
    real x = with_sign_of(least(magnitude(t), 0.5f - magnitude(t)), t) * FULL_TURN;
    real q = x * x;
    real series = -1.98412698e-4f + q * (2.75573192e-6f - q * 2.47e-8f);
    return x + x * q * (-0.166666667f + q * (0.00833333333f + q * series));
}

INLINE real sine(real radians) { return sine_of_turns(radians * 0.159154943f); }
INLINE real cosine(real radians) { return sine_of_turns(radians * 0.159154943f + 0.25f); }

// tanh(x)/x for x >= 0: the factor that squashes a length.
INLINE real tanh_ratio(real x) {
    real q = x * x;
    real near_zero =
        1.0f + q * (-0.333333333f + q * (0.133333333f + q * (-0.0539682540f + q * 0.0218694885f)));
    real e = exponential(-2.0f * x);
    real elsewhere = (1.0f - e) * reciprocal((1.0f + e) * most(x, splat(0.1f)));
    return pick(below(x, splat(0.3f)), near_zero, elsewhere);
}

// The angle of (x, y) from the x axis, from -pi to pi.
INLINE real angle_of(real y, real x) {
    real ax = magnitude(x), ay = magnitude(y);
    real near = least(ax, ay), far = most(most(ax, ay), splat(1e-15f));
    mask past_eighth = below(far * 0.414213562f, near);
    real t = pick(past_eighth, near - far, near) * reciprocal(pick(past_eighth, near + far, far));
    real q = t * t;
    real series = -0.142857143f + q * (0.111111111f + q * (-0.0909090909f + q * 0.067f));
    real angle = t + t * q * (-0.333333333f + q * (0.2f + q * series));
    angle = added_where(past_eighth, angle, splat(0.25f * HALF_TURN));
    angle = pick(below(ax, ay), 0.5f * HALF_TURN - angle, angle);
    return with_sign_of(pick(below(x, splat(0.0f)), HALF_TURN - angle, angle), y);
}

#endif
