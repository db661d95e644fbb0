// What the scene's waypoints and shapes ask of the flock in one step.
#ifndef KERNELS_DATA_DIRECTION_H
#define KERNELS_DATA_DIRECTION_H
#include "birds.h"

typedef struct {
    float cruise;       // The birds' usual speed, in m/s.
    float hardest_turn; // The largest acceleration that a waypoint may add, in m/s^2.
    // The centroid should be within `slack` metres of `aim` in `lead` seconds. The gain is in 1/s^2, and is 0
    // when no waypoint is active.
    float aim[3], lead, slack, gain;
    // The active shape's place in the buffer shape_targets, and the number of its targets.
    uint first_target, shape_targets;
    float corner[3], cell, half_depth; // The shape's lower left corner, cell size and half depth, in m.
    float weight;                      // The shape's influence, from 0 for none to 1.
    uint recalls; // If set, the turn toward the rest of the shape never leads a bird away from its target.
} Direction;

// A target is one filled cell of a shape. Its column and its row from the bottom share 2 * TARGET_BITS, and
// the direction toward the rest of the shape follows, as TARGET_BITS of a turn. The word before a shape's
// targets is the number of bits in their columns.
#define TARGET_BITS 10
#define TARGET_MASK 1023U

#endif
