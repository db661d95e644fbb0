// Vicsek's model, in 2D. Each bird flies at constant speed along its neighbours' mean heading, plus a random
// turn.
#ifndef KERNELS_MODELS_VICSEK_CL
#define KERNELS_MODELS_VICSEK_CL
#include "neighbours.h"

typedef struct {
    float radius, noise, speed;
} VicsekRule;
CHECK_RULE(VicsekRule);

// The sum of the headings, which includes the bird's own.
typedef struct {
    Vector headings;
    real count;
} VicsekSums;

INLINE VicsekSums vicsek_begin(const KernelArgs *args, const Bird *bird) {
    (void)args, (void)bird;
    VicsekSums sums = {zero_vector(), splat(-1.0f)};
    return sums;
}

INLINE void vicsek_accumulate(const KernelArgs *args, const VicsekRule *rule, const Bird *bird,
                              VicsekSums *sums, const Candidate *other) {
    (void)bird;
    mask close = is_within(other, rule->radius);
    sums->headings = plus_where(close, sums->headings, unit(velocity_of(args, other)));
    sums->count = added_where(close, sums->count, splat(1.0f));
}

INLINE void vicsek_update(const KernelArgs *args, const VicsekRule *rule, const Bird *bird,
                          const VicsekSums *sums, mask coincident) {
    (void)coincident;
    Vector ahead = scaled(unit(flush_vector(sums->headings)), rule->speed);
    real turn = 0.5f * rule->noise * random_signed(step_random_key(args, bird->id), STREAM_NOISE);
    Bird turned = *bird;
    turned.velocity =
        mul_add(times(ahead, cosine(turn)), vector_of(-ahead.y, ahead.x, splat(0.0f)), sine(turn));
    store_neighbour_stats(args, bird, sums->count, cutoff_squared(args));
    integrate_semi_implicit_euler(args, &turned, zero_vector(), rule->speed, rule->speed);
}

STEP_WITHIN_RADIUS(vicsek, VicsekRule, VicsekSums)

#endif
