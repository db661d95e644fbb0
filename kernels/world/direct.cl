// Directing the flock. After the model's step, waypoints and shapes add a wish of their own to the velocity
// that it gave, and the bird's move is made again.
#ifndef KERNELS_WORLD_DIRECT_CL
#define KERNELS_WORLD_DIRECT_CL
#include "motion.h"
#include "spots.h"

#define SLOWEST_DIRECTED 0.8f // cruising speeds
#define FASTEST_DIRECTED 1.25f
#define SHAPE_HURRY 2.0f        // cruising speeds, far from its spot
#define SHAPE_HOMING 2.0f       // 1/s
#define SHAPE_AGILITY 9.0f      // 1/s
#define SHAPE_DISTRACTION 0.94f // the share of the model's own steering that a shape sets aside

INLINE Vector no_longer_than(Vector v, float bound) {
    return times(v, least(bound * inverse_root(length_squared(v)), splat(1.0f)));
}

// Every bird gets the same push, so the flock moves as one and folds as before.
INLINE Vector toward_waypoint(const Task *task, Vector velocity) {
    const Direction *wish = &task->job->direction;
    Vector ahead = plus_scaled(VECTOR_AT(task->flock->outline), VECTOR_AT(task->flock->velocity), wish->lead);
    Vector miss = minus(VECTOR_AT(wish->aim), ahead);
    Vector push = no_longer_than(
        times(unit(miss), wish->gain * most(length_of(miss) - wish->slack, splat(0.0f))), wish->hardest_turn);
    // A flock that flies straight away from the place needs a side to turn to.
    Vector heading = unit(VECTOR_AT(task->flock->velocity));
    Vector side = task->job->world.dimensions == 3 ? crossed(heading, upward())
                                                   : vector_of(-heading.y, heading.x, splat(0.0f));
    push = plus_times(push, side,
                      with_sign_of(most(-0.6f * inner(push, heading), splat(0.0f)), inner(push, side)));
    real speed = length_of(velocity);
    Vector pushed = plus_scaled(velocity, push, task->job->dt);
    real slowest = least(speed, splat(SLOWEST_DIRECTED * wish->cruise)),
         fastest = most(speed - wish->hardest_turn * task->job->dt, splat(FASTEST_DIRECTED * wish->cruise));
    return times(unit(pushed), least(most(length_of(pushed), slowest), fastest));
}

// A bird has a spot of its own in the image. It keeps its speed there by flying to and fro along z, and turns
// round toward the rest of the shape.
INLINE Vector toward_spot(const Task *task, const Bird *bird, Vector velocity) {
    const Direction *wish = &task->job->direction;
    whole dice = dice_for_life(task, bird->id);
    real place = to_real(bird->id * 0x9e3779b9U >> 9) * 1.1920929e-7f; // spreads any number of birds evenly
    whole index = least_whole(truncated(place * (float)wish->spots), splat_whole(wish->spots - 1));
    whole spot = gather_whole(task->spots + wish->first_spot, index);
    Vector own = vector_of((to_real(spot & SPOT_MASK) + random_share(dice, STREAM_SHAPE)) * wish->cell,
                           (to_real(spot >> SPOT_BITS & SPOT_MASK) + random_share(dice, STREAM_SHAPE + 1)) *
                               wish->cell,
                           splat(0.0f));
    Vector offset =
        offset_between(task, world_wraps(task), bird->position, plus(VECTOR_AT(wish->corner), own));
    real depth = wish->half_depth * (0.6f + 0.4f * random_share(dice, STREAM_SHAPE + 2));
    real way = with_sign_of(splat(1.0f), pick(below(depth, magnitude(offset.z)), offset.z, bird->velocity.z));
    offset.z = way * most(magnitude(offset.z) - depth, splat(0.0f));
    Vector wanted = no_longer_than(scaled(offset, SHAPE_HOMING), SHAPE_HURRY * wish->cruise);
    real along = square_root(
        most(0.75f * wish->cruise * wish->cruise - wanted.x * wanted.x - wanted.y * wanted.y, splat(0.0f)));
    wanted.z = way * most(magnitude(wanted.z), along);

    real turns = to_real(spot >> 2 * SPOT_BITS) * 0x1p-10f, speed = length_of(bird->velocity);
    Vector heading = unit(bird->velocity),
           inward = vector_of(sine_of_turns(turns + 0.25f), sine_of_turns(turns), splat(0.0f));
    Vector goal = plus_times(wanted, inward, 2.0f * most(-inner(wanted, heading), splat(0.0f)));
    Vector push = no_longer_than(scaled(across(goal, heading), SHAPE_AGILITY), 3.0f * wish->hardest_turn);
    float share = wish->weight * task->job->dt < 0.1f ? wish->weight * task->job->dt : 0.1f;
    Vector left = blend_vectors(velocity, bird->velocity, splat(SHAPE_DISTRACTION * wish->weight));
    return times(unit(plus_scaled(left, push, share)),
                 length_of(left) + (length_of(wanted) - speed) * (3.0f * share));
}

KERNEL(direct_birds) {
    Bird before = sorted_bird(task, item);
    Vector velocity = load_vector(task, task->state, FIELD_VELOCITY, before.slot);
    if (task->job->direction.gain > 0.0f) velocity = toward_waypoint(task, velocity);
    if (task->job->direction.weight > 0.0f) velocity = toward_spot(task, &before, velocity);
    fly(task, &before, snapped_vector(velocity));
}

#endif
