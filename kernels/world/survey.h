// How kernels that look over the whole flock share it out, and pick single birds from it.
#ifndef KERNELS_WORLD_SURVEY_H
#define KERNELS_WORLD_SURVEY_H
#include "../job.h"

// The root mean square distance of the birds from their centroid.
INLINE real flock_radius(const Task *task) {
    GLOBAL float *outline = task->flock->outline;
    return square_root(splat(outline[3] + outline[4] + outline[5] + 1e-12f));
}

INLINE void sight_bird(const Task *task, const Bird *bird, uint id, GLOBAL Sighting *sighting) {
    FOR_LANES (lane, lane_bits(whole_equal(bird->id, splat_whole(id)) & occupied(task, bird->slot))) {
        for (uint axis = 0; axis < 3; axis++) {
            sighting->position[axis] = field_of(task, task->state, FIELD_POSITION + axis)[bird->slot + lane];
            sighting->velocity[axis] = field_of(task, task->state, FIELD_VELOCITY + axis)[bird->slot + lane];
        }
    }
}

INLINE uint survey_items(uint birds, uint lanes) {
    return (birds + lanes * SURVEY_SPAN - 1) / (lanes * SURVEY_SPAN);
}

// The n-th birds of a survey item: consecutive on a CPU, and strided on a GPU, where that coalesces.
INLINE uint surveyed(const Task *task, uint item, uint n) {
    return LANES == 1 ? item + n * survey_items(task->job->birds, 1) : item * SURVEY_SPAN + n;
}

#define FOR_SURVEYED(n, task, item) \
    for (uint n = 0; n < SURVEY_SPAN && surveyed(task, item, n) * LANES < (task)->job->birds; n++)

#endif
