// The starling model, in SI units. Each bird steers by its seven nearest neighbours (topological distance),
// over a roost, in gusty air.
#ifndef KERNELS_MODELS_STARLING_CL
#define KERNELS_MODELS_STARLING_CL
#include "../world/density_push.h"
#include "../world/pose.h"
#include "evening.h"
#include "neighbours.h"

#define STARLING_NEIGHBOURS 7
#define GRAVITY 9.81f // In m/s^2.
// Reciprocals are written out, because drivers may round a division differently.
#define PER_NEIGHBOUR 0.142857143f         // This is 1 / STARLING_NEIGHBOURS.
#define HALF_INVERSE_GRAVITY 0.0509683996f // This is 1 / (2 GRAVITY).
#define PER_FULL_ALARM 0.00392156863f      // This is 1 / FULL_ALARM.
#define ALARM_RATE 0.25f                   // This is 1 / ALARM_SECONDS.

// The model's own fields. The alarm packs two numbers into one, since a record has room for only one: its
// whole part is the level, up to FULL_ALARM, and its fraction is the age divided by ALARM_SECONDS. Zero means
// calm. The optional field `turn` is the horizontal acceleration to the right, in m/s^2.
enum { STARLING_ACCELERATION = FIELD_OWN, STARLING_ALARM = FIELD_OWN + 3 };
#define FULL_ALARM 255.0f
#define ALARM_SECONDS 4.0f    // A bird does not roll again within this time, in s.
#define ALARM_NOTICE 0.2f     // A neighbour's roll can be copied for this long, in s.
#define ROLL_FREQUENCY 0.625f // The roll frequency in Hz. One roll is half a period, 0.8 s.

typedef struct {
    float sight, attention, blind_angle, separation, separation_range, avoidance, avoidance_range,
        body_radius;
    float cohesion, alignment, centre_pull, straggler_pull, flock_reach, regrouping, flock_alignment,
        flock_alignment_range;
    float roost_radius, roost_height, roost_turn, roost_max_turn, height_pull, ground_clearance, ground_push,
        climb_damping;
    float gusts, gust_size, gust_carry, gust_pace, updraughts;
    uint falcons;
    float falcon_speed, falcon_radius, falcon_fear, falcon_rest;
    uint falcons_fly_in;
    float alarm_radius, reaction_time, alarm_fading, roll_angle, roll_swerve;
    float noise, weave, weave_rate, max_acceleration, lag;
    uint lasting_weave;
    float cruise_speed, speed_spread, space_spread, speed_recovery, climb_cost, bank_sink, min_speed,
        max_speed;
    uint own_turn;
    float turn_stiffness, turn_copying, turn_damping, turn_limit, start_aside;
    uint edge;
    float surface_tension, edge_density, openness, openness_range, crowding, crowding_density;
    uint sheets;
    float sheet_pull, sheet_range, sheet_tension, sheet_pressure, anticipation;
    // The host derives the remaining members from the keys above.
    float inverse_reach, inverse_flock_alignment_range, height_stiffness, gust_strength;
    uint knows_flock;
    uint turn_field;     // The place of the field `turn`, with own_turn.
    float inverse_scale; // The roost's size for 100,000 birds, divided by its size for this flock.
    float blind_cosine, inverse_gust_wavelength, follow_share, inverse_speed_recovery,
        inverse_max_acceleration;
} StarlingRule;
CHECK_RULE(StarlingRule);

typedef struct {
    float seconds;
    float gust_phase[6]; // The phases of the gusts, in turns.
} StarlingTimeParams;
CHECK_TIME_PARAMS(StarlingTimeParams);

INLINE real alarm_level(real alarm) { return to_real(truncated(alarm)); }
INLINE real alarm_age(real alarm) { return (alarm - alarm_level(alarm)) * ALARM_SECONDS; }

// Returns the strength of a repulsion that is zero at `range`, and grows as the inverse square of the
// distance well within it. A bounded push would let a flock of 200,000 crush itself.
INLINE real repulsion(real range, real inverse_distance, real max_inverse) {
    real excess = max_real(range * min_real(inverse_distance, max_inverse) - 1.0f, splat(0.0f));
    return excess * excess;
}

// Returns the sum of the neighbours' turns relative to the bird's own, over the neighbours whose bits are
// set. It is a separate loop so that its memory reads overlap.
INLINE real sum_relative_turns(const KernelArgs *args, CONSTANT StarlingRule *rule, const Bird *bird,
                               wide_uint bits) {
    real own = own_field(args, bird, rule->turn_field), sum = splat(0.0f);
    UNROLL
    for (uint n = 0; n < STARLING_NEIGHBOURS; n++) {
        wide_uint slot = select_uint(equal_uint(bits & 1U << n, splat_uint(0)), lane_numbers() + bird->slot,
                                     load_uint(neighbours_of(args, n, bird->slot)));
        sum = sum + (neighbours_field(args, slot, rule->turn_field) - own);
    }
    return sum;
}

// Loads and square roots have long latencies, so the neighbours are read ahead of their use. read_neighbour
// gives the n-th, in order, and returns the reciprocal of its distance.
#ifdef GPU_PATH
// A GPU has few registers to spare, so it prefetches only the next record and the list's entry after that.
typedef struct {
    wide_uint entry, next_entry;
    Record record;
} NeighbourReader;

INLINE void begin_reading(const KernelArgs *args, const Bird *bird, NeighbourReader *reader) {
    reader->entry = nth_entry(args, bird, 0);
    reader->next_entry = nth_entry(args, bird, 1);
    reader->record = gather_records(args->records, slot_of_entry(bird, reader->entry));
}

INLINE real read_neighbour(const KernelArgs *args, const Bird *bird, NeighbourReader *reader, uint n,
                           Neighbour *neighbour) {
    *neighbour = neighbour_from(args, bird, reader->entry, reader->record);
    reader->entry = reader->next_entry;
    // After the last neighbour, all lanes read one record, which takes fewer registers than a branch.
    reader->record =
        gather_records(args->records, n + 1 < STARLING_NEIGHBOURS ? slot_of_entry(bird, reader->entry) : 0);
    reader->next_entry = nth_entry(args, bird, min_u32(n + 2, STARLING_NEIGHBOURS - 1));
    return rsqrt_real(neighbour->distance_squared);
}
#else
// Separate loops let the CPU pipeline the loads and the roots.
typedef struct {
    Neighbour all[STARLING_NEIGHBOURS];
    real inverse[STARLING_NEIGHBOURS];
} NeighbourReader;

INLINE void begin_reading(const KernelArgs *args, const Bird *bird, NeighbourReader *reader) {
    NO_UNROLL
    for (uint n = 0; n < STARLING_NEIGHBOURS; n++) reader->all[n] = nth_nearest(args, bird, n);
    UNROLL
    for (uint n = 0; n < STARLING_NEIGHBOURS; n++)
        reader->inverse[n] = rsqrt_real(reader->all[n].distance_squared);
}

INLINE real read_neighbour(const KernelArgs *args, const Bird *bird, NeighbourReader *reader, uint n,
                           Neighbour *neighbour) {
    (void)args, (void)bird;
    *neighbour = reader->all[n];
    return reader->inverse[n];
}
#endif

// The sums over a bird's neighbours.
typedef struct {
    Vector steering;
    real count, alarm;
    Vector flow; // The mean of their velocities relative to the bird's, in m/s.
    real turn;   // The mean of their turns relative to the bird's, in m/s^2.
} NeighbourSums;

INLINE NeighbourSums accumulate_neighbours(const KernelArgs *args, CONSTANT StarlingRule *rule,
                                           const Bird *bird, Vector heading) {
    Vector crowding = zero_vector(), border = crowding, flow = crowding, to_closest = crowding;
    real space = 1.0f + rule->space_spread * random_signed(lifetime_random_key(args, bird->id), STREAM_TRAIT);
    real count = splat(0.0f), alarm_seen = count, farthest = count, closest = splat(1e38f),
         closest_inverse = count;
    // A bit for each neighbour that is seen, and above those bits their number, which saves a GPU a register.
    wide_uint seen_bits = splat_uint(0);
    real max_inverse = reciprocal(splat(rule->body_radius));
    real separation_range = rule->separation_range * space, blind_cosine = splat(rule->blind_cosine);
    float reaction_time = rule->reaction_time;
    NeighbourReader reader;
    begin_reading(args, bird, &reader);
    Neighbour neighbour;
    NO_UNROLL
    for (uint n = 0; n < STARLING_NEIGHBOURS; n++) {
        real inverse = read_neighbour(args, bird, &reader, n, &neighbour);
        Vector direction = times(neighbour.offset, inverse);
        mask seen = neighbour.present & less_equal(blind_cosine, dot3(direction, heading));
        count = tallied_where(neighbour.present, count, splat(1.0f));
        seen_bits = select_uint(seen, seen_bits + (1U << STARLING_NEIGHBOURS | 1U << n), seen_bits);

        crowding = mul_add(crowding, direction, repulsion(separation_range, inverse, max_inverse));
        border = plus(border, direction);
        flow = tallied_vector_where(seen, flow, minus(neighbour.velocity, bird->velocity));

        // The list is no longer in order of distance if it has been kept for some steps.
        mask closer = neighbour.present & less(neighbour.distance_squared, closest);
        closest = select_real(closer, neighbour.distance_squared, closest);
        closest_inverse = select_real(closer, inverse, closest_inverse);
        to_closest = select_vector(closer, direction, to_closest);
        farthest = max_real(farthest, neighbour.distance_squared);

        real alarm = neighbour.extra;
        if (any_lane(positive(alarm))) {
            real noticed_for = alarm_age(alarm) - reaction_time;
            mask copied =
                seen & less_equal(splat(0.0f), noticed_for) & less(noticed_for, splat(ALARM_NOTICE));
            alarm_seen = max_real(alarm_seen, select_or_zero(copied, alarm_level(alarm)));
        }
    }
    store_nearest_stats(args, bird, count, &neighbour, farthest);

    real seen_count = to_real(seen_bits >> STARLING_NEIGHBOURS);
    real per_neighbour = reciprocal(max_real(count, splat(1.0f)));
    border = times(border, per_neighbour);
    Vector dodge = times(to_closest, repulsion(rule->avoidance_range * space, closest_inverse, max_inverse));
    Vector steering =
        mul_add_scalar(times(crowding, -rule->separation * per_neighbour), dodge, -rule->avoidance);
    steering = mul_add(steering, border, rule->cohesion * length_of(border));
    real turns = rule->own_turn ? sum_relative_turns(args, rule, bird, seen_bits) : splat(0.0f);
    // The divisor is at least 2. A lone pair that copied each other in full would overshoot at every step,
    // and could never turn home.
    real per_seen = reciprocal(max_real(seen_count, splat(2.0f)));
    NeighbourSums sums = {flush_vector(mul_add_scalar(steering, mean_of(flow, seen_count), rule->alignment)),
                          count, alarm_seen, times(flow, per_seen), turns * per_seen};
    return sums;
}

// Returns the acceleration toward the flock as a whole. A bird keeps near the centroid, and turns back when
// it has strayed.
INLINE Vector flock_pull(const KernelArgs *args, CONSTANT StarlingRule *rule, const Bird *bird,
                         real loneliness) {
    Vector to_centre = minus(VECTOR_AT(args->flock->moments), bird->position), inward = unit(to_centre);
    real distance = dot3(to_centre, inward), strayed = saturated(distance * rule->inverse_reach - 1.0f);
    real remote = saturated(distance * rule->inverse_flock_alignment_range);
    Vector pull =
        times(inward, rule->centre_pull + rule->straggler_pull * loneliness + rule->regrouping * strayed);
    return mul_add(pull, minus(VECTOR_AT(args->flock->velocity), bird->velocity),
                   rule->flock_alignment * remote * remote);
}

// Returns the acceleration toward the roost. Beyond the roost's edge it is a horizontal turn inward, hardest
// for a bird that is heading out. A damped spring also holds the roost's height.
INLINE Vector roost_pull(const KernelArgs *args, CONSTANT StarlingRule *rule, const Bird *bird,
                         Vector heading) {
    Vector place = minus(bird->position, VECTOR_AT(args->params->world.home));
    Vector level = level_part(place), outward = unit(level);
    real excess = max_real(dot3(level, outward) * rule->inverse_scale - rule->roost_radius, splat(0.0f));
    Vector pull = zero_vector();
    if (any_lane(positive(excess))) {
        real turn = min_real(rule->roost_turn * excess, splat(rule->roost_max_turn)) * 0.5f *
                    (1.0f + dot3(heading, outward));
        Vector side = unit(vector_of(heading.z, splat(0.0f), -heading.x));
        pull = times(side, -with_sign_of(turn, dot3(side, outward)));
    }
    real height = place.y - rule->roost_height;
    real too_low = max_real(-height * rule->inverse_scale - rule->ground_clearance, splat(0.0f));
    pull.y = rule->ground_push * too_low - rule->height_stiffness * height -
             rule->climb_damping * bird->velocity.y;
    return pull;
}

// Returns the gusts' acceleration. Each component depends only on the other two coordinates, so the field is
// divergence-free and never compresses the flock.
INLINE Vector gust_at(CONSTANT StarlingRule *rule, const StarlingTimeParams *now, Vector position) {
    Vector q = times(position, splat(rule->inverse_gust_wavelength));
    Vector gust =
        scaled(vector_of(sine_of_turns(q.y + now->gust_phase[0]) + sine_of_turns(q.z + now->gust_phase[1]),
                         sine_of_turns(q.z + now->gust_phase[2]) + sine_of_turns(q.x + now->gust_phase[3]),
                         sine_of_turns(q.x + now->gust_phase[4]) + sine_of_turns(q.y + now->gust_phase[5])),
               rule->gust_strength);
    gust.y = gust.y * rule->updraughts;
    return gust;
}

// Returns the alarm after this step. A calm bird takes full alarm from a predator close by, or else a
// neighbour's alarm less the fading.
INLINE real next_alarm(const KernelArgs *args, CONSTANT StarlingRule *rule, const Bird *bird,
                       real alarm_seen) {
    real alarm = bird->extra;
    real caught = max_real(alarm_seen - rule->alarm_fading, splat(0.0f));
    for (uint i = 0; i < args->params->world.predators; i++)
        caught = select_real(less(length_squared(away_from_predator(args, bird, i)),
                                  splat(rule->alarm_radius * rule->alarm_radius)),
                             splat(FULL_ALARM), caught);
    real older = alarm + args->params->dt * ALARM_RATE;
    return select_real(positive(alarm), select_or_zero(equal(alarm_level(older), alarm_level(alarm)), older),
                       alarm_level(caught));
}

// Returns the angle of the escape manoeuvre, in radians. The bird rolls onto one side and back, which shows
// its whole wing to a watcher on the ground.
INLINE real roll_of(CONSTANT StarlingRule *rule, real alarm) {
    real progress = min_real(alarm_age(alarm) * ROLL_FREQUENCY, splat(0.5f));
    return rule->roll_angle * RADIANS_PER_DEGREE * square_root(alarm_level(alarm) * PER_FULL_ALARM) *
           sine_of_turns(progress);
}

// Returns the bird's turn after this step, for the variant in which turns have inertia. Neighbours that fly
// to one side increase it, and their own turns are copied, so a turn crosses the flock as a wave. The roost
// then acts only through this term.
INLINE real next_turn(const KernelArgs *args, CONSTANT StarlingRule *rule, const Bird *bird,
                      const NeighbourSums *sums, Vector side, Vector roost) {
    real turn = own_field(args, bird, rule->turn_field);
    real rate = rule->turn_stiffness * dot3(sums->flow, side) + rule->turn_copying * sums->turn -
                rule->turn_damping * turn + dot3(roost, side);
    return flush_to_zero(clamped(turn + args->params->dt * rate, -rule->turn_limit, rule->turn_limit));
}

INLINE Vector right_of_heading(Vector heading) { return unit(vector_of(-heading.z, splat(0.0f), heading.x)); }

// Returns the speed that a bird returns to, in m/s.
INLINE real own_cruise(CONSTANT StarlingRule *rule, wide_uint lifetime_key) {
    return rule->cruise_speed * (1.0f + rule->speed_spread * random_signed(lifetime_key, STREAM_TRAIT + 1));
}

// Takes a bird's step. `in_evening` is a constant, so a scene with no parties and no landing pays nothing for
// them.
INLINE void step_starling(const KernelArgs *args, uint item, bool in_evening) {
    const StarlingTimeParams *now = TIME_PARAMS_OF(StarlingTimeParams);
    CONSTANT StarlingRule *rule = RULE_OF(StarlingRule);
    Bird bird = sorted_bird(args, item);
    Vector heading = unit(bird.velocity);
    NeighbourSums sums = accumulate_neighbours(args, rule, &bird, heading);
    real loneliness = 1.0f - sums.count * PER_NEIGHBOUR;
    real alarm = next_alarm(args, rule, &bird, sums.alarm);

    Vector desired = sums.steering;
    Vector roost = roost_pull(args, rule, &bird, heading), turning = zero_vector();
    Errand errand;
    if (in_evening) {
        errand = errand_of(args, &bird, own_cruise(rule, lifetime_random_key(args, bird.id)));
        desired = plus(desired, errand.acceleration);
        roost = vector_of(roost.x * errand.roosting, roost.y * errand.level, roost.z * errand.roosting);
    }
    if (rule->own_turn) {
        Vector side = right_of_heading(heading);
        real own = next_turn(args, rule, &bird, &sums, side, roost);
        store_own_field(args, rule->turn_field, bird.slot, own);
        turning = times(side, own);
        roost.x = roost.z = splat(0.0f);
    }
    if (rule->knows_flock) {
        Vector pull = flock_pull(args, rule, &bird, loneliness);
        desired = plus(desired, in_evening ? times(pull, errand.belonging) : pull);
    }
    desired = plus(desired, roost);
    if (rule->edge) {
        Vector push = density_push(args, &bird);
        desired = plus(desired, in_evening ? times(push, errand.sheeting) : push);
    }
    if (rule->gusts > 0.0f)
        desired =
            plus(desired,
                 gust_at(rule, now,
                         mul_add_scalar(bird.position, VECTOR_AT(args->flock->moments), -rule->gust_carry)));
    desired = plus(desired, external_acceleration(args, &bird));
    desired =
        mul_add_scalar(desired, random_in_cube(step_random_key(args, bird.id), STREAM_NOISE, 3), rule->noise);
    // Each bird weaves from side to side, at a pace and in a phase of its own.
    wide_uint lifetime_key = lifetime_random_key(args, bird.id);
    real pace = 0.5f + random_uniform(lifetime_key, STREAM_TRAIT + 2);
    real swerve = rule->weave * sine_of_turns(pace * (rule->weave_rate * now->seconds) +
                                              random_uniform(lifetime_key, STREAM_TRAIT + 3));
    if (any_lane(positive(alarm)))
        swerve = added_where(positive(alarm), swerve, rule->roll_swerve * roll_of(rule, alarm));
    desired = mul_add(desired, vector_of(-heading.z, splat(0.0f), heading.x), swerve);

    desired = times(desired, tanh_ratio(length_of(desired) * rule->inverse_max_acceleration));
    Vector acceleration =
        blend_vectors(own_vector(args, &bird, STARLING_ACCELERATION), desired, splat(rule->follow_share));
    real cruise = in_evening ? errand.cruise : own_cruise(rule, lifetime_key);
    real thrust =
        (cruise - dot3(bird.velocity, heading)) * rule->inverse_speed_recovery - rule->climb_cost * heading.y;
    store_own_vector(args, STARLING_ACCELERATION, bird.slot, acceleration);
    if (rule->own_turn) acceleration = plus(acceleration, turning);
    Vector velocity = mul_add_scalar(bird.velocity, mul_add(acceleration, heading, thrust), args->params->dt);
    // Banked wings lift less, so the part of a flock that turns hardest sinks.
    real turn = acceleration.z * heading.x - acceleration.x * heading.z;
    velocity.y = velocity.y - rule->bank_sink * args->params->dt *
                                  min_real(turn * turn * HALF_INVERSE_GRAVITY, splat(GRAVITY));
    store_own_field(args, STARLING_ALARM, bird.slot, alarm);
    bird.extra = flush_to_zero(alarm);
    velocity = clamp_speed(args, &bird, velocity, rule->min_speed, rule->max_speed);
    move_bird(args, &bird, in_evening ? above_floor(args, &bird, &errand, velocity) : velocity);
}

KERNEL(starling_step) { step_starling(args, item, false); }
KERNEL(starling_evening_step) { step_starling(args, item, true); }

// Sets the bank angle. The wings carry the bird's weight and make its turns, so their normal is the sum of
// those two accelerations, without thrust. An escape rolls them further.
INLINE void starling_pose(const KernelArgs *args, const Bird *bird, Pose *pose) {
    CONSTANT StarlingRule *rule = RULE_OF(StarlingRule);
    pose->acceleration = load_vector(args, args->state, STARLING_ACCELERATION, bird->slot);
    if (rule->own_turn)
        pose->acceleration = mul_add(pose->acceleration, right_of_heading(pose->heading),
                                     load_field(args, args->state, rule->turn_field, bird->slot));
    pose->normal = unit(reject3(mul_add_scalar(pose->acceleration, upward(), GRAVITY), pose->heading));
    real alarm = load_field(args, args->state, STARLING_ALARM, bird->slot);
    if (!any_lane(positive(alarm))) return;
    real roll = roll_of(rule, alarm);
    Vector rolled =
        mul_add(times(pose->normal, cosine(roll)), cross3(pose->heading, pose->normal), sine(roll));
    pose->normal = select_vector(positive(alarm), rolled, pose->normal);
    pose->spread = saturated(abs_real(roll));
}

#endif
