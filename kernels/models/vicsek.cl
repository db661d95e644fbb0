// Vicsek's model: constant speed, the neighbours' mean heading, and a random turn. 2D.
#ifndef KERNELS_MODELS_VICSEK_CL
#define KERNELS_MODELS_VICSEK_CL
#include "heeding.h"

typedef struct {
    float radius, noise, speed;
} VicsekRule;
CHECK_RULE(VicsekRule);

// The bird's own heading is among them.
typedef struct {
    Vector headings;
    real count;
} VicsekSums;

INLINE VicsekSums vicsek_begin(const Task *task, const Bird *bird) {
    (void)task, (void)bird;
    VicsekSums sums = {zero_vector(), splat(-1.0f)};
    return sums;
}

INLINE void vicsek_meet(const Task *task, const VicsekRule *rule, const Bird *bird, VicsekSums *sums,
                        const Candidate *other) {
    (void)bird;
    mask close = is_within(other, rule->radius);
    sums->headings = plus_where(close, sums->headings, unit(velocity_of(task, other)));
    sums->count = added_where(close, sums->count, splat(1.0f));
}

INLINE void vicsek_act(const Task *task, const VicsekRule *rule, const Bird *bird, const VicsekSums *sums,
                       mask coincident) {
    (void)coincident;
    Vector ahead = scaled(unit(snapped_vector(sums->headings)), rule->speed);
    real turn = 0.5f * rule->noise * random_signed(dice_now(task, bird->id), STREAM_NOISE);
    Bird turned = *bird;
    turned.velocity =
        plus_times(times(ahead, cosine(turn)), vector_of(-ahead.y, ahead.x, splat(0.0f)), sine(turn));
    note_neighbours(task, bird, sums->count, sight_squared(task));
    steer_and_fly(task, &turned, zero_vector(), rule->speed, rule->speed);
}

STEP_WITHIN_RADIUS(vicsek, VicsekRule, VicsekSums)

#endif
