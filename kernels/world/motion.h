// The time integration that the models share.
#ifndef KERNELS_WORLD_MOTION_H
#define KERNELS_WORLD_MOTION_H
#include "flock_sums.h"
#include "forces.h"

// Adds a random direction to the steering of coincident birds, which have no offset to separate along. Tiny
// components of the result are flushed to zero.
INLINE Vector separate_coincident(const KernelArgs *args, const Bird *bird, mask coincident, Vector steering,
                                  float strength) {
    if (!any_lane(coincident)) return flush_vector(steering);
    return flush_vector(plus_where(coincident, steering,
                                   scaled(random_direction(step_random_key(args, bird->id), STREAM_PARTING,
                                                           args->params->world.dimensions),
                                          strength)));
}

// Clamps a velocity's length to a range. A bird at a standstill that must move sets off in a random
// direction.
INLINE Vector clamp_speed(const KernelArgs *args, const Bird *bird, Vector velocity, float slowest,
                          float fastest) {
    real speed_squared = length_squared(velocity);
    mask slow = less(speed_squared, splat(slowest * slowest)),
         fast = less(splat(fastest * fastest), speed_squared);
    mask still = less(speed_squared, splat(NO_LENGTH_SQUARED));
    if (!any_lane(slow | fast)) return velocity;
    Vector heading = unit(velocity);
    if (any_lane(still))
        heading = select_vector(still,
                                random_direction(step_random_key(args, bird->id), STREAM_STANDSTILL,
                                                 args->params->world.dimensions),
                                heading);
    return select_vector(slow | fast, times(heading, select_real(slow, splat(slowest), splat(fastest))),
                         velocity);
}

INLINE real wrapped_along(const World *world, uint axis, real coordinate) {
    float size = world->size[axis];
    mask outside = less(splat(0.5f * size), abs_real(coordinate));
    real inside = coordinate - size * floored(coordinate * world->inverse_size[axis] + 0.5f);
    return select_real(outside, clamped(inside, -0.5f * size, 0.5f * size), coordinate);
}

INLINE Vector wrapped(const World *world, Vector position) {
    if (!MAY_WRAP || world->boundary != BOUNDARY_WRAP) return position;
    return vector_of(wrapped_along(world, 0, position.x), wrapped_along(world, 1, position.y),
                     wrapped_along(world, 2, position.z));
}

// Stores a bird's next state. While that is at hand, it also does what would otherwise be further passes over
// the flock.
INLINE void store_bird(const KernelArgs *args, const Bird *bird, Vector position, Vector velocity) {
    const StepParams *params = args->params;
    Bird next = {bird->slot, bird->id, flush_vector(wrapped(&params->world, position)),
                 flush_vector(velocity), bird->extra};
    if (!params->is_prepacked) store_uint(state_ids(args) + bird->slot, bird->id);
    store_vector(args, args->state, FIELD_POSITION, bird->slot, next.position);
    store_vector(args, args->state, FIELD_VELOCITY, bird->slot, next.velocity);
#if LANES > 1 || defined(GPU_PATH)
    if (params->packs_next) store_records(args->scratch, &next);
#endif
#ifdef GPU_PATH
    if (params->reduces)
        add_to_group_sums(args, &next, params->step + (stage_of(params) + 1) / params->stages);
#endif
}

// Ends a bird's step with p += v dt. Obstacles are solid, so a bird that is pressed into one slides along its
// surface. It can still end inside the crease between two that overlap, or jump one that is thinner than a
// step.
INLINE void move_bird(const KernelArgs *args, const Bird *bird, Vector velocity) {
    Vector position = mul_add_scalar(bird->position, velocity, args->params->dt);
    for (uint i = 0; i < obstacle_count(args); i++) {
        Obstacle obstacle = args->obstacles[i];
        Surface surface = surface_near(&obstacle, from_obstacle(args, &obstacle, position));
        real skin = splat(0.02f * args->params->world.body_length);
        mask touches = less(surface.height, skin);
        position = plus_where(touches, position, times(surface.normal, skin - surface.height));
        velocity = plus_where(touches, velocity,
                              times(surface.normal, max_real(-dot3(velocity, surface.normal), splat(0.0f))));
    }
    store_bird(args, bird, position, velocity);
}

// Integrates one step by semi-implicit Euler. First v += dt (steering + external acceleration), then come the
// speed limits, and last p += v dt.
INLINE void integrate_semi_implicit_euler(const KernelArgs *args, const Bird *bird, Vector steering,
                                          float slowest, float fastest) {
    Vector velocity =
        mul_add_scalar(bird->velocity, plus(steering, external_acceleration(args, bird)), args->params->dt);
    move_bird(args, bird, clamp_speed(args, bird, velocity, slowest, fastest));
}

#endif
