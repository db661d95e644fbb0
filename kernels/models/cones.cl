// The cones model, in 2D. A bird interacts with at most three others: the nearest ahead, on its left and on
// its right. The factors are fractions per step.
#ifndef KERNELS_MODELS_CONES_CL
#define KERNELS_MODELS_CONES_CL
#include "../world/pose.h"
#include "neighbours.h"

enum { CONES_LEADS = FIELD_OWN };
enum { CONE_AHEAD, CONE_LEFT, CONE_RIGHT, CONES };

typedef struct {
    float sight, alignment, cohesion, separation, separation_distance, heading;
    uint highlight_leaders;
    float min_speed, max_speed;
} ConesRule;
CHECK_RULE(ConesRule);

INLINE Vector turned_away(const ConesRule *rule, mask too_close, Vector velocity, Vector toward) {
    return plus_where(too_close, velocity, times(toward, -rule->separation * length_of(velocity)));
}

// The nearest bird found so far in each cone.
typedef struct {
    real gaps[CONES]; // Their squared distances.
    wide_uint slots[CONES];
} ConesSums;

INLINE ConesSums cones_begin(const KernelArgs *args, const Bird *bird) {
    real sight = cutoff_squared(args);
    wide_uint own = lane_numbers() + bird->slot;
    ConesSums sums = {{sight, sight, sight}, {own, own, own}};
    return sums;
}

INLINE void cones_accumulate(const KernelArgs *args, const ConesRule *rule, const Bird *bird, ConesSums *sums,
                             const Candidate *other) {
    (void)args, (void)rule;
    real ahead = dot3(other->offset, bird->velocity), left = cross3(bird->velocity, other->offset).z;
    mask in_cone[CONES] = {positive(ahead) & less_equal(abs_real(left), ahead), less(abs_real(ahead), left),
                           less(abs_real(ahead), -left)};
    UNROLL
    for (uint cone = 0; cone < CONES; cone++) {
        mask nearer = in_cone[cone] & less(other->distance_squared, sums->gaps[cone]);
        sums->gaps[cone] = select_real(nearer, other->distance_squared, sums->gaps[cone]);
        sums->slots[cone] = select_uint(nearer, splat_uint(other->slot), sums->slots[cone]);
    }
}

INLINE void cones_update(const KernelArgs *args, const ConesRule *rule, const Bird *bird,
                         const ConesSums *sums, mask coincident) {
    Vector headings = zero_vector(), offsets = headings, closest = headings;
    real count = splat(0.0f), closest_squared = cutoff_squared(args);
    UNROLL
    for (uint cone = 0; cone < CONES; cone++) {
        Record other = gather_records(args->records, sums->slots[cone]);
        mask present = less(sums->gaps[cone], cutoff_squared(args));
        Vector offset = offset_between(args, world_wraps(args), bird->position, other.position);
        headings = plus_where(present, headings, unit(other.velocity));
        offsets = plus(offsets, offset);
        count = added_where(present, count, splat(1.0f));
        closest = select_vector(less(sums->gaps[cone], closest_squared), offset, closest);
        closest_squared = min_real(sums->gaps[cone], closest_squared);
    }

    real angle = splat(rule->heading * RADIANS_PER_DEGREE);
    bool directed = args->params->direction.gain > 0.0f; // Waypoints replace the leaders' heading.
    Vector goal =
        select_vector(positive(count), unit(headings),
                      directed ? unit(bird->velocity) : vector_of(cosine(angle), sine(angle), splat(0.0f)));
    Vector velocity = times(unit(blend_vectors(unit(bird->velocity), goal, splat(rule->alignment))),
                            length_of(bird->velocity));
    velocity = select_vector(
        positive(count), blend_vectors(velocity, mean_of(offsets, count), splat(rule->cohesion)), velocity);
    velocity = turned_away(
        rule,
        positive(count) & less(closest_squared, splat(rule->separation_distance * rule->separation_distance)),
        velocity, unit(closest));
    velocity = separate_coincident(args, bird, coincident, velocity, rule->separation * rule->max_speed);
    store_neighbour_stats(args, bird, count, closest_squared);

    const World *world = &args->params->world;
    Vector away = away_from_cursor(world, bird);
    Vector course = unit(away);
    if (world->cursor_radius > 0.0f && world->cursor_strength < 0.0f)
        course = heading_round_lure(world, away);
    velocity =
        turned_away(rule, less(length_squared(away), splat(world->cursor_radius * world->cursor_radius)),
                    velocity, scaled(course, -1.0f));
    velocity = mul_add_scalar(velocity, acceleration_without_cursor(args, bird), args->params->dt);
    store_own_field(args, CONES_LEADS, bird->slot, select_or_zero(equal(count, splat(0.0f)), splat(1.0f)));
    move_bird(args, bird, clamp_speed(args, bird, velocity, rule->min_speed, rule->max_speed));
}

STEP_WITHIN_RADIUS(cones, ConesRule, ConesSums)

INLINE void cones_pose(const KernelArgs *args, const Bird *bird, Pose *pose) {
    if (!RULE_OF(ConesRule)->highlight_leaders) return;
    mask leads = positive(load_field(args, args->state, CONES_LEADS, bird->slot));
    pose->mark = select_uint_or_zero(leads, splat_uint(MARK_LEADER));
}

#endif
