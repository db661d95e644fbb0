// What the world does to a bird in any model: walls, wind and predators, the speed limits, and the move
// itself.
#ifndef KERNELS_WORLD_MOTION_H
#define KERNELS_WORLD_MOTION_H
#include "../lanes/random.h"
#include "../search/pairs.h"
#include "obstacles.h"

INLINE whole dice_now(const Task *task, whole id) {
    return dice_for(task->job->seed, id, splat_whole(task->job->step));
}

// The same at every step: for what is in a bird's nature.
INLINE whole dice_for_life(const Task *task, whole id) {
    return dice_for(task->job->seed, id, splat_whole(~0U));
}

// Birds on the very same spot have no offset to part along, so each is sent in a random direction. The
// result is snapped, as every model's steering is.
INLINE Vector with_parting(const Task *task, const Bird *bird, mask coincident, Vector steering,
                           float strength) {
    if (!any_lane(coincident)) return snapped_vector(steering);
    return snapped_vector(plus_where(
        coincident, steering,
        scaled(random_direction(dice_now(task, bird->id), STREAM_PARTING, task->job->world.dimensions),
               strength)));
}

// The push stops growing a few margins out, so a bird that starts far outside is not flung back.
INLINE real past_margin(const World *world, uint axis, real coordinate) {
    real depth = magnitude(coordinate) - (0.5f * world->size[axis] - world->wall_margin);
    return with_sign_of(clamped(depth, 0.0f, 4.0f * world->wall_margin), coordinate);
}

INLINE Vector wall_push(const Task *task, const Bird *bird) {
    const World *world = &task->job->world;
    Vector depth = vector_of(past_margin(world, 0, bird->position.x), past_margin(world, 1, bird->position.y),
                             world->dimensions == 3 ? past_margin(world, 2, bird->position.z) : splat(0.0f));
    // A bird that may not slow down, and meets a wall square on, needs a side to turn to.
    Vector side = random_in_cube(dice_for_life(task, bird->id), STREAM_WALL, world->dimensions);
    return scaled(plus_times(depth, side, 0.2f * length_of(depth)), -world->wall_stiffness);
}

// Points away from a threat, with a length that falls from 1 at the threat to 0 at `radius`.
INLINE Vector fright(Vector away, float radius) {
    real distance_squared = length_squared(away), inverse = inverse_root(distance_squared);
    return times(away,
                 inverse * most(1.0f - distance_squared * inverse * reciprocal(splat(radius)), splat(0.0f)));
}

INLINE Vector away_from_predator(const Task *task, const Bird *bird, uint index) {
    return offset_between(task, world_wraps(task), VECTOR_AT(task->hunts[index].self.position),
                          bird->position);
}

INLINE Vector away_from_cursor(const World *world, const Bird *bird) {
    return across(minus(bird->position, VECTOR_AT(world->cursor_point)), VECTOR_AT(world->cursor_direction));
}

INLINE Vector from_obstacle(const Task *task, const Obstacle *obstacle, Vector position) {
    return offset_between(task, world_wraps(task), VECTOR_AT(obstacle->centre), position);
}

// Steer to avoid: turns toward the way round the first obstacle that lies ahead.
INLINE Vector obstacle_push(const Task *task, const Bird *bird) {
    const World *world = &task->job->world;
    Vector heading = unit(bird->velocity), push = zero_vector();
    real speed = length_of(bird->velocity), nearest = speed * world->look_ahead;
    float rate = lane_of(least(splat(world->avoidance), splat(task->job->inverse_dt)), 0);
    for (uint i = 0; i < world->obstacles; i++) {
        Obstacle obstacle = task->obstacles[i];
        Vector eye = from_obstacle(task, &obstacle, bird->position);
        real distance = hit_distance(&obstacle, eye, heading);
        mask ahead = below(distance, nearest);
        if (!any_lane(ahead)) continue;
        nearest = least(distance, nearest);
        Vector aside = random_in_cube(dice_for_life(task, bird->id), STREAM_WALL, world->dimensions);
        Vector aim = way_round(&obstacle, world, eye, plus_times(eye, heading, only(ahead, distance)), aside);
        push = pick_vector(ahead, scaled(minus(times(unit(minus(aim, eye)), speed), bird->velocity), rate),
                           push);
    }
    return push;
}

INLINE Vector push_without_cursor(const Task *task, const Bird *bird) {
    const World *world = &task->job->world;
    Vector push = VECTOR_AT(world->wind);
    if (world->boundary == BOUNDARY_WALLS) push = plus(push, wall_push(task, bird));
    if (obstacle_count(task)) push = plus(push, obstacle_push(task, bird));
    for (uint i = 0; i < world->predators; i++)
        push = plus_scaled(push, fright(away_from_predator(task, bird, i), task->predators[i].radius),
                           task->predators[i].strength);
    return push;
}

// The acceleration that the world asks of a bird.
INLINE Vector world_push(const Task *task, const Bird *bird) {
    const World *world = &task->job->world;
    Vector push = push_without_cursor(task, bird);
    if (world->cursor_radius <= 0.0f) return push;
    return plus_scaled(push, fright(away_from_cursor(world, bird), world->cursor_radius),
                       world->cursor_strength);
}

// A bird at a standstill that must move sets off in a random direction.
INLINE Vector within_speeds(const Task *task, const Bird *bird, Vector velocity, float slowest,
                            float fastest) {
    real speed_squared = length_squared(velocity);
    mask slow = below(speed_squared, splat(slowest * slowest)),
         fast = below(splat(fastest * fastest), speed_squared);
    mask still = below(speed_squared, splat(NO_LENGTH_SQUARED));
    if (!any_lane(slow | fast)) return velocity;
    Vector heading = unit(velocity);
    if (any_lane(still))
        heading = pick_vector(
            still, random_direction(dice_now(task, bird->id), STREAM_STANDSTILL, task->job->world.dimensions),
            heading);
    return pick_vector(slow | fast, times(heading, pick(slow, splat(slowest), splat(fastest))), velocity);
}

INLINE real wrapped_along(const World *world, uint axis, real coordinate) {
    float size = world->size[axis];
    mask outside = below(splat(0.5f * size), magnitude(coordinate));
    real inside = coordinate - size * floored(coordinate * world->inverse_size[axis] + 0.5f);
    return pick(outside, clamped(inside, -0.5f * size, 0.5f * size), coordinate);
}

INLINE Vector wrapped(const World *world, Vector position) {
    if (!MAY_WRAP || world->boundary != BOUNDARY_WRAP) return position;
    return vector_of(wrapped_along(world, 0, position.x), wrapped_along(world, 1, position.y),
                     wrapped_along(world, 2, position.z));
}

INLINE void store_bird(const Task *task, const Bird *bird, Vector position, Vector velocity) {
    store_whole(state_ids(task) + bird->slot, bird->id);
    store_vector(task, task->state, FIELD_POSITION, bird->slot, wrapped(&task->job->world, position));
    store_vector(task, task->state, FIELD_VELOCITY, bird->slot, velocity);
}

// Ends a bird's step: p += v dt. Obstacles are solid: a bird that its flock presses into one slides along it.
INLINE void fly(const Task *task, const Bird *bird, Vector velocity) {
    Vector position = plus_scaled(bird->position, velocity, task->job->dt);
    for (uint i = 0; i < obstacle_count(task); i++) {
        Obstacle obstacle = task->obstacles[i];
        Surface surface = surface_near(&obstacle, from_obstacle(task, &obstacle, position));
        real skin = splat(0.02f * task->job->world.body_length);
        mask touches = below(surface.height, skin);
        position = plus_where(touches, position, times(surface.normal, skin - surface.height));
        velocity = plus_where(touches, velocity,
                              times(surface.normal, most(-inner(velocity, surface.normal), splat(0.0f))));
    }
    store_bird(task, bird, position, velocity);
}

// The usual integration: v += dt (steering + the world's push), the speed limits, then the move.
INLINE void steer_and_fly(const Task *task, const Bird *bird, Vector steering, float slowest, float fastest) {
    Vector velocity = plus_scaled(bird->velocity, plus(steering, world_push(task, bird)), task->job->dt);
    fly(task, bird, within_speeds(task, bird, velocity, slowest, fastest));
}

#endif
