// Laying out the grid: the size of its cells, how cells map to keys, and the offsets between adjoining cells.
#ifndef CORE_GRID_H
#define CORE_GRID_H
#include "scene/model.h"

#define MOST_OFFSETS 448 // four for each of the 9, 27 and 75 moves, at most
#define MOST_TILES 1024  // into which the sort cuts the keys

uint32_t key_count(uint32_t birds);

// Depends on its arguments alone, so a model that sums in slot order gives the same bits wherever it is
// resumed.
void plan_grid(const World *world, uint32_t birds, float reach, bool all_pairs, Grid *grid,
               Offset offsets[MOST_OFFSETS]);

#endif
