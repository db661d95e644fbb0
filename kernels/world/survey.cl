// Flock-wide figures that the next step and the camera need. They are summed as integers, so neither the
// order of the birds nor the way they are shared out can change a bit.
#ifndef KERNELS_WORLD_SURVEY_CL
#define KERNELS_WORLD_SURVEY_CL
#include "motion.h"
#include "survey.h"

#define FRACTION_UNITS 16777216.0f  // a metre
#define FARTHEST_SUMMED 16777216.0f // m: a bird beyond this counts as being there
#define VELOCITY_UNITS 4096.0f      // a metre a second
#define SPREAD_UNITS 65536.0f
#define FARTHEST_SPREAD 8.0f // flock radii: stragglers beyond this do not widen the shot any further
#define LARGEST_STATE 1e16f  // squares stay finite up to here
#define CAMERA_EASING 0.7f   // s, applied twice

INLINE void add_terms(whole *sums, mask present, Vector terms) {
    sums[0] += truncated(only(present, terms.x));
    sums[1] += truncated(only(present, terms.y));
    sums[2] += truncated(only(present, terms.z));
}

INLINE Vector clamped_vector(Vector v, float bound) {
    return vector_of(clamped(v.x, -bound, bound), clamped(v.y, -bound, bound), clamped(v.z, -bound, bound));
}

// The birds that one lane surveys: Job.survey_span of them, from the item `first` on, `gap` items apart.
#define FOR_SURVEYED(item, task, first, gap)                                                     \
    for (uint item = (first);                                                                    \
         item < (first) + (gap) * (task)->job->survey_span && item * LANES < (task)->job->birds; \
         item += (gap))

INLINE void sum_birds(const Task *task, uint first, uint gap, whole *sums) {
    UNROLL
    for (uint i = 0; i < SUMS; i++) sums[i] = splat_whole(0);
    Vector centre = VECTOR_AT(task->flock->outline);
    real per_radius = reciprocal(flock_radius(task));
    bool broken = false;
    FOR_SURVEYED (item, task, first, gap) {
        Bird bird = bird_in_state(task, item);
        mask present = occupied(task, bird.slot);
        real size = length_squared(bird.position) + length_squared(bird.velocity);
        broken |= any_lane(present & unless(below(size, splat(LARGEST_STATE * LARGEST_STATE))));
        if (task->job->stages > 1) {
            sight_bird(task, &bird, 0, task->flock->first_birds);
            sight_bird(task, &bird, 1, task->flock->first_birds + 1);
        }

        Vector p = clamped_vector(bird.position, FARTHEST_SUMMED);
        Vector metres = vector_of(to_real(truncated(p.x)), to_real(truncated(p.y)), to_real(truncated(p.z)));
        add_terms(sums + SUM_METRES, present, metres);
        add_terms(sums + SUM_FRACTIONS, present, scaled(minus(p, metres), FRACTION_UNITS));
        add_terms(sums + SUM_VELOCITY, present,
                  scaled(clamped_vector(bird.velocity, 4096.0f), VELOCITY_UNITS));
        Vector d = clamped_vector(times(minus(p, centre), per_radius), FARTHEST_SPREAD),
               e = scaled(d, SPREAD_UNITS);
        add_terms(sums + SUM_SPREAD, present, vector_of(d.x * e.x, d.y * e.y, d.z * e.z));
        add_terms(sums + SUM_SPREAD + 3, present, vector_of(d.x * e.y, d.y * e.z, d.z * e.x));
    }
    if (broken) lower_atomically(&task->tally->blow_up.motion, task->job->step);
}

// Notes where a predator's prey is, and returns about the nearest of these birds, as Hunt.nearest holds it.
INLINE uint spot_prey(const Task *task, uint predator, uint first, uint gap) {
    GLOBAL Hunt *hunt = task->hunts + predator;
    uint prey_id = hunt->prey_id, lowest = NO_BIRD;
    Vector lair = VECTOR_AT(hunt->self.position);
    whole nearest = splat_whole(NO_BIRD);
    FOR_SURVEYED (item, task, first, gap) {
        Bird bird = bird_in_state(task, item);
        real distance_squared = clamped(
            length_squared(offset_between(task, world_wraps(task), lair, bird.position)), 1.0f, 65000.0f);
        whole distance_class = (bits_of(distance_squared) - bits_of(splat(1.0f))) >> 21;
        nearest = pick_whole(occupied(task, bird.slot),
                             least_whole(nearest, distance_class << ID_BITS | bird.id), nearest);
        sight_bird(task, &bird, prey_id, &hunt->prey);
    }
    for (uint lane = 0; lane < LANES; lane++) lowest = smaller(lowest, whole_lane_of(nearest, lane));
    return lowest;
}

#ifdef GPU_PATH
// An item is a team's birds. Its members' sums meet in local memory, so that few atomics reach the tally.
TEAM_KERNEL(survey_in_teams) {
    uint first = item * TEAM * task->job->survey_span;
    FOR_MEMBERS (member) {
        uint sums[SUMS];
        sum_birds(task, first + member, TEAM, sums);
        UNROLL
        for (uint i = 0; i < SUMS; i++) shared[i * (TEAM + 1) + member] = sums[i];
    }
    meet_team();
    for (uint i = get_local_id(0); i < SUMS; i += get_local_size(0)) {
        ulong total = 0;
        for (uint member = 0; member < TEAM; member++) total += (ulong)(int)shared[i * (TEAM + 1) + member];
        add_wide(task->tally->sums[i], total);
    }
    for (uint predator = 0; predator < task->job->world.predators; predator++) {
        meet_team();
        if (get_local_id(0) == 0) shared[0] = NO_BIRD;
        meet_team();
        FOR_MEMBERS (member) atomic_min(shared, spot_prey(task, predator, first + member, TEAM));
        meet_team();
        if (get_local_id(0) == 0) lower_atomically(&task->hunts[predator].nearest, shared[0]);
    }
}
#else
// An item is Job.survey_span birds a lane.
KERNEL(survey_birds) {
    uint first = item * task->job->survey_span;
    whole sums[SUMS];
    sum_birds(task, first, 1, sums);
    UNROLL
    for (uint i = 0; i < SUMS; i++) {
        ulong total = 0;
        for (uint lane = 0; lane < LANES; lane++) total += (ulong)(int)whole_lane_of(sums[i], lane);
        add_wide(task->tally->sums[i], total);
    }
    for (uint predator = 0; predator < task->job->world.predators; predator++)
        lower_atomically(&task->hunts[predator].nearest, spot_prey(task, predator, first, 1));
}
#endif

// The mean of one sum, which is then cleared for the next survey. Only small integers are converted, exactly.
INLINE float take_mean(const Task *task, uint sum, float scale) {
    GLOBAL uint *pair = task->tally->sums[sum];
    ulong total = (ulong)pair[1] << 32 | pair[0];
    pair[0] = pair[1] = 0;
    bool negative = total >> 63;
    total = negative ? 0 - total : total;
    float value = 0.0f;
    for (int shift = 42; shift >= 0; shift -= 21)
        value = value * 2097152.0f + (float)((uint)(total >> shift) & 0x1fffffU);
    return (negative ? -value : value) * task->job->per_bird * scale;
}

// One item: turns the sums into the flock's outline, and eases the camera's copy toward it.
KERNEL(sum_up_flock) {
    (void)item;
    GLOBAL Flock *flock = task->flock;
    float radius = lane_of(flock_radius(task), 0);
    for (uint axis = 0; axis < 3; axis++) {
        flock->outline[axis] =
            take_mean(task, SUM_METRES + axis, 1.0f) + take_mean(task, SUM_FRACTIONS + axis, 0x1p-24f);
        flock->velocity[axis] = take_mean(task, SUM_VELOCITY + axis, 0x1p-12f);
    }
    for (uint i = 0; i < 6; i++)
        flock->outline[3 + i] = take_mean(task, SUM_SPREAD + i, 0x1p-16f) * radius * radius;

    if (task->job->stage > 0) return; // the birds are at a trial position
    float share = 1.0f - lane_of(exponential(-task->job->dt * reciprocal(splat(CAMERA_EASING))), 0);
    for (uint i = 0; i < OUTLINE_TERMS; i++) {
        // Easing trails its target, so aim at where the flock is going.
        float target =
            flock->outline[i] + (i < 3 ? flock->velocity[i] * 2.0f * CAMERA_EASING * (1.0f - share) : 0.0f);
        if (task->job->fresh) {
            flock->shot[i] = flock->outline[i];
            flock->eased[i] = 0.5f * (flock->outline[i] + target);
        }
        flock->last_shot[i] = flock->shot[i];
        if (task->job->fresh) continue;
        flock->eased[i] = lane_of(snapped(splat(flock->eased[i] + (target - flock->eased[i]) * share)), 0);
        flock->shot[i] =
            lane_of(snapped(splat(flock->shot[i] + (flock->eased[i] - flock->shot[i]) * share)), 0);
    }
}

#endif
