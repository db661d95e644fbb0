// Axis-aligned bounding boxes around an item's birds, against which a vector of candidates is culled at once.
#ifndef KERNELS_SEARCH_CULL_BOXES_H
#define KERNELS_SEARCH_CULL_BOXES_H
#include "../lanes/vector.h"
#if LANES > 1

#define FAR_AWAY 1e38f

typedef struct {
    Vector low, high; // The corners, which are the same in every lane.
} Box;

INLINE Box box_around(mask lanes, Vector centre, real radius) {
    Vector corner = vector_of(radius, radius, radius), far = uniform_vector(FAR_AWAY, FAR_AWAY, FAR_AWAY);
    Vector low = select_vector(lanes, minus(centre, corner), far);
    Vector high = select_vector(lanes, minus(scaled(centre, -1.0f), corner), far);
    Box box = {uniform_vector(lowest_lane(low.x), lowest_lane(low.y), lowest_lane(low.z)),
               uniform_vector(-lowest_lane(high.x), -lowest_lane(high.y), -lowest_lane(high.z))};
    return box;
}

// Returns how far inside the box a point is, in m. It is negative outside.
INLINE real depth_in(const Box *box, Vector p) {
    Vector from_low = minus(p, box->low), to_high = minus(box->high, p);
    return min_real(min_real(min_real(from_low.x, to_high.x), min_real(from_low.y, to_high.y)),
                    min_real(from_low.z, to_high.z));
}

INLINE mask inside(const Box *box, Vector p) {
    return less_equal(box->low.x, p.x) & less_equal(p.x, box->high.x) & less_equal(box->low.y, p.y) &
           less_equal(p.y, box->high.y) & less_equal(box->low.z, p.z) & less_equal(p.z, box->high.z);
}

// Returns the squared distance from a point to the box. Rounding is monotonic, so this never exceeds the
// squared distance computed to any point in the box.
INLINE real squared_gap(const Box *box, Vector p) {
    return length_squared(minus(p, vector_of(min_real(max_real(p.x, box->low.x), box->high.x),
                                             min_real(max_real(p.y, box->low.y), box->high.y),
                                             min_real(max_real(p.z, box->low.z), box->high.z))));
}

// The one or two boxes of an item. Its birds may lie at the end of one row of cells and at the start of
// another, far away, and then each part gets a box.
typedef struct {
    Box first, rest;
    bool two;
} Boxes;

INLINE Boxes boxes_around(Vector centre, real radius, float cell) {
    mask first_row =
        less(max_real(abs_real(centre.y - lane_of(centre.y, 0)), abs_real(centre.z - lane_of(centre.z, 0))),
             splat(1.02f * cell)) &
        less(splat(lane_of(centre.x, 0) - cell), centre.x);
    Boxes boxes;
    boxes.two = any_lane(not_mask(first_row));
    boxes.first = boxes.rest = box_around(first_row, centre, radius);
    if (boxes.two) boxes.rest = box_around(not_mask(first_row), centre, radius);
    return boxes;
}

#endif
#endif
