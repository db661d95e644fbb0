// The layout of the cell list. A metric model sums over neighbours in the order of their keys, so its layout
// is part of every released flight, and must not change.
//
// The grid is a spatial hash, with a fixed number of keys for each bird and no bounds. Distant cells share
// keys, which costs a few more candidates but never loses a neighbour. A straggler, or a flock that splits,
// therefore changes nothing here.
#include "engine/grid.h"

#include <math.h>
#include <stdlib.h>

#define CELL_MARGIN 1.01    // Cells are this much wider than the cut-off, to allow for rounding.
#define FARTHEST_CELL 65536 // Birds beyond this cell share the outermost one.
#define LAYER_STRIDES 12    // This many strides between layers are compared.
#define MIN_KEYS 1024
#define MAX_WRAPPED_CELLS 8192
#define GOLDEN_SHARE 0.3819660113 // The golden section spreads successive layers evenly among the keys.

// The largest flock then has 2^28 keys, and the stencil's offsets, of up to twice that, fit an int.
_Static_assert(ID_BITS <= 26, "keys and their offsets fit an int");

uint32_t key_count(uint32_t birds) {
    uint32_t keys = MIN_KEYS;
    while (keys < 2.5 * birds) keys *= 2;
    return keys;
}

// Plans one axis of the grid. Returns the number of cells across the box, or 0 in an open world.
static double plan_axis(const World *world, uint32_t axis, double cell, Grid *grid) {
    double fine = axis == 0 ? FINE_CELLS : 1, size = world->size[axis];
    if (axis >= world->dimensions) return 1;
    if (world->boundary == BOUNDARY_WRAP) {
        double cells = fine * fmin(fmax(floor(size / cell), 1), MAX_WRAPPED_CELLS);
        grid->cells_per_metre[axis] = (float)(cells / size);
        grid->centre_cell[axis] = (float)(cells / 2);
        grid->highest_cell[axis] = (float)(cells - 0.02);
        return cells;
    }
    grid->cells_per_metre[axis] = (float)(fine / cell);
    grid->highest_cell[axis] = (float)(fine * FARTHEST_CELL);
    grid->lowest_cell[axis] = -grid->highest_cell[axis];
    return world->boundary == BOUNDARY_WALLS ? fine * (ceil(size / cell) + 2) : 0;
}

static int by_keys(const void *a, const void *b) {
    return (((const Offset *)a)->keys > ((const Offset *)b)->keys) -
           (((const Offset *)a)->keys < ((const Offset *)b)->keys);
}

// Lists the moves from a cell to the adjoining rows along one axis. Along x, a run already covers the
// adjoining cells.
static uint32_t moves_along(const World *world, uint32_t axis, double cells, bool across_faces,
                            Offset moves[5]) {
    uint32_t count = 0;
    moves[count++] = (Offset){0, 0};
    if (axis >= world->dimensions) return count;
    if (axis > 0) {
        moves[count++] = (Offset){-1, 0};
        moves[count++] = (Offset){1, 0};
    }
    if (across_faces) {
        int span = (int)cells - (axis > 0);
        moves[count++] = (Offset){span, 1U << (2 * axis)};
        moves[count++] = (Offset){-span, 2U << (2 * axis)};
    }
    return count;
}

// Lists the stencil. Keys count modulo their number, so each move is listed at every multiple that can land
// among them.
static uint32_t list_offsets(const World *world, const Grid *grid, const double cells[3], uint32_t faces,
                             Offset *offsets) {
    Offset x[5], y[5], z[5];
    uint32_t along_x = moves_along(world, 0, cells[0], faces & X_FACES, x),
             along_y = moves_along(world, 1, cells[1], faces & Y_FACES, y);
    uint32_t along_z = moves_along(world, 2, cells[2], faces & Z_FACES, z), count = 0;
    int keys = (int)grid->key_mask + 1;
    for (uint32_t i = 0; i < along_x * along_y * along_z; i++) {
        Offset a = x[i % along_x], b = y[i / along_x % along_y], c = z[i / along_x / along_y];
        int move = (int)(((uint32_t)a.keys + (uint32_t)b.keys * grid->stride[1] +
                          (uint32_t)c.keys * grid->stride[2]) &
                         grid->key_mask);
        for (int offset = move - 2 * keys; offset <= keys + FINE_CELLS; offset += keys)
            if (offset >= -keys - FINE_CELLS)
                offsets[count++] = (Offset){offset, a.faces | b.faces | c.faces};
    }
    qsort(offsets, count, sizeof *offsets, by_keys);
    return count;
}

// Returns the least squared distance, in cut-offs, between two cells that share a key.
static double closest_collision(const Grid *grid, uint32_t layer_stride) {
    uint32_t half = (grid->key_mask + 1) / 2;
    int reach = (int)cbrt(half);
    double closest = INFINITY;
    for (int z = 0; z <= reach; z++) {
        for (int y = z ? -reach : 1; y <= reach; y++) {
            uint32_t key =
                ((uint32_t)y * grid->stride[1] + (uint32_t)z * layer_stride + half) & grid->key_mask;
            double x = ((double)key - half) / FINE_CELLS;
            double squared = x * x + y * y + z * z;
            if (squared < closest) closest = squared; // With fmin here, GCC 12 for ARM crashes.
        }
    }
    return closest;
}

// Puts adjoining layers of cells only a few rows apart, so that a bird's neighbours in them are still in the
// cache. Of several such strides it takes the one whose collisions are farthest apart.
static void bring_layers_together(Grid *grid) {
    double least = 0.15 * cbrt(grid->key_mask + 1.0) * grid->stride[1], best = 0;
    for (int i = 0; i < LAYER_STRIDES; i++) {
        uint32_t stride = (uint32_t)(least * exp2((double)i / LAYER_STRIDES)) | 1;
        double closest = closest_collision(grid, stride);
        if (closest <= best) continue;
        best = closest;
        grid->stride[2] = stride;
    }
}

void plan_grid(const World *world, uint32_t birds, float cutoff, bool all_pairs, bool any_order, Grid *grid,
               Offset offsets[MAX_OFFSETS]) {
    uint32_t keys = key_count(birds);
    *grid = (Grid){.key_mask = keys - 1, .cutoff = cutoff, .all_pairs = all_pairs, .stride = {1}};
    double cells[3];
    for (uint32_t axis = 0; axis < 3; axis++)
        cells[axis] = plan_axis(world, axis, cutoff * CELL_MARGIN, grid);

    if (cells[0] > 0 && cells[0] * cells[1] * cells[2] <= keys) {
        grid->stride[1] = (uint32_t)cells[0];
        grid->stride[2] = (uint32_t)(cells[0] * cells[1]);
    } else {
        // Rows of one layer stay close in memory, and are long enough for most flocks.
        grid->stride[1] = (uint32_t)(1.9 * sqrt(keys)) | 1;
        grid->stride[2] = (uint32_t)(GOLDEN_SHARE * keys) | 1;
    }

    if (any_order && world->dimensions == 3 && world->boundary != BOUNDARY_WRAP) bring_layers_together(grid);
    if (all_pairs) {
        offsets[0] = offsets[1] = (Offset){0, 0};
        grid->inner_offsets = grid->face_offsets = 1;
        return;
    }
    grid->inner_offsets = list_offsets(world, grid, cells, 0, offsets);
    if (world->boundary != BOUNDARY_WRAP) return;
    grid->x_face_offsets = list_offsets(world, grid, cells, X_FACES, offsets + grid->inner_offsets);
    grid->face_offsets =
        list_offsets(world, grid, cells, ~0U, offsets + grid->inner_offsets + grid->x_face_offsets);
}
