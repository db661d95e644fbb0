// Test expressions whose results show whether a device rounds as the host does.
#ifndef KERNELS_LANES_PROBE_H
#define KERNELS_LANES_PROBE_H
#include "random.h"

enum { PROBE_FUSING, PROBE_ORDER, PROBE_CONVERSIONS, PROBE_FUNCTIONS, PROBES };
#define PROBE_SAMPLES 256

INLINE real probe_sum(uint probe, wide_uint sample) {
    wide_uint rng_key = hash_uint(sample + 1U);
    real a = random_signed(rng_key, 0), b = 9.0f * random_signed(rng_key, 1),
         c = 0.1f + random_uniform(rng_key, 2);
    if (probe == PROBE_FUSING) return (a * b + c) + (c - a * c);
    if (probe == PROBE_ORDER) return ((a + 1000.0f) - 1000.0f) + ((b + c) + a);
    if (probe == PROBE_CONVERSIONS) return to_real(rng_key) + to_real(truncated(b * 1e6f));
    return reciprocal(c) + rsqrt_real(c) + exponential(b) + logarithm(c) + sine(b) + atan2_real(a, b);
}

#endif
