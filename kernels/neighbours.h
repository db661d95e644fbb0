// The walk over every candidate within the grid's reach of an item's birds.
//
// The lanes hold birds with consecutive keys, so each offset in the table names one run of slots for all of
// them. Runs come in rising order and never overlap: a bird meets each neighbour once, in slot order,
// whatever the width. Runs also hold birds that are too far, and the bird itself; the rule's own test
// decides.
#ifndef KERNELS_NEIGHBOURS_H
#define KERNELS_NEIGHBOURS_H
#include "bin.cl"

typedef struct {
    uint begin, end; // the present run of slots
    uint entry, last_entry;
    int first_key, past_key;
    uint faces; // the wrapped faces that these birds are near: two bits an axis
    uint candidates;
} Walk;

INLINE uint faces_along(const Grid *grid, uint axis, real cell, float depth) {
    return (any_lane(below(cell, splat(depth))) ? 1U : 0U) << (2 * axis) |
           (any_lane(below(splat(grid->highest_cell[axis] - depth), cell)) ? 2U : 0U) << (2 * axis);
}

INLINE Walk start_walk(const Task *task, Vector position) {
    const Grid *grid = &task->job->grid;
    Vector cell = cell_of(grid, position);
    whole key = key_of(grid, cell);
    Walk walk = {0, 0, 0, grid->inner_offsets, 0, 0, 0, 0};
    walk.first_key = (int)whole_lane_of(key, 0) - FINE_CELLS;
    walk.past_key = (int)whole_lane_of(key, LANES - 1) + FINE_CELLS + 1;
    if (task->job->world.boundary == BOUNDARY_WRAP) {
        walk.faces = faces_along(grid, 0, cell.x, FINE_CELLS) | faces_along(grid, 1, cell.y, 1.0f);
        if (task->job->world.dimensions == 3) walk.faces |= faces_along(grid, 2, cell.z, 1.0f);
        if (grid->all_pairs) walk.faces = ~0U;
    }
    if (walk.faces) {
        walk.entry = grid->inner_offsets;
        walk.last_entry = grid->inner_offsets + grid->face_offsets;
    }
    if (grid->all_pairs) {
        walk.first_key = -(1 << 29);
        walk.past_key = 1 << 29;
    }
    return walk;
}

INLINE bool next_run(const Task *task, Walk *walk) {
    int keys = (int)task->job->grid.key_mask + 1;
    while (walk->entry < walk->last_entry) {
        Offset offset = task->offsets[walk->entry++];
        int from = walk->first_key + offset.keys, to = walk->past_key + offset.keys;
        if (from >= keys) break;
        if (to <= 0 || (offset.faces & ~walk->faces)) continue;
        walk->begin = larger(task->cell_start[from > 0 ? from : 0], walk->end);
        walk->end = larger(task->cell_start[to < keys ? to : keys], walk->end);
        walk->candidates += walk->end - walk->begin;
        return true;
    }
    return false;
}

#define FOR_CANDIDATES(other, task, walk) \
    while (next_run(task, &(walk)))       \
        for (uint other = (walk).begin; other < (walk).end; other++)

INLINE real nearest_image(real offset, float size) {
    return pick(below(splat(0.5f * size), magnitude(offset)), offset - with_sign_of(splat(size), offset),
                offset);
}

INLINE Vector offset_between(const Task *task, bool wraps, Vector from, Vector to) {
    Vector offset = minus(to, from);
    if (!wraps) return offset;
    const World *world = &task->job->world;
    return vector_of(nearest_image(offset.x, world->size[0]), nearest_image(offset.y, world->size[1]),
                     nearest_image(offset.z, world->size[2]));
}

INLINE Vector offset_to(const Task *task, const Walk *walk, Vector position, uint other) {
    return offset_between(task, walk->faces != 0, position, broadcast_vector(task, FIELD_POSITION, other));
}

INLINE mask is_self(const Bird *bird, uint other) {
    return whole_equal(lane_numbers() + bird->slot, splat_whole(other));
}

INLINE bool is_sampled(const Task *task, const Bird *bird) {
    return ((bird->slot / LANES) & task->job->sample_mask) == 0;
}

// Ends every neighbour pass: `count` neighbours lay within a squared distance, out of `pairs` tried by the
// whole item.
INLINE void record_search(const Task *task, const Bird *bird, real count, real reach_squared, ulong pairs) {
    real inverse = inverse_root(most(reach_squared, splat(1e-12f)));
    real per_volume =
        inverse * inverse * (task->job->world.dimensions == 3 ? inverse * 0.238732f : splat(0.318310f));
    store_field(task, task->force, FORCE_NEIGHBOURS, bird->slot, count);
    store_field(task, task->force, FORCE_DENSITY, bird->slot, count * per_volume);
    if (!is_sampled(task, bird)) return;
    add_wide(task->tally->candidates, pairs);
    add_atomically(&task->tally->sampled_birds, LANES);
}

#endif
