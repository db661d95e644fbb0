// How predators fly at their prey. A predator's own arithmetic is the same in every lane.
#ifndef KERNELS_WORLD_PREDATORS_CL
#define KERNELS_WORLD_PREDATORS_CL
#include "motion.h"
#include "survey.h"

#define FALCON_AGILITY 1.6f       // 1/s: how fast its velocity follows what it wants
#define FALCON_CRUISE 0.7f        // of its stooping speed
#define FALCON_LONGEST_STOOP 9.0f // s
#define FALCON_STRIKE 3.0f        // m: the stoop ends this close to the prey
#define HUNTER_PATIENCE 1.5f      // s before a hunter looks for the nearest bird again
#define FALCON_CLIMB 2.5f         // s

// A point on the ring that a falcon circles, above and around the flock, a little ahead of where it is.
INLINE Vector circling_point(const Task *task, Vector position, float sense) {
    Vector centre = VECTOR_AT(task->flock->outline);
    Vector outward = unit(across(minus(position, centre), upward()));
    Vector onward = unit(plus_scaled(outward, crossed(upward(), outward), 0.6f * sense));
    real height = 2.0f * square_root(splat(task->flock->outline[4])) + 22.0f;
    return plus_times(plus_times(centre, onward, 0.9f * flock_radius(task) + 20.0f), upward(), height);
}

// The velocity that a falcon wants: it circles, stoops on a bird at the flock's edge, and climbs away.
INLINE Vector falcon_wish(const Task *task, uint index, Vector position, Vector velocity) {
    GLOBAL Hunt *hunt = task->hunts + index;
    float speed = task->predators[index].speed;
    hunt->timer -= task->job->dt;
    if (hunt->phase == FALCON_STOOPS) {
        Vector to_prey = offset_between(task, world_wraps(task), position, VECTOR_AT(hunt->prey.position));
        real distance = length_of(to_prey);
        bool overshot = any_lane(below(inner(to_prey, velocity), splat(0.0f)) &
                                 below(distance, splat(4.0f * FALCON_STRIKE)));
        if (hunt->timer <= 0.0f || overshot || lane_of(distance, 0) < FALCON_STRIKE) {
            hunt->phase = FALCON_CLIMBS;
            hunt->timer = FALCON_CLIMB;
        }
        real lead = least(distance * reciprocal(splat(speed)), splat(1.5f));
        return scaled(unit(plus_times(to_prey, VECTOR_AT(hunt->prey.velocity), lead)), speed);
    }
    if (hunt->phase == FALCON_CLIMBS) {
        float pulled_up = 1.0f - hunt->timer * 0.4f;
        if (hunt->timer <= 0.0f) {
            hunt->phase = FALCON_CIRCLES;
            hunt->timer = task->predators[index].rest;
        }
        return scaled(unit(plus_scaled(unit(velocity), upward(), pulled_up)), 0.85f * speed);
    }
    if (hunt->timer <= 0.0f) {
        hunt->phase = FALCON_STOOPS;
        hunt->timer = FALCON_LONGEST_STOOP;
        hunt->prey_id = hunt->nearest & ((1U << ID_BITS) - 1);
    }
    Vector to_ring = minus(circling_point(task, position, index % 2 ? -1.0f : 1.0f), position);
    return scaled(unit(to_ring), FALCON_CRUISE * speed);
}

// A hunter flies straight at about the nearest bird.
INLINE Vector hunter_wish(const Task *task, uint index, Vector position) {
    GLOBAL Hunt *hunt = task->hunts + index;
    Vector to_prey = offset_between(task, world_wraps(task), position, VECTOR_AT(hunt->prey.position));
    hunt->timer -= task->job->dt;
    if (hunt->timer <= 0.0f) {
        hunt->timer = HUNTER_PATIENCE;
        hunt->prey_id = hunt->nearest & ((1U << ID_BITS) - 1);
    }
    return scaled(unit(to_prey), task->predators[index].speed);
}

// An item is one predator.
KERNEL(move_predators) {
    GLOBAL Hunt *hunt = task->hunts + item;
    float dt = task->job->dt;
    Vector position = VECTOR_AT(hunt->self.position), velocity = VECTOR_AT(hunt->self.velocity);
    uint kind = task->predators[item].kind;
    if (kind == PREDATOR_FIXED) return;
    Vector wish = kind == PREDATOR_FALCON ? falcon_wish(task, item, position, velocity)
                                          : hunter_wish(task, item, position);
    float agility = FALCON_AGILITY * (hunt->phase == FALCON_STOOPS ? 2.0f : 1.0f);
    Bird predator = {0, splat_whole(~item), position, velocity};
    velocity = blend_vectors(velocity, wish, least(splat(agility * dt), splat(1.0f)));
    velocity = plus_scaled(velocity, obstacle_push(task, &predator), dt);
    SET_VECTOR(hunt->self.velocity, velocity);
    SET_VECTOR(hunt->self.position, wrapped(&task->job->world, plus_scaled(position, velocity, dt)));
    hunt->nearest = NO_BIRD;
}

#endif
