// The layout and the launches of the density field and of the sheets. The methods are in density.cl and
// sheets.cl, in kernels/world.
#include "engine/simulation.h"

// The fine table is at least this many times as large as the flock, so that few nodes share an entry.
#define NODES_PER_BIRD 3
#define SMALLEST_TABLE (1U << 16)
#define LARGEST_TABLE (1U << 26)
#define COARSE_TABLE (1U << 14) // This size is fixed, since the coarse cells grow with the flock.
#define BIRDS_PER_CELL 128      // An occupied cell of the sheets usually holds at least this many.
#define BLUR_WEIGHT 64          // The weights of the blur add up to this.

// Sets a grid's strides, so that its table covers a box that is half as high as it is wide, and then wraps.
// The z stride is offset by 0.382 of a row, to reduce collisions.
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
    if (!simulation->model.density) return (Density){0};
    Density density = simulation->model.density(simulation->scene);
    uint32_t size = SMALLEST_TABLE;
    while (size < NODES_PER_BIRD * birds && size < LARGEST_TABLE) size *= 2;
    lay_out(&density.fine, 0, size, 1);
    lay_out(&density.coarse, size, COARSE_TABLE, COARSE_SAMPLING);
    return density;
}

Sheets plan_sheets(const sturnus_simulation *simulation, uint32_t birds) {
    if (!simulation->model.sheets) return (Sheets){0};
    Sheets sheets = simulation->model.sheets(simulation->scene);
    sheets.entries = birds + birds / 2 + 1; // Every bird may have a cell to itself.
    sheets.entries_per_hash = (float)sheets.entries * 0x1p-24F;
    // Only the first items have cells to work on, so few are launched. On a GPU each is a work-group.
    sheets.cell_items = on_gpu_path(simulation->backend)
                            ? min_u32(birds, FULL_LAUNCH) / BIRDS_PER_CELL + 1
                            : items_for(simulation->backend, birds / BIRDS_PER_CELL + 1);
    return sheets;
}

static void update_sheets(sturnus_simulation *simulation) {
    uint32_t items = bird_items(simulation), cell_items = simulation->params.sheets.cell_items;
    if (on_gpu_path(simulation->backend)) {
        launch(simulation, KERNEL_sum_cells_in_groups, (items + GROUP_SIZE - 1) / GROUP_SIZE);
        launch(simulation, KERNEL_find_cell_pushes, cell_items);
    } else {
        launch(simulation, KERNEL_sum_cells, items);
        launch(simulation, KERNEL_find_cell_pushes_in_lanes, cell_items);
    }
    launch(simulation, KERNEL_find_sheet_push, items);
}

void update_density(sturnus_simulation *simulation) {
    if (simulation->params.sheets.entries) update_sheets(simulation);
    const DensityGrid *last = &simulation->params.density.coarse;
    if (!last->size) return;
    launch(simulation, KERNEL_count_density,
           on_gpu_path(simulation->backend) ? bird_items(simulation) : 1 + sort_tiles(simulation));
    launch(simulation, KERNEL_find_potential, items_for(simulation->backend, last->first + last->size));
    launch(simulation, KERNEL_find_density_push, bird_items(simulation));
}
