// The parameters of the density field, which gives a flock its edge. world/density.cl explains the method.
#ifndef KERNELS_DATA_DENSITY_H
#define KERNELS_DATA_DENSITY_H
#include "birds.h"

// A grid with no bounds, stored in a table that wraps. A node's index is x + y row + z plane, modulo the
// size.
typedef struct {
    uint first, size; // The table's place in the buffers, and its length, which is a power of two.
    uint row, plane;
    float inverse_cell; // In 1/m.
    float per_count;    // This turns a blurred count into birds/m^3.
} DensityGrid;

typedef struct {
    DensityGrid fine, coarse; // Their sizes are 0 if there is no field.
    // The strengths of the potential's three terms, as the starling's keys of these names describe them.
    float surface_tension, edge_density, openness, crowding, crowding_density;
} Density;

// The parameters of the sheets, which world/sheets.cl explains.
typedef struct {
    uint entries;           // The length of the hash table, or 0 if there are no sheets.
    float entries_per_hash; // This turns a 24-bit hash into an entry.
    uint cell_items;        // The number of items that share the occupied cells.
    float inverse_cell;     // In 1/m.
    // In m/s^2 for a mean shift of one cell. Next to the tension, it would cost scratch memory on Mesa.
    float pull;
    float anticipation; // In s.
    float tension;      // In the same unit as the pull.
    float pressure;     // The tension falls by this for each bird under the Gaussian.
} Sheets;

#define SHEET_CELL 1.1f              // A cell's width, in standard deviations of the Gaussian.
#define SHEET_INVERSE_VARIANCE 1.21f // The square of that.

#define UNITS_PER_BIRD 64.0f // A bird's weight in the counts, which are in fixed point.
#define COARSE_SAMPLING 4U   // One bird in this many is counted in the coarse grid.

#endif
