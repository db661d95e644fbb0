// The external accelerations, which the environment adds to any model.
#ifndef KERNELS_WORLD_FORCES_H
#define KERNELS_WORLD_FORCES_H
#include "../search/pairs.h"
#include "obstacles.h"

// Returns how far a bird is past a wall's margin, in m. It is limited to a few margins, so a bird that starts
// far outside is not flung back.
INLINE real past_margin(const World *world, uint axis, real coordinate) {
    real depth = abs_real(coordinate) - (0.5f * world->size[axis] - world->wall_margin);
    return with_sign_of(clamped(depth, 0.0f, 4.0f * world->wall_margin), coordinate);
}

INLINE Vector wall_acceleration(const KernelArgs *args, const Bird *bird) {
    const World *world = &args->params->world;
    Vector depth = vector_of(past_margin(world, 0, bird->position.x), past_margin(world, 1, bird->position.y),
                             world->dimensions == 3 ? past_margin(world, 2, bird->position.z) : splat(0.0f));
    // A bird that may not slow down, and meets a wall square on, needs a side to turn to.
    Vector side = random_in_cube(lifetime_random_key(args, bird->id), STREAM_WALL, world->dimensions);
    return scaled(mul_add(depth, side, 0.2f * length_of(depth)), -world->wall_stiffness);
}

// Returns a vector that points away from a threat, with a length that falls from 1 at the threat to 0 at
// `radius`.
INLINE Vector flee_direction(Vector away, float radius) {
    real distance_squared = length_squared(away), inverse = rsqrt_real(distance_squared);
    return times(
        away, inverse * max_real(1.0f - distance_squared * inverse * reciprocal(splat(radius)), splat(0.0f)));
}

INLINE Vector away_from_predator(const KernelArgs *args, const Bird *bird, uint index) {
    return offset_between(args, world_wraps(args), VECTOR_AT(args->predator_states[index].threat),
                          bird->position);
}

INLINE Vector away_from_cursor(const World *world, const Bird *bird) {
    return reject3(minus(bird->position, VECTOR_AT(world->cursor_point)), VECTOR_AT(world->cursor_direction));
}

// Returns the heading that takes a bird round a lure. It is the tangent in a wide ring, from 0.5 to 0.7 of
// the lure's reach, and leans toward that ring elsewhere. A pull toward the lure itself would crush the
// flock.
INLINE Vector heading_round_lure(const World *world, Vector away) {
    real share = length_of(away) * reciprocal(splat(world->cursor_radius));
    Vector outward = unit(away);
    return unit(mul_add(cross3(outward, VECTOR_AT(world->cursor_direction)), outward,
                        4.0f * (clamped(share, 0.5f, 0.7f) - share)));
}

INLINE Vector from_obstacle(const KernelArgs *args, const Obstacle *obstacle, Vector position) {
    return offset_between(args, world_wraps(args), VECTOR_AT(obstacle->centre), position);
}

// Returns Reynolds' steer-to-avoid acceleration, which turns a bird toward the edge of the first obstacle
// ahead.
INLINE Vector obstacle_avoidance(const KernelArgs *args, const Bird *bird) {
    const World *world = &args->params->world;
    Vector heading = unit(bird->velocity), push = zero_vector();
    real speed = length_of(bird->velocity), nearest = speed * world->look_ahead;
    float rate = lane_of(min_real(splat(world->avoidance), splat(args->params->inverse_dt)), 0);
    for (uint i = 0; i < world->obstacles; i++) {
        Obstacle obstacle = args->obstacles[i];
        Vector eye = from_obstacle(args, &obstacle, bird->position);
        real distance = hit_distance(&obstacle, eye, heading);
        mask ahead = less(distance, nearest);
        if (!any_lane(ahead)) continue;
        nearest = min_real(distance, nearest);
        Vector aside = random_in_cube(lifetime_random_key(args, bird->id), STREAM_WALL, world->dimensions);
        Vector aim = avoidance_target(&obstacle, world, eye,
                                      mul_add(eye, heading, select_or_zero(ahead, distance)), aside);
        push = select_vector(ahead, scaled(minus(times(unit(minus(aim, eye)), speed), bird->velocity), rate),
                             push);
    }
    return push;
}

INLINE Vector acceleration_without_cursor(const KernelArgs *args, const Bird *bird) {
    const World *world = &args->params->world;
    Vector push = VECTOR_AT(world->wind);
    if (world->boundary == BOUNDARY_WALLS) push = plus(push, wall_acceleration(args, bird));
    if (obstacle_count(args)) push = plus(push, obstacle_avoidance(args, bird));
    for (uint i = 0; i < world->predators; i++) {
        Vector away = away_from_predator(args, bird, i);
        float radius = args->predators[i].radius;
        // Most birds are so far off that the term is exactly zero.
        if (any_lane(less(length_squared(away), splat(1.01f * radius * radius + 1e-6f))))
            push = mul_add_scalar(push, flee_direction(away, radius), args->predators[i].strength);
    }
    return push;
}

// Returns the sum of all external accelerations on a bird, in m/s^2.
INLINE Vector external_acceleration(const KernelArgs *args, const Bird *bird) {
    const World *world = &args->params->world;
    Vector push = acceleration_without_cursor(args, bird);
    if (world->cursor_radius <= 0.0f) return push;
    Vector away = away_from_cursor(world, bird);
    if (world->cursor_strength >= 0.0f)
        return mul_add_scalar(push, flee_direction(away, world->cursor_radius), world->cursor_strength);
    real within =
        1.0f - length_squared(away) * reciprocal(splat(world->cursor_radius * world->cursor_radius));
    return mul_add(push, minus(unit(bird->velocity), heading_round_lure(world, away)),
                   world->cursor_strength * max_real(within, splat(0.0f)));
}

#endif
