// A bird heeds three others at most: the nearest ahead, on its left and on its right. 2D; factors are shares
// a step.
#ifndef KERNELS_MODELS_CONES_CL
#define KERNELS_MODELS_CONES_CL
#include "../world/motion.h"
#include "../world/pose.h"

enum { CONES_LEADS = FIELD_OWN, CONES_FIELDS };
enum { CONE_AHEAD, CONE_LEFT, CONE_RIGHT, CONES };

typedef struct {
    float sight, alignment, cohesion, separation, separation_distance, heading;
    uint highlight_leaders;
    float min_speed, max_speed;
} ConesRule;
CHECK_RULE(ConesRule);

INLINE Vector veered(CONSTANT ConesRule *rule, mask too_close, Vector velocity, Vector toward) {
    return plus_where(too_close, velocity, times(toward, -rule->separation * length_of(velocity)));
}

// Leaves the new velocity, and not an acceleration, as the steering.
KERNEL(cones_forces) {
    CONSTANT ConesRule *rule = RULE_OF(ConesRule);
    Bird bird = bird_in(task, task->sorted, item);
    real sight_squared = splat(rule->sight * rule->sight),
         gaps[CONES] = {sight_squared, sight_squared, sight_squared};
    whole own = lane_numbers() + bird.slot, slots[CONES] = {own, own, own};
    Walk walk = start_walk(task, bird.position);
    FOR_CANDIDATES (other, task, walk, bird.position) {
        Vector offset = offset_to(task, &walk, bird.position, other);
        real distance_squared = length_squared(offset);
        real ahead = inner(offset, bird.velocity), left = crossed(bird.velocity, offset).z;
        mask in_cone[CONES] = {positive(ahead) & at_most(magnitude(left), ahead),
                               below(magnitude(ahead), left), below(magnitude(ahead), -left)};
        UNROLL
        for (uint cone = 0; cone < CONES; cone++) {
            mask nearer = in_cone[cone] & below(distance_squared, gaps[cone]);
            gaps[cone] = pick(nearer, distance_squared, gaps[cone]);
            slots[cone] = pick_whole(nearer, splat_whole(other), slots[cone]);
        }
    }

    Vector headings = zero_vector(), offsets = headings, closest = headings;
    real count = splat(0.0f), closest_squared = sight_squared;
    UNROLL
    for (uint cone = 0; cone < CONES; cone++) {
        mask present = below(gaps[cone], sight_squared);
        Vector offset = offset_between(task, walk.faces != 0, bird.position,
                                       gather_vector(task, FIELD_POSITION, slots[cone]));
        headings = plus_where(present, headings, unit(gather_vector(task, FIELD_VELOCITY, slots[cone])));
        offsets = plus(offsets, offset);
        count = added_where(present, count, splat(1.0f));
        closest = pick_vector(below(gaps[cone], closest_squared), offset, closest);
        closest_squared = least(gaps[cone], closest_squared);
    }

    real angle = splat(rule->heading * RADIANS_PER_DEGREE);
    Vector goal =
        pick_vector(positive(count), unit(headings), vector_of(cosine(angle), sine(angle), splat(0.0f)));
    Vector velocity = times(unit(blend_vectors(unit(bird.velocity), goal, splat(rule->alignment))),
                            length_of(bird.velocity));
    velocity = pick_vector(positive(count),
                           blend_vectors(velocity, mean_of(offsets, count), splat(rule->cohesion)), velocity);
    velocity = veered(rule,
                      positive(count) & below(closest_squared,
                                              splat(rule->separation_distance * rule->separation_distance)),
                      velocity, unit(closest));
    velocity = with_parting(task, &bird, is_coincident(task, &bird, &walk), velocity,
                            rule->separation * rule->max_speed);
    store_vector(task, task->force, FORCE_STEERING, bird.slot, velocity);
    record_search(task, &bird, count, closest_squared, (ulong)walk.candidates * LANES);
}

KERNEL(cones_integrate) {
    CONSTANT ConesRule *rule = RULE_OF(ConesRule);
    const World *world = &task->job->world;
    Bird bird = bird_in(task, task->sorted, item);
    Vector away = away_from_cursor(world, &bird),
           velocity = load_vector(task, task->force, FORCE_STEERING, bird.slot);
    velocity = veered(rule, below(length_squared(away), splat(world->cursor_radius * world->cursor_radius)),
                      velocity, scaled(unit(away), -1.0f));
    velocity = plus_scaled(velocity, push_without_cursor(task, &bird), task->job->dt);
    real followed = load_field(task, task->force, FORCE_NEIGHBOURS, bird.slot);
    store_field(task, task->state, CONES_LEADS, bird.slot, only(equal(followed, splat(0.0f)), splat(1.0f)));
    fly(task, &bird, within_speeds(task, &bird, velocity, rule->min_speed, rule->max_speed));
}

INLINE void cones_pose(const Task *task, const Bird *bird, Pose *pose) {
    if (!RULE_OF(ConesRule)->highlight_leaders) return;
    mask leads = positive(load_field(task, task->state, CONES_LEADS, bird->slot));
    pose->mark = only_whole(leads, splat_whole(MARK_LEADER));
}

#endif
