// The flight of the predators. Every lane computes the same predator.
#ifndef KERNELS_WORLD_PREDATORS_CL
#define KERNELS_WORLD_PREDATORS_CL
#include "motion.h"
#include "reduction.cl"

#define FALCON_AGILITY 1.6f    // The rate at which its velocity follows the desired one, in 1/s.
#define FALCON_CRUISE 0.7f     // Its circling speed, as a fraction of its stooping speed.
#define FALCON_MAX_STOOP 9.0f  // The longest that a stoop lasts, in s.
#define FALCON_STRIKE 3.0f     // A stoop ends this close to the prey, in m.
#define RETARGET_INTERVAL 1.5f // A hunter chooses the nearest bird again after this time, in s.
#define FALCON_CLIMB_RATE 0.4f // This is 1 / FALCON_CLIMB.
#define FALCON_CLIMB 2.5f      // A falcon climbs for this long after a stoop, in s.
#define CUED_HEIGHT 2.0f       // A cued falcon comes in this far above its prey, in seconds at its top speed.
#define CUED_DIVE 0.4f         // The reciprocal of the time for which it dives, in 1/s.
#define CUED_CHOICE 2.5f       // It keeps to one bird for this long before the strike, in s.

INLINE void choose_nearest(const KernelArgs *args, GLOBAL PredatorState *predator_state) {
    predator_state->prey_id = predator_state->nearest & ((1U << args->params->world.prey.id_bits) - 1);
}

// Returns the desired velocity of a falcon that must reach a bird at a given time. It comes in high toward
// the flock's middle, and then dives at the nearest bird.
INLINE Vector cued_velocity(const KernelArgs *args, uint index, Vector position, Vector velocity) {
    GLOBAL PredatorState *predator_state = args->predator_states + index;
    float speed = args->predators[index].speed;
    real due = max_real(splat(args->predators[index].due), splat(0.2f));
    Vector aim = VECTOR_AT(args->flock->moments), moving = VECTOR_AT(args->flock->velocity);
    if (predator_state->phase == FALCON_STOOPS) {
        aim = VECTOR_AT(predator_state->prey.position);
        moving = VECTOR_AT(predator_state->prey.velocity);
    }
    if (args->predators[index].due < 2.0f * CUED_CHOICE && predator_state->nearest != NO_BIRD) {
        if (args->predators[index].due > CUED_CHOICE || predator_state->phase != FALCON_STOOPS)
            choose_nearest(args, predator_state);
        predator_state->phase = FALCON_STOOPS;
    }
    Vector miss = minus(mul_add(aim, moving, min_real(due, splat(2.0f))), position);
    Vector wanted = times(miss, reciprocal(due));
    real later = max_real(due - 1.5f, splat(0.0f)); // The time that will be left when it has its next height.
    wanted.y = (miss.y + CUED_HEIGHT * speed * saturated(later * CUED_DIVE)) * reciprocal(due - later);
    wanted = mul_add_scalar(wanted, minus(wanted, velocity), 1.0f); // This makes up for its lag.
    return times(wanted, min_real(2.0f * speed * rsqrt_real(length_squared(wanted)), splat(1.0f)));
}

// Returns the desired velocity of a falcon that climbs away for good.
INLINE Vector leaving_velocity(const KernelArgs *args, uint index, Vector velocity) {
    args->predator_states[index].phase = FALCON_CLIMBS;
    Vector onward = unit(plus(level_part(velocity), uniform_vector(1e-3f, 0.0f, 0.0f)));
    return scaled(mul_add_scalar(onward, upward(), 0.3f), 0.85f * args->predators[index].speed);
}

// Returns a point a little ahead of the falcon on the ring that it circles, above and around the flock.
INLINE Vector circling_point(const KernelArgs *args, Vector position, float sense) {
    Vector centre = VECTOR_AT(args->flock->moments);
    Vector outward = unit(reject3(minus(position, centre), upward()));
    Vector onward = unit(mul_add_scalar(outward, cross3(upward(), outward), 0.6f * sense));
    real height = 2.0f * square_root(splat(args->flock->moments[4])) + 22.0f;
    return mul_add(mul_add(centre, onward, 0.9f * flock_radius(args) + 20.0f), upward(), height);
}

// Returns a falcon's desired velocity. It circles, stoops on a bird at the flock's edge, and climbs away.
INLINE Vector falcon_velocity(const KernelArgs *args, uint index, Vector position, Vector velocity) {
    GLOBAL PredatorState *predator_state = args->predator_states + index;
    float speed = args->predators[index].speed;
    if (args->predators[index].cue == CUE_STRIKE) return cued_velocity(args, index, position, velocity);
    if (args->predators[index].cue == CUE_LEAVE) return leaving_velocity(args, index, velocity);
    predator_state->timer -= args->params->dt;
    if (predator_state->phase == FALCON_STOOPS) {
        Vector to_prey =
            offset_between(args, world_wraps(args), position, VECTOR_AT(predator_state->prey.position));
        real distance = length_of(to_prey);
        bool overshot = any_lane(less(dot3(to_prey, velocity), splat(0.0f)) &
                                 less(distance, splat(4.0f * FALCON_STRIKE)));
        if (predator_state->timer <= 0.0f || overshot || lane_of(distance, 0) < FALCON_STRIKE) {
            predator_state->phase = FALCON_CLIMBS;
            predator_state->timer = FALCON_CLIMB;
        }
        real lead = min_real(distance * reciprocal(splat(speed)), splat(1.5f));
        return scaled(unit(mul_add(to_prey, VECTOR_AT(predator_state->prey.velocity), lead)), speed);
    }
    if (predator_state->phase == FALCON_CLIMBS) {
        float pulled_up = 1.0f - predator_state->timer * FALCON_CLIMB_RATE;
        if (predator_state->timer <= 0.0f) {
            predator_state->phase = FALCON_CIRCLES;
            predator_state->timer = args->predators[index].rest;
        }
        return scaled(unit(mul_add_scalar(unit(velocity), upward(), pulled_up)), 0.85f * speed);
    }
    if (predator_state->timer <= 0.0f && args->params->per_bird > 0.0f) {
        predator_state->phase = FALCON_STOOPS;
        predator_state->timer = FALCON_MAX_STOOP;
        choose_nearest(args, predator_state);
    }
    Vector to_ring = minus(circling_point(args, position, index % 2 ? -1.0f : 1.0f), position);
    return scaled(unit(to_ring), FALCON_CRUISE * speed);
}

// Returns a hunter's desired velocity, which points straight at a bird that is roughly the nearest.
INLINE Vector hunter_velocity(const KernelArgs *args, uint index, Vector position) {
    GLOBAL PredatorState *predator_state = args->predator_states + index;
    Vector to_prey =
        offset_between(args, world_wraps(args), position, VECTOR_AT(predator_state->prey.position));
    predator_state->timer -= args->params->dt;
    if (predator_state->timer <= 0.0f) {
        predator_state->timer = RETARGET_INTERVAL;
        choose_nearest(args, predator_state);
    }
    return scaled(unit(to_prey), args->predators[index].speed);
}

// Advances the predators by one step, before the birds take theirs. An item is one predator.
KERNEL(move_predators) {
    GLOBAL PredatorState *predator_state = args->predator_states + item;
    float dt = args->params->dt;
    Vector position = VECTOR_AT(predator_state->self.position),
           velocity = VECTOR_AT(predator_state->self.velocity);
    uint kind = args->predators[item].kind;
    SET_VECTOR(predator_state->threat, position);
    if (kind == PREDATOR_FIXED) return;
    Vector desired = kind == PREDATOR_FALCON ? falcon_velocity(args, item, position, velocity)
                                             : hunter_velocity(args, item, position);
    float agility = FALCON_AGILITY * (predator_state->phase == FALCON_STOOPS ? 2.0f : 1.0f);
    Bird predator = {0, splat_uint(~item), position, velocity, splat(0.0f)};
    velocity = blend_vectors(velocity, desired, min_real(splat(agility * dt), splat(1.0f)));
    velocity = mul_add_scalar(velocity, obstacle_avoidance(args, &predator), dt);
    velocity.y =
        max_real(velocity.y, min_real(4.0f * (args->predators[item].floor - position.y), splat(0.0f)));
    SET_VECTOR(predator_state->self.velocity, velocity);
    SET_VECTOR(predator_state->self.position,
               wrapped(&args->params->world, mul_add_scalar(position, velocity, dt)));
    predator_state->nearest = NO_BIRD;
}

#ifdef GPU_PATH
// Finishes the reduction and moves the predators, which saves a launch. It has one work-group.
GROUP_KERNEL(finish_and_move_predators, 1) {
    finish_reduction_in_group(args, item, shared);
    barrier(CLK_GLOBAL_MEM_FENCE);
    FOR_IN_GROUP (i, args->params->world.predators) move_predators(args, i);
}
#endif

#endif
