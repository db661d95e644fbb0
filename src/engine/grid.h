// The layout of the cell list: the size of its cells, their keys, and the stencil of adjoining cells.
#ifndef ENGINE_GRID_H
#define ENGINE_GRID_H
#include "scene/model.h"

#define MAX_OFFSETS 448 // The three stencils have 9, 27 and 75 moves, with up to four offsets each.

uint32_t key_count(uint32_t birds);

// Plans the grid. The result depends only on the arguments, so a metric model flies the same wherever it is
// resumed. With `any_order`, as for the k nearest, the order of the keys is free.
void plan_grid(const World *world, uint32_t birds, float cutoff, bool all_pairs, bool any_order, Grid *grid,
               Offset offsets[MAX_OFFSETS]);

#endif
