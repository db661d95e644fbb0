// What the reduction and the predators read about the flock.
#ifndef KERNELS_WORLD_FLOCK_H
#define KERNELS_WORLD_FLOCK_H
#include "../data/access.h"

// Returns the radius of gyration in m: the root mean square distance of the birds from their centroid.
INLINE real flock_radius(const KernelArgs *args) {
    GLOBAL float *moments = args->flock->moments;
    return square_root(splat(moments[3] + moments[4] + moments[5] + 1e-12f));
}

INLINE void record_bird(const KernelArgs *args, const Bird *bird, uint id, GLOBAL Kinematics *kinematics) {
    FOR_LANES (lane, lane_bits(equal_uint(bird->id, splat_uint(id)) & occupied(args, bird->slot))) {
        Vector position = vector_in_lane(bird->position, lane),
               velocity = vector_in_lane(bird->velocity, lane);
        SET_VECTOR(kinematics->position, position);
        SET_VECTOR(kinematics->velocity, velocity);
    }
}

#endif
