// The leader model, a first-order system in which a leader follows food and the rest follow the leader. It is
// integrated by classical fourth-order Runge-Kutta. Each stage is a whole pass, in which the birds are at
// that stage's positions.
#ifndef KERNELS_MODELS_LEADER_CL
#define KERNELS_MODELS_LEADER_CL
#include "../world/pose.h"
#include "neighbours.h"

#define LEADER_NEIGHBOURS 5
#define LEADER_STAGES 4
#define ONE_SIXTH 0.166666667f // The four slopes have weights of 1, 2, 2 and 1 sixths.
#define ANY_DISTANCE 1e17f

// The model's own fields: the position at the start of the step, and the weighted sum of the slopes so far.
// Both are zero between steps.
enum { LEADER_START = FIELD_OWN, LEADER_SLOPES = FIELD_OWN + 3 };

typedef struct {
    float gamma1, gamma2, alpha, kappa, rho, delta;
    uint food_moves, smelly;
    float kappa_smelly, rho_smelly;
    uint predator, predator_random;
    float predator_position[3], rho_predator;
    // The host derives this from the keys above.
    float threat[3];
} LeaderRule;
CHECK_RULE(LeaderRule);

typedef struct {
    float food[3];
} LeaderTimeParams;
CHECK_TIME_PARAMS(LeaderTimeParams);

// Returns the repulsion x / (x^2 + delta). The model defines it for each axis, and not along the line between
// the birds.
INLINE Vector leader_push(CONSTANT LeaderRule *rule, Vector x) {
    return vector_of(x.x * reciprocal(x.x * x.x + rule->delta), x.y * reciprocal(x.y * x.y + rule->delta),
                     x.z * reciprocal(x.z * x.z + rule->delta));
}

// Returns the right-hand side of the equation of motion, dB/dt.
INLINE Vector leader_velocity(const KernelArgs *args, const Bird *bird) {
    CONSTANT LeaderRule *rule = RULE_OF(LeaderRule);
    Vector crowding = zero_vector();
    real count = splat(0.0f);
    Neighbour neighbour;
    UNROLL
    for (uint n = 0; n < LEADER_NEIGHBOURS; n++) {
        neighbour = nth_nearest(args, bird, n);
        crowding = minus(crowding, leader_push(rule, neighbour.offset));
        count = added_where(neighbour.present, count, splat(1.0f));
    }

    Vector to_mean = minus(VECTOR_AT(args->flock->moments), bird->position);
    Vector slope =
        scaled(minus(VECTOR_AT(args->flock->first_birds[0].position), bird->position), rule->gamma2);
    slope = mul_add_scalar(mul_add_scalar(slope, to_mean, rule->kappa), crowding, rule->rho);
    slope = select_vector(
        equal_uint(bird->id, splat_uint(0)),
        scaled(minus(VECTOR_AT(TIME_PARAMS_OF(LeaderTimeParams)->food), bird->position), rule->gamma1),
        slope);
    if (rule->smelly && args->params->birds > 1) {
        Vector shunning =
            scaled(leader_push(rule, minus(bird->position, VECTOR_AT(args->flock->first_birds[1].position))),
                   rule->rho_smelly);
        slope = plus(slope, select_vector(equal_uint(bird->id, splat_uint(1)),
                                          scaled(to_mean, rule->kappa_smelly), shunning));
    }
    if (rule->predator)
        slope = mul_add_scalar(slope, leader_push(rule, minus(bird->position, VECTOR_AT(rule->threat))),
                               rule->rho_predator);
    store_nearest_stats(args, bird, count, &neighbour, neighbour.distance_squared);
    return flush_vector(slope);
}

// Computes one Runge-Kutta stage. After the last stage, the stored velocity is the mean over the step.
KERNEL(leader_step) {
    uint stage = stage_of(args->params);
    Bird bird = sorted_bird(args, item);
    Vector slope = leader_velocity(args, &bird);
    Vector start = stage == 0 ? bird.position : own_vector(args, &bird, LEADER_START);
    Vector slopes =
        mul_add_scalar(own_vector(args, &bird, LEADER_SLOPES), slope, stage == 1 || stage == 2 ? 2.0f : 1.0f);
    bool last = stage == LEADER_STAGES - 1;
    if (last) slope = scaled(slopes, ONE_SIXTH);
    store_own_vector(args, LEADER_START, bird.slot, last ? zero_vector() : start);
    store_own_vector(args, LEADER_SLOPES, bird.slot, last ? zero_vector() : slopes);
    store_bird(args, &bird, mul_add_scalar(start, slope, (stage < 2 ? 0.5f : 1.0f) * args->params->dt),
               slope);
}

INLINE void leader_pose(const KernelArgs *args, const Bird *bird, Pose *pose) {
    if (RULE_OF(LeaderRule)->smelly)
        pose->mark = select_uint_or_zero(equal_uint(bird->id, splat_uint(1)), splat_uint(MARK_OUTCAST));
    pose->mark = select_uint(equal_uint(bird->id, splat_uint(0)), splat_uint(MARK_LEADER), pose->mark);
}

#endif
