// A first-order system: a leader follows food, and the rest follow the leader. Each of the four stages of a
// classical Runge-Kutta step is a whole pass, in which a bird's position is that of the stage.
#ifndef KERNELS_MODELS_LEADER_CL
#define KERNELS_MODELS_LEADER_CL
#include "../world/pose.h"
#include "heeding.h"

#define LEADER_NEIGHBOURS 5
#define LEADER_STAGES 4
#define ANY_DISTANCE 1e17f

// The position at the start of the step, and the weighted sum of the slopes so far; both zero between steps.
enum { LEADER_START = FIELD_OWN, LEADER_SLOPES = FIELD_OWN + 3, LEADER_FIELDS = FIELD_OWN + 6 };

typedef struct {
    float gamma1, gamma2, alpha, kappa, rho, delta;
    uint food_moves, smelly;
    float kappa_smelly, rho_smelly;
    uint predator, predator_random;
    float predator_position[3], rho_predator;
    // Worked out by the host:
    float threat[3];
} LeaderRule;
CHECK_RULE(LeaderRule);

typedef struct {
    float food[3];
} LeaderMoment;
CHECK_MOMENT(LeaderMoment);

// Per axis, not along the line between the birds.
INLINE Vector leader_push(CONSTANT LeaderRule *rule, Vector x) {
    return vector_of(x.x * reciprocal(x.x * x.x + rule->delta), x.y * reciprocal(x.y * x.y + rule->delta),
                     x.z * reciprocal(x.z * x.z + rule->delta));
}

// dB/dt
INLINE Vector leader_velocity(const Task *task, const Bird *bird) {
    CONSTANT LeaderRule *rule = RULE_OF(LeaderRule);
    Vector crowding = zero_vector();
    real count = splat(0.0f);
    Neighbour neighbour;
    UNROLL
    for (uint n = 0; n < LEADER_NEIGHBOURS; n++) {
        neighbour = nth_nearest(task, bird, n);
        crowding = minus(crowding, leader_push(rule, neighbour.offset));
        count = added_where(neighbour.present, count, splat(1.0f));
    }

    Vector to_mean = minus(VECTOR_AT(task->flock->outline), bird->position);
    Vector slope =
        scaled(minus(VECTOR_AT(task->flock->first_birds[0].position), bird->position), rule->gamma2);
    slope = plus_scaled(plus_scaled(slope, to_mean, rule->kappa), crowding, rule->rho);
    slope = pick_vector(whole_equal(bird->id, splat_whole(0)),
                        scaled(minus(VECTOR_AT(MOMENT_OF(LeaderMoment)->food), bird->position), rule->gamma1),
                        slope);
    if (rule->smelly && task->job->birds > 1) {
        Vector shunning =
            scaled(leader_push(rule, minus(bird->position, VECTOR_AT(task->flock->first_birds[1].position))),
                   rule->rho_smelly);
        slope = plus(slope, pick_vector(whole_equal(bird->id, splat_whole(1)),
                                        scaled(to_mean, rule->kappa_smelly), shunning));
    }
    if (rule->predator)
        slope = plus_scaled(slope, leader_push(rule, minus(bird->position, VECTOR_AT(rule->threat))),
                            rule->rho_predator);
    note_nearest(task, bird, count, &neighbour, neighbour.distance_squared);
    return snapped_vector(slope);
}

// The velocity that is stored is the step's mean.
KERNEL(leader_step) {
    uint stage = task->job->stage;
    Bird bird = sorted_bird(task, item);
    Vector slope = leader_velocity(task, &bird);
    Vector start = stage == 0 ? bird.position : own_vector(task, &bird, LEADER_START);
    Vector slopes =
        plus_scaled(own_vector(task, &bird, LEADER_SLOPES), slope, stage == 1 || stage == 2 ? 2.0f : 1.0f);
    bool last = stage == LEADER_STAGES - 1;
    if (last) slope = scaled(slopes, 0.166666667f);
    store_vector(task, task->state, LEADER_START, bird.slot, last ? zero_vector() : start);
    store_vector(task, task->state, LEADER_SLOPES, bird.slot, last ? zero_vector() : slopes);
    store_bird(task, &bird, plus_scaled(start, slope, (stage < 2 ? 0.5f : 1.0f) * task->job->dt), slope);
}

INLINE void leader_pose(const Task *task, const Bird *bird, Pose *pose) {
    if (RULE_OF(LeaderRule)->smelly)
        pose->mark = only_whole(whole_equal(bird->id, splat_whole(1)), splat_whole(MARK_OUTCAST));
    pose->mark = pick_whole(whole_equal(bird->id, splat_whole(0)), splat_whole(MARK_LEADER), pose->mark);
}

#endif
