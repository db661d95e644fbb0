// A bird heeds three others at most: the nearest ahead, on its left and on its right. 2D; factors are shares
// a step.
#ifndef KERNELS_MODELS_CONES_CL
#define KERNELS_MODELS_CONES_CL
#include "../world/pose.h"
#include "heeding.h"

enum { CONES_LEADS = FIELD_OWN, CONES_FIELDS };
enum { CONE_AHEAD, CONE_LEFT, CONE_RIGHT, CONES };

typedef struct {
    float sight, alignment, cohesion, separation, separation_distance, heading;
    uint highlight_leaders;
    float min_speed, max_speed;
} ConesRule;
CHECK_RULE(ConesRule);

INLINE Vector veered(const ConesRule *rule, mask too_close, Vector velocity, Vector toward) {
    return plus_where(too_close, velocity, times(toward, -rule->separation * length_of(velocity)));
}

// The nearest in each cone so far.
typedef struct {
    real gaps[CONES]; // squared
    whole slots[CONES];
} ConesSums;

INLINE ConesSums cones_begin(const Task *task, const Bird *bird) {
    real sight = sight_squared(task);
    whole own = lane_numbers() + bird->slot;
    ConesSums sums = {{sight, sight, sight}, {own, own, own}};
    return sums;
}

INLINE void cones_meet(const Task *task, const ConesRule *rule, const Bird *bird, ConesSums *sums,
                       const Candidate *other) {
    (void)task, (void)rule;
    real ahead = inner(other->offset, bird->velocity), left = crossed(bird->velocity, other->offset).z;
    mask in_cone[CONES] = {positive(ahead) & at_most(magnitude(left), ahead), below(magnitude(ahead), left),
                           below(magnitude(ahead), -left)};
    UNROLL
    for (uint cone = 0; cone < CONES; cone++) {
        mask nearer = in_cone[cone] & below(other->distance_squared, sums->gaps[cone]);
        sums->gaps[cone] = pick(nearer, other->distance_squared, sums->gaps[cone]);
        sums->slots[cone] = pick_whole(nearer, splat_whole(other->slot), sums->slots[cone]);
    }
}

INLINE void cones_act(const Task *task, const ConesRule *rule, const Bird *bird, const ConesSums *sums,
                      mask coincident) {
    Vector headings = zero_vector(), offsets = headings, closest = headings;
    real count = splat(0.0f), closest_squared = sight_squared(task);
    UNROLL
    for (uint cone = 0; cone < CONES; cone++) {
        Record other = gather_records(task, sums->slots[cone]);
        mask present = below(sums->gaps[cone], sight_squared(task));
        Vector offset = offset_between(task, world_wraps(task), bird->position, other.position);
        headings = plus_where(present, headings, unit(other.velocity));
        offsets = plus(offsets, offset);
        count = added_where(present, count, splat(1.0f));
        closest = pick_vector(below(sums->gaps[cone], closest_squared), offset, closest);
        closest_squared = least(sums->gaps[cone], closest_squared);
    }

    real angle = splat(rule->heading * RADIANS_PER_DEGREE);
    bool directed = task->job->direction.gain > 0.0f; // waypoints then take the place of the leaders' heading
    Vector goal =
        pick_vector(positive(count), unit(headings),
                    directed ? unit(bird->velocity) : vector_of(cosine(angle), sine(angle), splat(0.0f)));
    Vector velocity = times(unit(blend_vectors(unit(bird->velocity), goal, splat(rule->alignment))),
                            length_of(bird->velocity));
    velocity = pick_vector(positive(count),
                           blend_vectors(velocity, mean_of(offsets, count), splat(rule->cohesion)), velocity);
    velocity = veered(rule,
                      positive(count) & below(closest_squared,
                                              splat(rule->separation_distance * rule->separation_distance)),
                      velocity, unit(closest));
    velocity = with_parting(task, bird, coincident, velocity, rule->separation * rule->max_speed);
    note_neighbours(task, bird, count, closest_squared);

    const World *world = &task->job->world;
    Vector away = away_from_cursor(world, bird);
    velocity = veered(rule, below(length_squared(away), splat(world->cursor_radius * world->cursor_radius)),
                      velocity, scaled(unit(away), world->cursor_strength < 0.0f ? 1.0f : -1.0f));
    velocity = plus_scaled(velocity, push_without_cursor(task, bird), task->job->dt);
    store_field(task, task->state, CONES_LEADS, bird->slot, only(equal(count, splat(0.0f)), splat(1.0f)));
    fly(task, bird, within_speeds(task, bird, velocity, rule->min_speed, rule->max_speed));
}

STEP_WITHIN_RADIUS(cones, ConesRule, ConesSums)

INLINE void cones_pose(const Task *task, const Bird *bird, Pose *pose) {
    if (!RULE_OF(ConesRule)->highlight_leaders) return;
    mask leads = positive(load_field(task, task->state, CONES_LEADS, bird->slot));
    pose->mark = only_whole(leads, splat_whole(MARK_LEADER));
}

#endif
