// Boxes around an item's birds, against which a vector of candidates is culled at once.
#ifndef KERNELS_SEARCH_CULL_BOXES_H
#define KERNELS_SEARCH_CULL_BOXES_H
#include "../lanes/vector.h"
#if LANES > 1

#define FAR_AWAY 1e38f

typedef struct {
    Vector low, high; // the same in every lane
} Box;

INLINE Box box_around(mask lanes, Vector centre, real radius) {
    Vector corner = vector_of(radius, radius, radius), far = uniform_vector(FAR_AWAY, FAR_AWAY, FAR_AWAY);
    Vector low = pick_vector(lanes, minus(centre, corner), far);
    Vector high = pick_vector(lanes, minus(scaled(centre, -1.0f), corner), far);
    Box box = {uniform_vector(lowest_lane(low.x), lowest_lane(low.y), lowest_lane(low.z)),
               uniform_vector(-lowest_lane(high.x), -lowest_lane(high.y), -lowest_lane(high.z))};
    return box;
}

// How far inside the box a point is; negative outside.
INLINE real depth_in(const Box *box, Vector p) {
    Vector from_low = minus(p, box->low), to_high = minus(box->high, p);
    return least(least(least(from_low.x, to_high.x), least(from_low.y, to_high.y)),
                 least(from_low.z, to_high.z));
}

INLINE mask inside(const Box *box, Vector p) {
    return at_most(box->low.x, p.x) & at_most(p.x, box->high.x) & at_most(box->low.y, p.y) &
           at_most(p.y, box->high.y) & at_most(box->low.z, p.z) & at_most(p.z, box->high.z);
}

// Rounding is monotonic, so this never exceeds the squared distance computed to any point in the box.
INLINE real squared_gap(const Box *box, Vector p) {
    return length_squared(minus(p, vector_of(least(most(p.x, box->low.x), box->high.x),
                                             least(most(p.y, box->low.y), box->high.y),
                                             least(most(p.z, box->low.z), box->high.z))));
}

// An item's birds may span the end of one row of cells and the start of another, far away: each part gets a
// box.
typedef struct {
    Box first, rest;
    bool two;
} Boxes;

INLINE Boxes boxes_around(Vector centre, real radius, float cell) {
    mask first_row =
        below(most(magnitude(centre.y - lane_of(centre.y, 0)), magnitude(centre.z - lane_of(centre.z, 0))),
              splat(1.02f * cell)) &
        below(splat(lane_of(centre.x, 0) - cell), centre.x);
    Boxes boxes;
    boxes.two = any_lane(unless(first_row));
    boxes.first = boxes.rest = box_around(first_row, centre, radius);
    if (boxes.two) boxes.rest = box_around(unless(first_row), centre, radius);
    return boxes;
}

#endif
#endif
