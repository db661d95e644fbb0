// A bird's attitude, which is all that a model tells the renderer. A model with more to show than level
// flight defines NAME_pose(args, bird, pose), which modifies the level pose.
#ifndef KERNELS_WORLD_POSE_H
#define KERNELS_WORLD_POSE_H
#include "../data/access.h"

enum { MARK_NONE, MARK_LEADER, MARK_OUTCAST };

typedef struct {
    Vector heading, normal; // Unit vectors that point ahead, and out of the bird's back.
    Vector acceleration;    // In m/s^2. It steadies a camera that rides with the bird.
    real spread;            // From 0, flapping, to 1, with the wings held still and wide.
    wide_uint mark;         // One of the MARK values, which highlight a bird.
} Pose;

INLINE Pose level_pose(Vector velocity) {
    Pose pose;
    pose.heading = unit(plus(velocity, uniform_vector(1e-7f, 0.0f, 0.0f)));
    pose.normal = unit(reject3(uniform_vector(0.0f, 1.0f, 1e-3f), pose.heading));
    pose.acceleration = zero_vector();
    pose.spread = splat(0.0f);
    pose.mark = splat_uint(MARK_NONE);
    return pose;
}

#endif
