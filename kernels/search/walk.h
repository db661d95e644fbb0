// The walk over every candidate within the grid's reach of an item's birds.
//
// The lanes hold birds with consecutive keys, so each offset in the table names one run of slots for all of
// them. Runs come in rising order and never overlap: a bird meets each neighbour once, in slot order,
// whatever the width. Runs also hold birds that are too far, and the bird itself; the rule's own test
// decides.
#ifndef KERNELS_SEARCH_WALK_H
#define KERNELS_SEARCH_WALK_H
#include "cells.h"
#include "cull_boxes.h"
#include "pairs.h"

typedef struct {
    uint begin, end; // the present run of slots
    uint entry, last_entry;
    int first_key, past_key;
    uint faces; // the wrapped faces that these birds are near: two bits an axis
    uint candidates;
    uint own_keys[2]; // of the first lane and the last
} Walk;

INLINE uint faces_along(const Grid *grid, uint axis, real cell, float depth) {
    return (any_lane(below(cell, splat(depth))) ? 1U : 0U) << (2 * axis) |
           (any_lane(below(splat(grid->highest_cell[axis] - depth), cell)) ? 2U : 0U) << (2 * axis);
}

INLINE Walk start_walk(const Task *task, Vector position) {
    const Grid *grid = &task->job->grid;
    Vector cell = cell_of(task, position);
    whole key = key_of(grid, cell);
    Walk walk = {
        0, 0, 0, grid->inner_offsets, 0, 0, 0, 0, {whole_lane_of(key, 0), whole_lane_of(key, LANES - 1)}};
    walk.first_key = (int)walk.own_keys[0] - FINE_CELLS;
    walk.past_key = (int)walk.own_keys[1] + FINE_CELLS + 1;
    if (world_wraps(task)) {
        walk.faces = faces_along(grid, 0, cell.x, FINE_CELLS) | faces_along(grid, 1, cell.y, 1.0f);
        if (task->job->world.dimensions == 3) walk.faces |= faces_along(grid, 2, cell.z, 1.0f);
        if (grid->all_pairs) walk.faces = ~0U;
    }
    if (walk.faces) {
        walk.entry = grid->inner_offsets + (walk.faces > X_FACES ? grid->x_face_offsets : 0);
        walk.last_entry = walk.entry + (walk.faces > X_FACES ? grid->face_offsets : grid->x_face_offsets);
    }
    if (grid->all_pairs) {
        walk.first_key = -(1 << 29);
        walk.past_key = 1 << 29;
    }
    return walk;
}

INLINE bool next_run(const Task *task, Walk *walk) {
    int keys = (int)task->job->grid.key_mask + 1;
    Offset offset;
    do {
        if (walk->entry == walk->last_entry) return false;
        offset = task->offsets[walk->entry++];
        if (walk->first_key + offset.keys >= keys) return false;
    } while (walk->past_key + offset.keys <= 0 || (offset.faces & ~walk->faces));
    int from = walk->first_key + offset.keys, to = walk->past_key + offset.keys;
    walk->begin = larger(task->cell_start[from > 0 ? from : 0], walk->end);
    walk->end = larger(task->cell_start[to < keys ? to : keys], walk->end);
    // The next items will walk on from where this run ends.
    PREFETCH(task->cell_start + to + 2 * WIDEST_LANES);
    UNROLL
    for (uint axis = 0; axis < 3; axis++)
        PREFETCH(field_of(task, task->sorted, axis) + walk->end + WIDEST_LANES);
    return true;
}

#ifdef GPU_PATH
// Where, in the present run, the walk reaches its n-th candidate; one of the run's ends if that lies outside
// it.
INLINE uint slot_counted(const Walk *walk, uint n) {
    if (n == NO_BIRD) return walk->end;
    return walk->begin + smaller(sub_sat(n, walk->candidates), walk->end - walk->begin);
}
#endif

INLINE mask is_on_spot(const Bird *bird, Vector there) {
    Vector here = bird->position;
    return equal(here.x, there.x) & equal(here.y, there.y) & equal(here.z, there.z);
}

#if LANES > 1
#ifdef PACKED_LANES
// Where a processor can pack lanes cheaply, it pays to drop first the candidates
// that are out of reach of every lane.
#define SHORTLIST 512

// The image of a point, in a wrapped world, that lies nearest to a box.
INLINE Vector image_beside(const Task *task, const Box *box, Vector position) {
    Vector centre = scaled(plus(box->low, box->high), 0.5f);
    return plus(centre, offset_between(task, true, centre, position));
}

// Lists more of the walk's candidates, in order; returns 0 when none is left.
INLINE uint next_shortlist(const Task *task, Walk *walk, const Boxes *boxes, uint *list) {
    float reach = task->job->grid.reach;
    if (walk->faces)
        reach += 1e-6f * (task->job->world.size[0] + task->job->world.size[1] +
                          task->job->world.size[2]); // images are rounded
    real farthest = splat(task->job->grid.all_pairs ? FAR_AWAY : reach * reach);
    uint count = 0;
    do {
        for (; walk->begin < walk->end; walk->begin += LANES) {
            if (count > SHORTLIST - LANES) return count;
            Vector position = vector_of(load(field_of(task, task->sorted, 0) + walk->begin),
                                        load(field_of(task, task->sorted, 1) + walk->begin),
                                        load(field_of(task, task->sorted, 2) + walk->begin));
            real gap = squared_gap(&boxes->first,
                                   walk->faces ? image_beside(task, &boxes->first, position) : position);
            if (boxes->two)
                gap = least(gap,
                            squared_gap(&boxes->rest,
                                        walk->faces ? image_beside(task, &boxes->rest, position) : position));
            whole slots = lane_numbers() + walk->begin;
            uint kept = append_slots(list + count,
                                     at_most(gap, farthest) & whole_below(slots, splat_whole(walk->end)),
                                     walk->begin);
            count += kept;
            walk->candidates += kept;
        }
    } while (next_run(task, walk));
    return count;
}

#define FOR_CANDIDATES(other, task, walk, position)                                    \
    Boxes walk##_boxes = boxes_around(position, splat(0.0f), (task)->job->grid.reach); \
    for (uint listed[SHORTLIST + 1], listed_count;                                     \
         (listed_count = next_shortlist(task, &(walk), &walk##_boxes, listed)) > 0;)   \
        for (uint at = 0, other = listed[0]; at < listed_count; other = listed[++at])
#else
#define FOR_CANDIDATES(other, task, walk, position)                                 \
    for (; next_run(task, &(walk)); (walk).candidates += (walk).end - (walk).begin) \
        for (uint other = (walk).begin; other < (walk).end; other++)
#endif

// The birds that share their very spot with another. Such birds share a cell, and so lie side by side. Birds
// whose distance only rounds to zero, as across a wrapped face, need not, so they do not count.
INLINE mask is_coincident(const Task *task, const Bird *bird, const Walk *walk) {
    uint begin = task->cell_start[walk->own_keys[0]], end = task->cell_start[walk->own_keys[1] + 1];
    real same_x = splat(0.0f), same_spot = same_x;
    for (uint other = begin; other < end; other++)
        same_x = added_where(equal(bird->position.x, splat(task->sorted[other])), same_x, splat(1.0f));
    if (any_lane(below(splat(1.0f), same_x)))
        for (uint other = begin; other < end; other++)
            same_spot = added_where(is_on_spot(bird, broadcast_vector(task, RECORD_POSITION, other)),
                                    same_spot, splat(1.0f));
    return below(splat(1.0f), same_spot);
}
#endif

#endif
