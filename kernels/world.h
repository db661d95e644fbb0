// What the world does to a bird in any model: walls, wind and predators, the speed limits, and the move
// itself.
#ifndef KERNELS_WORLD_H
#define KERNELS_WORLD_H
#include "job.h"
#include "neighbours.h"
#include "random.h"

INLINE whole dice_now(const Task *task, whole id) {
    return dice_for(task->job->seed, id, splat_whole(task->job->step));
}

// The same at every step: for what is in a bird's nature.
INLINE whole dice_for_life(const Task *task, whole id) {
    return dice_for(task->job->seed, id, splat_whole(~0U));
}

// A direction in which to leave a bird that is on the very same spot.
INLINE Vector parting_direction(const Task *task, const Bird *bird) {
    return random_direction(dice_now(task, bird->id), STREAM_PARTING, task->job->world.dimensions);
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
    return offset_between(task, task->job->world.boundary == BOUNDARY_WRAP,
                          VECTOR_AT(task->hunts[index].self.position), bird->position);
}

INLINE Vector away_from_cursor(const World *world, const Bird *bird) {
    return across(minus(bird->position, VECTOR_AT(world->cursor_point)), VECTOR_AT(world->cursor_direction));
}

// The acceleration that the world asks of a bird.
INLINE Vector world_push(const Task *task, const Bird *bird) {
    const World *world = &task->job->world;
    Vector push = VECTOR_AT(world->wind);
    if (world->boundary == BOUNDARY_WALLS) push = plus(push, wall_push(task, bird));
    for (uint i = 0; i < world->predators; i++)
        push = plus_scaled(push, fright(away_from_predator(task, bird, i), task->predators[i].radius),
                           task->predators[i].strength);
    if (world->cursor_radius > 0.0f)
        push = plus_scaled(push, fright(away_from_cursor(world, bird), world->cursor_radius),
                           world->cursor_strength);
    return push;
}

// A bird at a standstill that must move sets off in a random direction.
INLINE Vector within_speeds(const Task *task, const Bird *bird, Vector velocity, float slowest,
                            float fastest) {
    real speed_squared = length_squared(velocity);
    mask slow = below(speed_squared, splat(slowest * slowest)),
         fast = below(splat(fastest * fastest), speed_squared);
    mask still = below(speed_squared, splat(NO_LENGTH_SQUARED));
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
    if (world->boundary != BOUNDARY_WRAP) return position;
    return vector_of(wrapped_along(world, 0, position.x), wrapped_along(world, 1, position.y),
                     wrapped_along(world, 2, position.z));
}

INLINE void store_bird(const Task *task, const Bird *bird, Vector position, Vector velocity) {
    store_whole(ids_of(task, task->state) + bird->slot, bird->id);
    store_vector(task, task->state, FIELD_POSITION, bird->slot, wrapped(&task->job->world, position));
    store_vector(task, task->state, FIELD_VELOCITY, bird->slot, velocity);
}

// Ends a bird's step: p += v dt.
INLINE void fly(const Task *task, const Bird *bird, Vector velocity) {
    store_bird(task, bird, plus_scaled(bird->position, velocity, task->job->dt), velocity);
}

// The usual integration: v += dt (steering + the world's push), the speed limits, then the move.
INLINE void steer_and_fly(const Task *task, const Bird *bird, Vector steering, float slowest, float fastest) {
    Vector velocity = plus_scaled(bird->velocity, plus(steering, world_push(task, bird)), task->job->dt);
    fly(task, bird, within_speeds(task, bird, velocity, slowest, fastest));
}

#endif
