// The spatial hash, which maps a position to its cell's key.
#ifndef KERNELS_SEARCH_CELLS_H
#define KERNELS_SEARCH_CELLS_H
#include "../data/access.h"

// The sort's three arrays: each bird's key, its rank within its cell, and for each sorted slot the slot that
// its bird came from.
#define SORT_ARRAYS 3
INLINE GLOBAL uint *sort_keys(const KernelArgs *args) { return args->scratch; }
INLINE GLOBAL uint *sort_ranks(const KernelArgs *args) { return args->scratch + args->params->stride; }
INLINE GLOBAL uint *sort_sources(const KernelArgs *args) { return args->scratch + 2 * args->params->stride; }

INLINE real from_grid_origin(const KernelArgs *args, uint axis, real coordinate) {
    return args->params->grid.follows_flock ? coordinate - args->flock->moments[axis] : coordinate;
}

INLINE real cell_along(const KernelArgs *args, uint axis, real coordinate) {
    const Grid *grid = &args->params->grid;
    return clamped(from_grid_origin(args, axis, coordinate) * grid->cells_per_metre[axis] +
                       grid->centre_cell[axis],
                   grid->lowest_cell[axis], grid->highest_cell[axis]);
}

INLINE Vector cell_of(const KernelArgs *args, Vector position) {
    return vector_of(cell_along(args, 0, position.x), cell_along(args, 1, position.y),
                     cell_along(args, 2, position.z));
}

INLINE wide_uint key_of(const Grid *grid, Vector cell) {
    return (floor_to_int(cell.x) + floor_to_int(cell.y) * grid->stride[1] +
            floor_to_int(cell.z) * grid->stride[2]) &
           grid->key_mask;
}

// Blocks are a coarse level of the grid, eight cut-offs wide, which lets a wide search skip empty space. An
// occupied block is marked with this pass's stamp in a hash table of bytes. Collisions and old stamps can
// make an empty block look occupied, but never the reverse.
#define BLOCK_SHIFT 3
#define BLOCK_SHIFT_X 5

// Returns a block's index in the table. It is a macro, since it serves both vectors and scalars.
#define BLOCK_OF(grid, x, y, z)                                                   \
    ((((x) >> BLOCK_SHIFT_X) * 0x9e3779b1U + ((y) >> BLOCK_SHIFT) * 0x85ebca6bU + \
      ((z) >> BLOCK_SHIFT) * 0xc2b2ae35U) &                                       \
     (grid)->key_mask)

INLINE uchar stamp_now(const KernelArgs *args) { return (uchar)(args->params->pass | 0x80U); }

// Returns the keys of an item's birds, and marks their blocks. Lanes past the last bird get NO_BIRD.
INLINE wide_uint key_birds(const KernelArgs *args, uint item) {
    const Grid *grid = &args->params->grid;
    Vector cell = cell_of(args, load_vector(args, args->state, FIELD_POSITION, item * LANES));
    if (grid->has_blocks) {
        wide_uint block = BLOCK_OF(grid, floor_to_int(cell.x), floor_to_int(cell.y), floor_to_int(cell.z));
        for (uint lane = 0; lane < LANES; lane++)
            store_stamp(args->blocks + uint_lane_of(block, lane), stamp_now(args));
    }
    return select_uint(occupied(args, item * LANES), key_of(grid, cell), splat_uint(NO_BIRD));
}

#endif
