// The parameters of the neighbour search, which uses a cell list on a hashed uniform grid.
#ifndef KERNELS_DATA_GRID_H
#define KERNELS_DATA_GRID_H
#include "birds.h"

#define FINE_CELLS 4   // Cells are this many times narrower along x, which shortens each run of candidates.
#define MAX_TILES 1024 // The sort cuts the keys into at most this many tiles.
#define MAX_NEAREST 32 // A bird can interact with at most this many nearest neighbours.

// The grid of the cell list. A cell's key is x + y * stride[1] + z * stride[2], modulo the number of keys.
// The grid therefore has no edge, and the keys of adjoining cells always differ by the same few offsets.
typedef struct {
    float cells_per_metre[3];
    float centre_cell[3];                  // The origin has these cell coordinates.
    float lowest_cell[3], highest_cell[3]; // Cell coordinates are clamped to this range.
    uint stride[3];
    uint key_mask; // The number of keys, a power of two, minus one.
    float cutoff;  // The adjoining cells hold every bird within this distance, in m.
    // The table of offsets has three parts, with these lengths. They serve birds that are far from any
    // periodic face, birds that are near the faces along x only, and all other birds.
    uint inner_offsets, x_face_offsets, face_offsets;
    uint all_pairs; // If set, every bird is a candidate of every other.
    // If set, cell coordinates count from the flock's centroid. Birds then change cell less often, and cells
    // can be very small.
    uint follows_flock;
    // If set, the sort marks the occupied blocks of cells, because some birds must search far beyond the
    // cut-off.
    uint has_blocks;
} Grid;

// The faces of a periodic box, as masks with two bits for each axis.
enum { X_FACES = 3, Y_FACES = 12, Z_FACES = 48 };

// One entry of the stencil: the way from a cell to an adjoining row of cells.
typedef struct {
    int keys;   // The difference between the two keys.
    uint faces; // The entry applies only to birds near all of these periodic faces.
} Offset;

// Which birds count as neighbours.
typedef struct {
    float distance; // The interaction radius, in m.
    // Only this many nearest birds count (topological distance). With 0, all within the radius count.
    uint nearest;
    // If set, the model reads only offsets, so birds at one position are interchangeable.
    uint any_coincident;
} Search;

// The range of each bird's candidates that one launch handles, counted in the order of the search. A pass
// that would outlast a GPU's watchdog is cut into such slices.
typedef struct {
    uint from, to; // In the last slice, `to` is NO_BIRD.
} Slice;

#define FULL_LAUNCH 131072U // This many work-items fill a large GPU.
#define CARRIED_WORDS 72    // A bird carries at most this many words from one slice to the next.

#endif
