// The flock's size, and picking single birds from it.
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
        Vector position = vector_in_lane(bird->position, lane),
               velocity = vector_in_lane(bird->velocity, lane);
        SET_VECTOR(sighting->position, position);
        SET_VECTOR(sighting->velocity, velocity);
    }
}

#endif
