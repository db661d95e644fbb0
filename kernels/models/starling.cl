// Starlings: each steers by its seven nearest neighbours, over a roost, in gusty air. SI units.
#ifndef KERNELS_MODELS_STARLING_CL
#define KERNELS_MODELS_STARLING_CL
#include "../world/pose.h"
#include "heeding.h"

#define STARLING_NEIGHBOURS 7
#define GRAVITY 9.81f

// A bird's alarm is its level, a whole number up to FULL_ALARM, plus the share of ALARM_SECONDS gone since it
// began. It is one number, since neighbours can read only one; zero is calm.
// Only a bird with own_turn has the last field: its level acceleration to the right.
enum { STARLING_ACCELERATION = FIELD_OWN, STARLING_ALARM = FIELD_OWN + 3, STARLING_TURN, STARLING_FIELDS };
#define FULL_ALARM 255.0f
#define ALARM_SECONDS 4.0f   // a bird does not roll again within this
#define ALARM_NOTICE 0.2f    // s for which a neighbour's roll can be copied
#define TURNS_OF_ROLL 0.625f // a second, of a sine: over and back takes 0.8 s

typedef struct {
    float sight, attention, blind_angle, separation, separation_range, avoidance, avoidance_range,
        body_radius;
    float cohesion, alignment, centre_pull, straggler_pull, flock_reach, regrouping, flock_alignment,
        flock_alignment_range;
    float roost_radius, roost_height, roost_turn, roost_max_turn, height_pull, ground_clearance, ground_push,
        climb_damping;
    float gusts, gust_size, gust_carry;
    uint falcons;
    float falcon_speed, falcon_radius, falcon_fear, falcon_rest;
    float alarm_radius, reaction_time, alarm_fading, roll_angle, roll_swerve;
    float noise, weave, weave_rate, max_acceleration, lag;
    float cruise_speed, speed_spread, space_spread, speed_recovery, climb_cost, bank_sink, min_speed,
        max_speed;
    uint own_turn;
    float turn_stiffness, turn_copying, turn_damping, turn_limit, start_aside;
    // Worked out by the host:
    float inverse_reach, inverse_flock_alignment_range, height_stiffness, gust_strength;
    uint knows_flock;
    float inverse_scale; // of the roost, against that of 100,000 birds
    float blind_cosine, inverse_gust_wavelength, follow_share, inverse_speed_recovery,
        inverse_max_acceleration;
} StarlingRule;
CHECK_RULE(StarlingRule);

typedef struct {
    float seconds;
    float gust_phase[6]; // turns
} StarlingMoment;
CHECK_MOMENT(StarlingMoment);

INLINE real alarm_level(real alarm) { return to_real(truncated(alarm)); }
INLINE real alarm_age(real alarm) { return (alarm - alarm_level(alarm)) * ALARM_SECONDS; }

// Zero at `range`, and growing as the inverse square of distance well within it.
INLINE real repulsion(real range, real inverse_distance, real most_inverse) {
    real excess = most(range * least(inverse_distance, most_inverse) - 1.0f, splat(0.0f));
    return excess * excess;
}

// The sum over the neighbours whose bits are set. In a loop of their own, these reads wait for memory
// together.
INLINE real turns_less_own(const Task *task, const Bird *bird, whole bits) {
    real own = own_field(task, bird, STARLING_TURN), sum = splat(0.0f);
    UNROLL
    for (uint n = 0; n < STARLING_NEIGHBOURS; n++) {
        whole slot = pick_whole(whole_equal(bits & 1U << n, splat_whole(0)), lane_numbers() + bird->slot,
                                load_whole(neighbours_of(task, n, bird->slot)));
        sum = sum + (neighbours_field(task, slot, STARLING_TURN) - own);
    }
    return sum;
}

// What a bird takes from its neighbours.
typedef struct {
    Vector steering;
    real count, alarm;
    Vector flow; // the mean of their velocities less its own
    real turn;   // and of their turns less its own
} Heeded;

INLINE Heeded heed_neighbours(const Task *task, CONSTANT StarlingRule *rule, const Bird *bird,
                              Vector heading) {
    Vector crowding = zero_vector(), border = crowding, flow = crowding, to_closest = crowding;
    real space = 1.0f + rule->space_spread * random_signed(dice_for_life(task, bird->id), STREAM_TRAIT);
    real count = splat(0.0f), seen_count = count, alarm_seen = count, farthest = count, closest = count,
         closest_inverse = count;
    whole seen_bits = splat_whole(0);
    real most_inverse = reciprocal(splat(rule->body_radius));
    real separation_range = rule->separation_range * space, blind_cosine = splat(rule->blind_cosine);
    float reaction_time = rule->reaction_time;
    // Each neighbour is fetched, and its root taken, while the one before is heeded: both are long waits.
    Neighbour next = nth_nearest(task, bird, 0);
    real next_inverse = inverse_root(next.distance_squared);
    for (uint n = 0; n < STARLING_NEIGHBOURS; n++) {
        Neighbour neighbour = next;
        real inverse = next_inverse;
        if (n + 1 < STARLING_NEIGHBOURS) {
            next = nth_nearest(task, bird, n + 1);
            next_inverse = inverse_root(next.distance_squared);
        }
        Vector direction = times(neighbour.offset, inverse);
        mask seen = neighbour.present & at_most(blind_cosine, inner(direction, heading));
        count = added_where(neighbour.present, count, splat(1.0f));
        seen_count = added_where(seen, seen_count, splat(1.0f));

        crowding = plus_times(crowding, direction, repulsion(separation_range, inverse, most_inverse));
        border = plus(border, direction);
        flow = plus_where(seen, flow, minus(neighbour.velocity, bird->velocity));
        seen_bits = pick_whole(seen, seen_bits | 1U << n, seen_bits);

        // Neighbours that a bird has kept for some steps are no longer in order.
        mask closer =
            n == 0 ? equal(count, count) : neighbour.present & below(neighbour.distance_squared, closest);
        closest = pick(closer, neighbour.distance_squared, closest);
        closest_inverse = pick(closer, inverse, closest_inverse);
        to_closest = pick_vector(closer, direction, to_closest);
        farthest = most(farthest, neighbour.distance_squared);

        real alarm = neighbour.shown;
        if (any_lane(positive(alarm))) {
            real noticed_for = alarm_age(alarm) - reaction_time;
            mask copied = seen & at_most(splat(0.0f), noticed_for) & below(noticed_for, splat(ALARM_NOTICE));
            alarm_seen = most(alarm_seen, only(copied, alarm_level(alarm)));
        }
    }
    note_nearest(task, bird, count, &next, farthest);

    real per_neighbour = reciprocal(most(count, splat(1.0f)));
    border = times(border, per_neighbour);
    Vector dodge = times(to_closest, repulsion(rule->avoidance_range * space, closest_inverse, most_inverse));
    Vector steering =
        plus_scaled(times(crowding, -rule->separation * per_neighbour), dodge, -rule->avoidance);
    steering = plus_times(steering, border, rule->cohesion * length_of(border));
    real turns = rule->own_turn ? turns_less_own(task, bird, seen_bits) : splat(0.0f);
    // A lone pair that copied each other in full would overshoot at every step, and could never turn home.
    real per_seen = reciprocal(most(seen_count, splat(2.0f)));
    Heeded heeded = {snapped_vector(plus_scaled(steering, mean_of(flow, seen_count), rule->alignment)), count,
                     alarm_seen, times(flow, per_seen), turns * per_seen};
    return heeded;
}

// What a bird sees of the flock as a whole: it keeps near the centroid, and turns back when it has strayed.
INLINE Vector flock_pull(const Task *task, CONSTANT StarlingRule *rule, const Bird *bird, real loneliness) {
    Vector to_centre = minus(VECTOR_AT(task->flock->outline), bird->position), inward = unit(to_centre);
    real distance = inner(to_centre, inward), strayed = saturated(distance * rule->inverse_reach - 1.0f);
    real remote = saturated(distance * rule->inverse_flock_alignment_range);
    Vector pull =
        times(inward, rule->centre_pull + rule->straggler_pull * loneliness + rule->regrouping * strayed);
    return plus_times(pull, minus(VECTOR_AT(task->flock->velocity), bird->velocity),
                      rule->flock_alignment * remote * remote);
}

// Beyond the roost's edge, a level turn inward, hardest for a bird that is heading out; and a pull to its
// height.
INLINE Vector roost_pull(const Task *task, CONSTANT StarlingRule *rule, const Bird *bird, Vector heading) {
    Vector place = minus(bird->position, VECTOR_AT(task->job->world.home));
    Vector level = level_part(place), outward = unit(level);
    real excess = most(inner(level, outward) * rule->inverse_scale - rule->roost_radius, splat(0.0f));
    real turn = least(rule->roost_turn * excess, splat(rule->roost_max_turn)) * 0.5f *
                (1.0f + inner(heading, outward));
    Vector side = unit(vector_of(heading.z, splat(0.0f), -heading.x));
    Vector pull = times(side, -with_sign_of(turn, inner(side, outward)));
    real height = place.y - rule->roost_height;
    real too_low = most(-height * rule->inverse_scale - rule->ground_clearance, splat(0.0f));
    pull.y = rule->ground_push * too_low - rule->height_stiffness * height -
             rule->climb_damping * bird->velocity.y;
    return pull;
}

// Each component depends only on the other two coordinates, so the field swirls and never squeezes the flock.
INLINE Vector gust_at(CONSTANT StarlingRule *rule, const StarlingMoment *now, Vector position) {
    Vector q = times(position, splat(rule->inverse_gust_wavelength));
    return scaled(
        vector_of(sine_of_turns(q.y + now->gust_phase[0]) + sine_of_turns(q.z + now->gust_phase[1]),
                  sine_of_turns(q.z + now->gust_phase[2]) + sine_of_turns(q.x + now->gust_phase[3]),
                  sine_of_turns(q.x + now->gust_phase[4]) + sine_of_turns(q.y + now->gust_phase[5])),
        rule->gust_strength);
}

// A calm bird takes full alarm from a predator close by, or a neighbour's alarm less its fading.
INLINE real next_alarm(const Task *task, CONSTANT StarlingRule *rule, const Bird *bird, real alarm_seen) {
    real alarm = own_field(task, bird, STARLING_ALARM);
    real caught = most(alarm_seen - rule->alarm_fading, splat(0.0f));
    for (uint i = 0; i < task->job->world.predators; i++)
        caught = pick(below(length_squared(away_from_predator(task, bird, i)),
                            splat(rule->alarm_radius * rule->alarm_radius)),
                      splat(FULL_ALARM), caught);
    real older = alarm + task->job->dt * 0.25f;
    return pick(positive(alarm), only(equal(alarm_level(older), alarm_level(alarm)), older),
                alarm_level(caught));
}

// The escape: a roll onto one side and back, in radians. It shows the whole wing to a watcher on the ground.
INLINE real roll_of(CONSTANT StarlingRule *rule, real alarm) {
    real progress = least(alarm_age(alarm) * TURNS_OF_ROLL, splat(0.5f));
    return rule->roll_angle * RADIANS_PER_DEGREE * square_root(alarm_level(alarm) * 0.00392156863f) *
           sine_of_turns(progress);
}

// A turn has inertia. Neighbours who fly to one side wind it up, and their own turns are copied, so it
// crosses the flock. The roost turns a bird only in this way.
INLINE real next_turn(const Task *task, CONSTANT StarlingRule *rule, const Bird *bird, const Heeded *heeded,
                      Vector side, Vector roost) {
    real turn = own_field(task, bird, STARLING_TURN);
    real rate = rule->turn_stiffness * inner(heeded->flow, side) + rule->turn_copying * heeded->turn -
                rule->turn_damping * turn + inner(roost, side);
    return snapped(clamped(turn + task->job->dt * rate, -rule->turn_limit, rule->turn_limit));
}

INLINE Vector right_of_heading(Vector heading) { return unit(vector_of(-heading.z, splat(0.0f), heading.x)); }

KERNEL(starling_step) {
    const StarlingMoment *now = MOMENT_OF(StarlingMoment);
    CONSTANT StarlingRule *rule = RULE_OF(StarlingRule);
    Bird bird = sorted_bird(task, item);
    Vector heading = unit(bird.velocity);
    Heeded heeded = heed_neighbours(task, rule, &bird, heading);
    real loneliness = 1.0f - heeded.count * 0.142857143f;
    real alarm = next_alarm(task, rule, &bird, heeded.alarm);

    Vector wish = heeded.steering;
    Vector roost = roost_pull(task, rule, &bird, heading), turning = zero_vector();
    if (rule->own_turn) {
        Vector side = right_of_heading(heading);
        real own = next_turn(task, rule, &bird, &heeded, side, roost);
        store_field(task, task->state, STARLING_TURN, bird.slot, own);
        turning = times(side, own);
        roost.x = roost.z = splat(0.0f);
    }
    if (rule->knows_flock) wish = plus(wish, flock_pull(task, rule, &bird, loneliness));
    wish = plus(wish, roost);
    if (rule->gusts > 0.0f)
        wish = plus(wish,
                    gust_at(rule, now,
                            plus_scaled(bird.position, VECTOR_AT(task->flock->outline), -rule->gust_carry)));
    wish = plus(wish, world_push(task, &bird));
    wish = plus_scaled(wish, random_in_cube(dice_now(task, bird.id), STREAM_NOISE, 3), rule->noise);
    // Each bird weaves from side to side, at a pace and in a phase of its own.
    whole nature = dice_for_life(task, bird.id);
    real pace = 0.5f + random_share(nature, STREAM_TRAIT + 2);
    real swerve = rule->weave * sine_of_turns(pace * (rule->weave_rate * now->seconds) +
                                              random_share(nature, STREAM_TRAIT + 3));
    if (any_lane(positive(alarm)))
        swerve = added_where(positive(alarm), swerve, rule->roll_swerve * roll_of(rule, alarm));
    wish = plus_times(wish, vector_of(-heading.z, splat(0.0f), heading.x), swerve);

    wish = times(wish, tanh_ratio(length_of(wish) * rule->inverse_max_acceleration));
    Vector acceleration =
        blend_vectors(own_vector(task, &bird, STARLING_ACCELERATION), wish, splat(rule->follow_share));
    real cruise = rule->cruise_speed * (1.0f + rule->speed_spread * random_signed(nature, STREAM_TRAIT + 1));
    real thrust = (cruise - inner(bird.velocity, heading)) * rule->inverse_speed_recovery -
                  rule->climb_cost * heading.y;
    store_vector(task, task->state, STARLING_ACCELERATION, bird.slot, acceleration);
    if (rule->own_turn) acceleration = plus(acceleration, turning);
    Vector velocity = plus_scaled(bird.velocity, plus_times(acceleration, heading, thrust), task->job->dt);
    // Banked wings lift less, so the part of a flock that turns hardest sinks.
    real turn = acceleration.z * heading.x - acceleration.x * heading.z;
    velocity.y = velocity.y - rule->bank_sink * task->job->dt *
                                  least(turn * turn * 0.0509683996f, splat(GRAVITY)); // 1 / 2g
    store_field(task, task->state, STARLING_ALARM, bird.slot, alarm);
    fly(task, &bird, within_speeds(task, &bird, velocity, rule->min_speed, rule->max_speed));
}

// The wings carry the bird's weight and make its turns, so their normal is the sum of the two, less thrust.
// An escape rolls them further.
INLINE void starling_pose(const Task *task, const Bird *bird, Pose *pose) {
    pose->acceleration = load_vector(task, task->state, STARLING_ACCELERATION, bird->slot);
    if (RULE_OF(StarlingRule)->own_turn)
        pose->acceleration = plus_times(pose->acceleration, right_of_heading(pose->heading),
                                        load_field(task, task->state, STARLING_TURN, bird->slot));
    pose->normal = unit(across(plus_scaled(pose->acceleration, upward(), GRAVITY), pose->heading));
    real alarm = load_field(task, task->state, STARLING_ALARM, bird->slot);
    if (!any_lane(positive(alarm))) return;
    real roll = roll_of(RULE_OF(StarlingRule), alarm);
    Vector rolled =
        plus_times(times(pose->normal, cosine(roll)), crossed(pose->heading, pose->normal), sine(roll));
    pose->normal = pick_vector(positive(alarm), rolled, pose->normal);
    pose->spread = saturated(magnitude(roll));
}

#endif
