// How a bird holds itself: all that a model tells the picture. A model with more to show than level flight
// has a function NAME_pose(task, bird, pose), which changes the level pose that it is given.
#ifndef KERNELS_WORLD_POSE_H
#define KERNELS_WORLD_POSE_H
#include "../job.h"

enum { MARK_NONE, MARK_LEADER, MARK_OUTCAST };

typedef struct {
    Vector heading, normal; // unit vectors: ahead, and out of the bird's back
    Vector acceleration;    // m/s^2: steadies a camera that rides with the bird
    real spread;            // from 0, flapping, to 1, with the wings held still and wide
    whole mark;             // makes the bird stand out
} Pose;

INLINE Pose level_pose(Vector velocity) {
    Pose pose;
    pose.heading = unit(plus(velocity, uniform_vector(1e-7f, 0.0f, 0.0f)));
    pose.normal = unit(across(uniform_vector(0.0f, 1.0f, 1e-3f), pose.heading));
    pose.acceleration = zero_vector();
    pose.spread = splat(0.0f);
    pose.mark = splat_whole(MARK_NONE);
    return pose;
}

#endif
