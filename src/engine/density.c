// The layout of the density field's grids, and its launches. kernels/world/density.cl has the method.
#include "engine/simulation.h"

// The fine table is at least this many times as large as the flock, so that few of its nodes are used twice.
#define NODES_PER_BIRD 3
#define SMALLEST_TABLE (1U << 16)
#define LARGEST_TABLE (1U << 26)
#define COARSE_TABLE (1U << 14) // The coarse cells grow with the flock, so this need not.
#define BLUR_WEIGHT 64          // The weights of the blur add up to this.

// Nodes share an index if they are a row apart along x, about half as far along y, or about as far along z.
// Each of the last two steps also shifts the others by a golden share, so that a long flock seldom meets
// itself.
static void lay_out(DensityGrid *grid, uint32_t first, uint32_t size, float sampling) {
    uint32_t across = 1;
    while ((uint64_t)across * across * across < 2 * (uint64_t)size) across++;
    float cell = grid->inverse_cell;
    grid->first = first;
    grid->size = size;
    grid->row = across;
    grid->plane = across * (across / 2) + across * 382 / 1000;
    grid->per_count = sampling * cell * cell * cell / (UNITS_PER_BIRD * BLUR_WEIGHT);
}

Density plan_density(const sturnus_simulation *simulation, uint32_t birds) {
    Density density = {0};
    if (!simulation->model.density(simulation->scene, &density)) return (Density){0};
    uint32_t size = SMALLEST_TABLE;
    while (size < NODES_PER_BIRD * birds && size < LARGEST_TABLE) size *= 2;
    lay_out(&density.fine, 0, size, 1);
    lay_out(&density.coarse, size, COARSE_TABLE, COARSE_SAMPLING);
    return density;
}

void update_density(sturnus_simulation *simulation) {
    const DensityGrid *last = &simulation->params.density.coarse;
    if (!last->size) return;
    launch(simulation, KERNEL_count_density, bird_items(simulation));
    launch(simulation, KERNEL_find_potential, items_for(simulation->backend, last->first + last->size));
    launch(simulation, KERNEL_find_density_push, bird_items(simulation));
}
