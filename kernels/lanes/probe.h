// Sums whose bits show whether a device rounds as the host does.
#ifndef KERNELS_LANES_PROBE_H
#define KERNELS_LANES_PROBE_H
#include "random.h"

enum { PROBE_FUSING, PROBE_ORDER, PROBE_CONVERSIONS, PROBE_FUNCTIONS, PROBES };
#define PROBE_SAMPLES 256

INLINE real probe_sum(uint probe, whole sample) {
    whole dice = scrambled(sample + 1U);
    real a = random_signed(dice, 0), b = 9.0f * random_signed(dice, 1), c = 0.1f + random_share(dice, 2);
    if (probe == PROBE_FUSING) return (a * b + c) + (c - a * c);
    if (probe == PROBE_ORDER) return ((a + 1000.0f) - 1000.0f) + ((b + c) + a);
    if (probe == PROBE_CONVERSIONS) return to_real(dice) + to_real(truncated(b * 1e6f));
    return reciprocal(c) + inverse_root(c) + exponential(b) + logarithm(c) + sine(b) + angle_of(a, b);
}

#endif
