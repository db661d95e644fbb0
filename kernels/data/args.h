// The arguments of a kernel.
#ifndef KERNELS_DATA_ARGS_H
#define KERNELS_DATA_ARGS_H
#include "density.h"
#include "direction.h"
#include "flock.h"
#include "grid.h"
#include "view.h"
#include "world.h"

#define RULE_WORDS 512      // A model's parameters take at most this many words.
#define TIME_PARAM_WORDS 16 // Its time-dependent parameters take at most this many.

// The step parameters, which every kernel receives by value.
typedef struct {
    uint birds, fields; // The numbers of birds in the air, and of fields in their state.
    uint joined;        // The birds with lower ids have joined the flock, and count in its moments.
    uint stride;        // The length of one field's array.
    uint packed_field;  // The model's own field that is copied into each record for neighbours to read, or 0.
    uint push_field;    // The field that holds the push of the density field or of the sheets, or 0.
    uint seed, step;
    uint stages;          // A step is `stages` passes over the birds: one, or four for Runge-Kutta.
    uint pass;            // The number of passes so far. It may wrap, as only its low bits are used.
    uint is_initial;      // If set, the flock has just been placed, so the camera's filters start again.
    uint sample_mask;     // Items whose index has none of these bits report the search's cost.
    float dt, inverse_dt; // The time step in s, and its reciprocal.
    float per_bird;       // The reciprocal of the number of birds in the moments, or 0 if there is none.
    uint searched;        // If set, this pass updates the neighbour list.
    float radius_growth;  // A bird's first guess at its search radius is the last radius times this.
    uint tile_cells;      // Each item of the sort handles this many cells.
    uint reduces;    // If set, this launch also sums the birds for the reduction. Only the GPU path does so.
    uint packs_next; // If set, this pass also writes the next pass's records, into the buffer `scratch`.
    // If set, the last pass wrote these records, and the model's own fields are still in `state`.
    uint is_prepacked;
    uint given_fields; // The user has given this many fields at the start, which a rule must leave alone.
    uint grid_stride; // The work-items in a grid-stride loop over a list whose length the host does not know.
    Slice slice;
    Search search;
    Grid grid;
    World world;
    Direction direction;
    Density density;
    Sheets sheets;
    uint time_params[TIME_PARAM_WORDS]; // The model's time-dependent parameters, which the host computes.
} StepParams;

// Returns which pass of its step this is, from 0.
INLINE uint stage_of(const StepParams *params) { return params->pass & (params->stages - 1); }

// The list of device buffers, as X(type, name).
//   state                      the birds between steps
//   records, sorted            the birds in cell order during a step (search/records.h)
//   neighbours                 the neighbour list: the slot of each bird's nearest, second nearest, and so on
//   rule                       the model's parameters
//   carried                    partial sums between the slices of a pass
//   scratch                    the sort's arrays (search/cells.h), and then the next pass's records
//   cell_count, cell_start     the number of birds in each cell, and its prefix sum
//   offsets, blocks            the stencil, and the marks on occupied blocks of cells
//   density_counts, potential  the grids of the density field (world/density.cl), or the cells of the sheets
//   sampled                    the camera's sample of the birds
//   poses                      the birds' attitudes before the last step, for slow motion (draw/glide.h)
//   sprites to pixels          the stages of a picture (draw/view.h)
// clang-format off
#define BUFFERS(X) \
    X(GLOBAL float, state) X(GLOBAL float, sorted) X(GLOBAL float, neighbour_stats) X(CONSTANT uint, rule) \
    X(GLOBAL uint, records) X(GLOBAL uint, neighbours) X(GLOBAL uint, carried) X(GLOBAL uint, cell_count) \
    X(GLOBAL uint, scratch) X(GLOBAL uint, cell_start) \
    X(GLOBAL Offset, offsets) X(GLOBAL uchar, blocks) X(GLOBAL Flock, flock) X(GLOBAL Counters, counters) \
    X(GLOBAL Predator, predators) X(GLOBAL PredatorState, predator_states) X(GLOBAL Obstacle, obstacles) X(GLOBAL uint, shape_targets) \
    X(GLOBAL uint, density_counts) X(GLOBAL float, potential) \
    X(GLOBAL Kinematics, sampled) X(GLOBAL float, poses) X(GLOBAL float, sprites) X(GLOBAL uint, large_sprites) X(GLOBAL uint, depth) \
    X(GLOBAL uint, reflection) X(GLOBAL float, sky) X(GLOBAL uint, pixels)
// clang-format on

// The arguments of one launch. A buffer is set only if the kernel's row in list.h asks for it.
typedef struct {
#ifdef GPU_PATH
    // These are copies, because Mesa's compiler puts whatever a stored pointer points to in scratch memory.
    StepParams params[1];
    View view[1];
#else
    const StepParams *params;
    const View *view;
#endif
#define MEMBER(type, name) type *name;
    BUFFERS(MEMBER)
#undef MEMBER
#ifdef GPU_PATH
    __local uint *group_sums; // The work-group's share of the reduction, in a kernel that moves birds.
#endif
} KernelArgs;

// Declares a kernel. It is called once for each item, which is LANES consecutive birds unless the kernel says
// otherwise.
#define KERNEL(name) INLINE void name(const KernelArgs *args, uint item)

#endif
