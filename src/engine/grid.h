// Laying out the grid: the size of its cells, how cells map to keys, and the offsets between adjoining cells.
#ifndef CORE_GRID_H
#define CORE_GRID_H
#include "scene/model.h"

#define MOST_OFFSETS 256

uint32_t key_count(uint32_t birds);
// The length of the cell table, with the upper levels of its scan.
size_t cell_table_words(uint32_t birds);
static inline uint32_t tiles_for(uint32_t cells) { return (cells + SCAN_TILE - 1) / SCAN_TILE; }

// Depends on its arguments alone, so a model that sums in slot order gives the same bits wherever it is
// resumed.
void plan_grid(const World *world, uint32_t birds, float reach, bool all_pairs, Grid *grid,
               Offset offsets[MOST_OFFSETS]);

// The reach at which a search for the nearest is cheapest, given how far the birds had to look; 0 if none
// did.
float cheapest_reach(const uint32_t histogram[REACH_BINS], Search search, uint32_t birds, uint32_t dimensions,
                     uint32_t lanes);

#endif
