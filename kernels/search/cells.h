// From a position to its cell, and from a cell to its key and its block.
#ifndef KERNELS_SEARCH_CELLS_H
#define KERNELS_SEARCH_CELLS_H
#include "../job.h"

INLINE real from_grid_origin(const Task *task, uint axis, real coordinate) {
    return task->job->grid.follows_flock ? coordinate - task->flock->outline[axis] : coordinate;
}

INLINE real cell_along(const Task *task, uint axis, real coordinate) {
    const Grid *grid = &task->job->grid;
    return clamped(from_grid_origin(task, axis, coordinate) * grid->cells_per_metre[axis] +
                       grid->centre_cell[axis],
                   grid->lowest_cell[axis], grid->highest_cell[axis]);
}

INLINE Vector cell_of(const Task *task, Vector position) {
    return vector_of(cell_along(task, 0, position.x), cell_along(task, 1, position.y),
                     cell_along(task, 2, position.z));
}

INLINE whole key_of(const Grid *grid, Vector cell) {
    return (floor_whole(cell.x) + floor_whole(cell.y) * grid->stride[1] +
            floor_whole(cell.z) * grid->stride[2]) &
           grid->key_mask;
}

// A block is 8 cells each way. One that holds a bird has this step's stamp, in a table of one byte a key.
// Blocks share entries and old stamps come round again, so a stamp may be wrong, but its absence never is.
#define BLOCK_SHIFT 3
#define BLOCK_SHIFT_X 5

// A macro, since it serves both lanes and single cells.
#define BLOCK_OF(grid, x, y, z)                                                   \
    ((((x) >> BLOCK_SHIFT_X) * 0x9e3779b1U + ((y) >> BLOCK_SHIFT) * 0x85ebca6bU + \
      ((z) >> BLOCK_SHIFT) * 0xc2b2ae35U) &                                       \
     (grid)->key_mask)

INLINE uchar stamp_now(const Task *task) { return (uchar)(task->job->pass | 0x80U); }

// The keys of an item's birds, whose blocks it stamps. Lanes past the last bird get NO_BIRD.
INLINE whole key_birds(const Task *task, uint item) {
    const Grid *grid = &task->job->grid;
    Vector cell = cell_of(task, load_vector(task, task->state, FIELD_POSITION, item * LANES));
    if (grid->has_blocks) {
        whole block = BLOCK_OF(grid, floor_whole(cell.x), floor_whole(cell.y), floor_whole(cell.z));
        for (uint lane = 0; lane < LANES; lane++)
            stamp(task->blocks + whole_lane_of(block, lane), stamp_now(task));
    }
    return pick_whole(occupied(task, item * LANES), key_of(grid, cell), splat_whole(NO_BIRD));
}

#endif
