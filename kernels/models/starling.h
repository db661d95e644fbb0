// Starlings: each steers by its seven nearest neighbours, over a roost, in gusty air. SI units.
#ifndef KERNELS_MODELS_STARLING_H
#define KERNELS_MODELS_STARLING_H
#include "../nearest.h"
#include "../world.h"

#define STARLING_NEIGHBOURS 7
#define GRAVITY 9.81f

enum { STARLING_ACCELERATION = FIELD_OWN, STARLING_FIELDS = FIELD_OWN + 3 };

typedef struct {
    float sight, separation, body_radius, separation_range, cohesion, alignment;
    float centre_pull, straggler_pull;
    float roost_radius, roost_height, roost_turn, roost_max_turn, height_pull, climb_damping;
    float gusts, gust_size;
    uint falcons;
    float falcon_speed, falcon_radius, falcon_fear, falcon_rest;
    float noise, max_acceleration, lag;
    float cruise_speed, speed_recovery, climb_cost, min_speed, max_speed;
    // Worked out by the host:
    float scale, inverse_scale; // the flock's linear size against one of 100,000 birds
    float gust_phase[6];        // turns
} StarlingRule;

KERNEL(starling_forces) {
    const StarlingRule *rule = (const StarlingRule *)task->job->rule;
    Bird bird = bird_in(task, task->sorted, item);
    DECLARE_NEAREST(nearest, STARLING_NEIGHBOURS, STARLING_NEIGHBOURS);
    find_nearest(task, &nearest, &bird, rule->sight);

    Vector crowding = zero_vector(), border = zero_vector(), flow = zero_vector();
    real count = splat(0.0f), per_range = reciprocal(splat(rule->separation_range));
    Neighbour neighbour;
    UNROLL for (uint n = 0; n < STARLING_NEIGHBOURS; n++) {
        neighbour = nth_nearest(task, &nearest, &bird, n);
        real inverse = inverse_root(neighbour.distance_squared);
        Vector direction = times(neighbour.offset, inverse);
        real gap = most(neighbour.distance_squared * inverse - rule->body_radius, splat(0.0f)) * per_range;
        crowding = plus_times(crowding, direction, exponential(-gap * gap));
        border = plus(border, direction);
        flow = plus(flow, minus(gather_vector(task, FIELD_VELOCITY, neighbour.slot), bird.velocity));
        count = added_where(neighbour.present, count, splat(1.0f));
    }

    border = mean_of(border, count);
    Vector steering = scaled(mean_of(crowding, count), -rule->separation);
    steering = plus_times(steering, border, rule->cohesion * length_of(border));
    steering = plus_scaled(steering, mean_of(flow, count), rule->alignment);
    store_vector(task, task->force, FORCE_STEERING, bird.slot, steering);
    record_nearest(task, &nearest, &bird, count, &neighbour, rule->sight);
}

// Beyond the roost's edge, a level turn inward, hardest for a bird that is heading out; and a pull to its height.
INLINE Vector roost_pull(const StarlingRule *rule, const Bird *bird, Vector heading) {
    Vector level = vector_of(bird->position.x, splat(0.0f), bird->position.z), outward = unit(level);
    real excess = most(inner(level, outward) * rule->inverse_scale - rule->roost_radius, splat(0.0f));
    real turn = least(rule->roost_turn * excess, splat(rule->roost_max_turn)) * 0.5f * (1.0f + inner(heading, outward));
    Vector side = unit(vector_of(heading.z, splat(0.0f), -heading.x));
    Vector pull = times(side, -with_sign_of(turn, inner(side, outward)));
    pull.y = -rule->height_pull * rule->inverse_scale * (bird->position.y - rule->roost_height) -
             rule->climb_damping * bird->velocity.y;
    return pull;
}

// Each component depends only on the other two coordinates, so the field swirls and never squeezes the flock.
INLINE Vector gust_at(const StarlingRule *rule, Vector position) {
    Vector q = times(position, reciprocal(splat(FULL_TURN * rule->gust_size * rule->scale)));
    return scaled(vector_of(sine_of_turns(q.y + rule->gust_phase[0]) + sine_of_turns(q.z + rule->gust_phase[1]),
                            sine_of_turns(q.z + rule->gust_phase[2]) + sine_of_turns(q.x + rule->gust_phase[3]),
                            sine_of_turns(q.x + rule->gust_phase[4]) + sine_of_turns(q.y + rule->gust_phase[5])),
                  rule->gusts);
}

KERNEL(starling_integrate) {
    const StarlingRule *rule = (const StarlingRule *)task->job->rule;
    float dt = task->job->dt;
    Bird bird = bird_in(task, task->sorted, item);
    Vector heading = unit(bird.velocity);
    real loneliness = 1.0f - load_field(task, task->force, FORCE_NEIGHBOURS, bird.slot) * 0.142857143f;

    Vector wish = load_vector(task, task->force, FORCE_STEERING, bird.slot);
    wish = plus_times(wish, unit(minus(VECTOR_AT(task->flock->outline), bird.position)),
                      rule->centre_pull + rule->straggler_pull * loneliness);
    wish = plus(wish, roost_pull(rule, &bird, heading));
    wish = plus(wish, gust_at(rule, bird.position));
    wish = plus(wish, world_push(task, &bird));
    wish = plus_scaled(wish, random_in_cube(dice_now(task, bird.id), STREAM_NOISE, 3), rule->noise);

    Vector acceleration = blend_vectors(load_vector(task, task->sorted, STARLING_ACCELERATION, bird.slot),
                                        squashed(wish, splat(rule->max_acceleration)),
                                        least(dt * reciprocal(splat(rule->lag)), splat(1.0f)));
    real thrust = (rule->cruise_speed - inner(bird.velocity, heading)) * reciprocal(splat(rule->speed_recovery)) -
                  rule->climb_cost * heading.y;
    Vector velocity = plus_scaled(bird.velocity, plus_times(acceleration, heading, thrust), dt);
    store_vector(task, task->state, STARLING_ACCELERATION, bird.slot, acceleration);
    fly(task, &bird, within_speeds(task, &bird, velocity, rule->min_speed, rule->max_speed));
}

// The wings carry the bird's weight and make its turns, so their normal is the sum of the two, less thrust.
INLINE Vector starling_wing_normal(const Task *task, uint slot, Vector heading) {
    Vector acceleration = load_vector(task, task->state, STARLING_ACCELERATION, slot);
    return unit(across(plus_scaled(acceleration, upward(), GRAVITY), heading));
}

#endif
