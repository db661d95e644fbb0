// The steering toward waypoints and shapes. It runs after the model's step, corrects the velocity that the
// model gave, and repeats the bird's move.
#ifndef KERNELS_WORLD_DIRECT_CL
#define KERNELS_WORLD_DIRECT_CL
#include "motion.h"

#define SLOWEST_DIRECTED 0.8f // The limits on a directed bird's speed, in cruising speeds.
#define FASTEST_DIRECTED 1.25f
#define SHAPE_TOP_SPEED 2.0f    // A bird's speed when far from its target, in cruising speeds.
#define SHAPE_HOMING 2.0f       // The desired speed for each metre from the target, in 1/s.
#define SHAPE_AGILITY 9.0f      // The rate at which a bird turns toward its target, in 1/s.
#define SHAPE_DISTRACTION 0.94f // A shape cancels this fraction of the model's own steering.

INLINE Vector clamp_length(Vector v, float bound) {
    return times(v, min_real(bound * rsqrt_real(length_squared(v)), splat(1.0f)));
}

// Returns the velocity after steering toward the waypoint. Every bird gets the same acceleration, so the
// flock moves as one and folds as before.
INLINE Vector toward_waypoint(const KernelArgs *args, Vector velocity) {
    const Direction *direction = &args->params->direction;
    Vector ahead =
        mul_add_scalar(VECTOR_AT(args->flock->moments), VECTOR_AT(args->flock->velocity), direction->lead);
    Vector miss = minus(VECTOR_AT(direction->aim), ahead);
    Vector push = clamp_length(
        times(unit(miss), direction->gain * max_real(length_of(miss) - direction->slack, splat(0.0f))),
        direction->hardest_turn);
    // A flock that flies straight away from the waypoint needs a side to turn to.
    Vector heading = unit(VECTOR_AT(args->flock->velocity));
    Vector side = args->params->world.dimensions == 3 ? cross3(heading, upward())
                                                      : vector_of(-heading.y, heading.x, splat(0.0f));
    push = mul_add(push, side,
                   with_sign_of(max_real(-0.6f * dot3(push, heading), splat(0.0f)), dot3(push, side)));
    real speed = length_of(velocity);
    Vector pushed = mul_add_scalar(velocity, push, args->params->dt);
    real slowest = min_real(speed, splat(SLOWEST_DIRECTED * direction->cruise)),
         fastest = max_real(speed - direction->hardest_turn * args->params->dt,
                            splat(FASTEST_DIRECTED * direction->cruise));
    return times(unit(pushed), min_real(max_real(length_of(pushed), slowest), fastest));
}

// Returns the velocity after steering toward the bird's own target in the shape. It keeps its speed there by
// flying to and fro along z, and turns toward the rest of the shape.
INLINE Vector toward_target(const KernelArgs *args, const Bird *bird, Vector velocity) {
    const Direction *direction = &args->params->direction;
    wide_uint rng_key = lifetime_random_key(args, bird->id);
    // The golden-ratio sequence spreads any number of birds evenly over the targets.
    real place = to_real(bird->id * GOLDEN_RATIO_BITS >> 9) * 0x1p-23f;
    wide_uint index = min_uint(truncated(place * (float)direction->shape_targets),
                               splat_uint(direction->shape_targets - 1));
    wide_uint target = gather_uint(args->shape_targets + direction->first_target + 1, index);
    uint column_bits = args->shape_targets[direction->first_target];
    wide_uint column = target & ((1U << column_bits) - 1),
              row = (target & ((1U << 2 * TARGET_BITS) - 1)) >> column_bits;
    Vector own =
        vector_of((to_real(column) + random_uniform(rng_key, STREAM_SHAPE)) * direction->cell,
                  (to_real(row) + random_uniform(rng_key, STREAM_SHAPE + 1)) * direction->cell, splat(0.0f));
    Vector offset =
        offset_between(args, world_wraps(args), bird->position, plus(VECTOR_AT(direction->corner), own));
    real depth = direction->half_depth * (0.6f + 0.4f * random_uniform(rng_key, STREAM_SHAPE + 2));
    real way =
        with_sign_of(splat(1.0f), select_real(less(depth, abs_real(offset.z)), offset.z, bird->velocity.z));
    offset.z = way * max_real(abs_real(offset.z) - depth, splat(0.0f));
    Vector wanted = clamp_length(scaled(offset, SHAPE_HOMING), SHAPE_TOP_SPEED * direction->cruise);
    real along = square_root(
        max_real(0.75f * direction->cruise * direction->cruise - wanted.x * wanted.x - wanted.y * wanted.y,
                 splat(0.0f)));
    wanted.z = way * max_real(abs_real(wanted.z), along);

    real turns = to_real(target >> 2 * TARGET_BITS) * 0x1p-10f, speed = length_of(bird->velocity);
    Vector heading = unit(bird->velocity),
           inward = vector_of(sine_of_turns(turns + 0.25f), sine_of_turns(turns), splat(0.0f));
    if (direction->recalls) {
        Vector homeward = unit(wanted);
        inward = mul_add(inward, homeward, max_real(-dot3(inward, homeward), splat(0.0f)));
    }
    Vector goal = mul_add(wanted, inward, 2.0f * max_real(-dot3(wanted, heading), splat(0.0f)));
    Vector push = clamp_length(scaled(reject3(goal, heading), SHAPE_AGILITY), 3.0f * direction->hardest_turn);
    float share = direction->weight * args->params->dt < 0.1f ? direction->weight * args->params->dt : 0.1f;
    Vector left = blend_vectors(velocity, bird->velocity, splat(SHAPE_DISTRACTION * direction->weight));
    return times(unit(mul_add_scalar(left, push, share)),
                 length_of(left) + (length_of(wanted) - speed) * (3.0f * share));
}

KERNEL(direct_birds) {
    Bird before = sorted_bird(args, item);
    Vector velocity = load_vector(args, args->state, FIELD_VELOCITY, before.slot);
    Vector directed = velocity;
    if (args->params->direction.gain > 0.0f) directed = toward_waypoint(args, directed);
    if (args->params->direction.weight > 0.0f) directed = toward_target(args, &before, directed);
    velocity = select_vector(less_uint(before.id, splat_uint(args->params->joined)), directed, velocity);
    if (args->params->packed_field)
        before.extra = load_field(args, args->state, args->params->packed_field, before.slot);
    move_bird(args, &before, flush_vector(velocity));
}

#endif
