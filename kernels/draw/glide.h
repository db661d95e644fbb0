// The interpolation of attitudes within a step. In slow motion the birds' poses are kept before a step, in id
// order and followed by the predators', and a picture turns each bird part of the way back to its own.
#ifndef KERNELS_DRAW_GLIDE_H
#define KERNELS_DRAW_GLIDE_H
#include "../world/pose.h"

typedef struct {
    Vector velocity, normal;
    real spread;
    mask is_set;
} KeptPose;

INLINE void keep_pose(const KernelArgs *args, wide_uint index, const KeptPose *kept) {
    FOR_LANES (lane, lane_bits(kept->is_set)) {
        GLOBAL float *to = args->poses + (size_t)uint_lane_of(index, lane) * KEPT_WORDS;
        SET_VECTOR(to + KEPT_VELOCITY, vector_in_lane(kept->velocity, lane));
        SET_VECTOR(to + KEPT_NORMAL, vector_in_lane(kept->normal, lane));
        to[KEPT_SPREAD] = lane_of(flush_to_zero(kept->spread), lane);
        to[KEPT_IS_SET] = 1.0f;
    }
}

INLINE Vector gather_vector(GLOBAL float *from, wide_uint at) {
    return vector_of(gather(from, at), gather(from + 1, at), gather(from + 2, at));
}

INLINE KeptPose kept_pose(const KernelArgs *args, wide_uint index) {
    wide_uint at = index * (uint)KEPT_WORDS;
    KeptPose kept;
    kept.velocity = gather_vector(args->poses + KEPT_VELOCITY, at);
    kept.normal = gather_vector(args->poses + KEPT_NORMAL, at);
    kept.spread = gather(args->poses + KEPT_SPREAD, at);
    kept.is_set = positive(gather(args->poses + KEPT_IS_SET, at));
    return kept;
}

// Turns a unit vector toward any other vector, by a share of the angle between them.
INLINE Vector partly_turned(Vector from, Vector to, real share) {
    Vector aside = flush_vector(reject3(to, from));
    real angle = share * atan2_real(length_of(aside), dot3(to, from));
    return unit(mul_add(times(from, cosine(angle)), unit(aside), sine(angle)));
}

// Carries a normal along the shortest turn from one heading to another, without rolling it.
INLINE Vector carried_normal(Vector normal, Vector from, Vector to) {
    real share = dot3(normal, to) * reciprocal(max_real(1.0f + dot3(from, to), splat(1e-4f)));
    return unit(reject3(mul_add(normal, plus(from, to), -share), to));
}

// Takes a velocity and a pose this share of the way back to a kept pose. The bird turns and rolls evenly.
INLINE void glide_pose(const KeptPose *kept, float share, Vector *velocity, Pose *pose) {
    real back = select_or_zero(kept->is_set, splat(share));
    Vector earlier = level_pose(kept->velocity).heading,
           heading = partly_turned(pose->heading, earlier, back);
    Vector rolled = carried_normal(kept->normal, earlier, pose->heading);
    real roll =
        back * atan2_real(dot3(rolled, cross3(pose->heading, pose->normal)), dot3(rolled, pose->normal));
    Vector normal = carried_normal(pose->normal, pose->heading, heading);
    pose->heading = heading;
    pose->normal = mul_add(times(normal, cosine(roll)), cross3(heading, normal), sine(roll));
    pose->spread = blend(pose->spread, kept->spread, back);
    *velocity = blend_vectors(*velocity, kept->velocity, back);
}

#endif
