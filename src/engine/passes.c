// The stages of a step, each as the kernel launches that suit the backend. Nothing here waits for the device.
#include "engine/grid.h"
#include "engine/simulation.h"
#include "kernels/world/flock_sums.h"

#include <math.h>

// The most pairs in one launch. They take a fraction of a second on the weakest GPU, whose watchdog kills a
// longer launch.
#define PAIRS_PER_LAUNCH 1e9
#define ITEMS_PER_UNIT 2048U // One compute unit of a GPU keeps this many work-items in flight.
#define MIN_KEY_RANGES 8U
static const Slice whole_pass = {0, NO_BIRD};

// The sums over the flock then take at most 24 + ID_BITS of their 64 bits.
_Static_assert((int)FRACTION_UNITS <= 1 << 24, "a bird's fraction of a metre is at most 2^24");
_Static_assert((int)FARTHEST_SUMMED <= 1 << 24 && (int)FASTEST_SUMMED * (int)VELOCITY_UNITS <= 1 << 24 &&
                   (int)FARTHEST_SPREAD * (int)FARTHEST_SPREAD * (int)SPREAD_UNITS <= 1 << 24,
               "so is each of its other terms");
_Static_assert(REDUCTION_SPAN < 128 && GROUP_SIZE / SUM_BINS < 128,
               "a partial sum of such terms fits an int");

void plan_passes(sturnus_simulation *simulation) {
    StepParams *params = &simulation->params;
    const Backend *backend = simulation->backend;
    uint32_t keys = key_count(params->birds), owners = MIN_KEY_RANGES;
    while (owners < min_u32(backend->device.compute_units, 64)) owners *= 2;
    params->tile_cells =
        on_gpu_path(backend) ? max_u32(min_u32(keys, 8 * GROUP_SIZE), keys / MAX_TILES) : keys / owners;
    params->grid_stride =
        min_u32(max_u32(backend->device.compute_units, 1) * ITEMS_PER_UNIT, 2 * FULL_LAUNCH);
    params->slice = whole_pass;
    simulation->launch_pairs = PAIRS_PER_LAUNCH;
}

// Returns the number of birds whose pairs fit into one launch.
static uint32_t birds_per_launch(const sturnus_simulation *simulation) {
    uint32_t birds = simulation->params.birds;
    if (simulation->launch_birds) return min_u32(simulation->launch_birds, birds);
    return (uint32_t)fmin(fmax(simulation->launch_pairs / (simulation->candidates + 1), 1), birds);
}

// Launches a kernel that works on pairs. To stay under the GPU's watchdog, the pass is split by birds or, if
// that would leave the GPU under-occupied, by candidates, with the kernel `sliced`.
static void launch_pairs(sturnus_simulation *simulation, Kernel unsliced, Kernel sliced) {
    Backend *backend = simulation->backend;
    StepParams *params = &simulation->params;
    uint32_t birds = birds_per_launch(simulation), full = min_u32(params->birds, FULL_LAUNCH),
             items = bird_items(simulation);
    uint32_t most = (uint32_t)fmin(simulation->max_candidates, params->birds), depth = NO_BIRD;
    if (on_gpu_path(backend) && birds < full && !simulation->launch_birds) {
        birds = full;
        depth = (uint32_t)fmax(simulation->launch_pairs / full, 1);
        size_buffer(backend, BUFFER_carried,
                    sizeof(uint32_t) * CARRIED_WORDS * min_u32(params->stride, FULL_LAUNCH));
    }
    for (uint32_t first = 0, share = items_for(backend, birds); first < items; first += share) {
        params->slice.to = 0;
        do {
            uint32_t from = params->slice.to;
            params->slice = (Slice){from, depth < most - from ? from + depth : NO_BIRD};
            backend->launch(backend, depth == NO_BIRD ? unsliced : sliced, params, NULL, first,
                            min_u32(first + share, items));
        } while (params->slice.to != NO_BIRD);
    }
    params->slice = whole_pass;
}

void sort_birds(sturnus_simulation *simulation) {
    const StepParams *params = &simulation->params;
    uint32_t items = bird_items(simulation), tiles = sort_tiles(simulation);
    if (!params->searched) {
        if (!params->is_prepacked) launch(simulation, KERNEL_repack_records, items);
        return;
    }
    if (!on_gpu_path(simulation->backend)) {
        launch(simulation, KERNEL_find_keys, items);
        launch(simulation, KERNEL_sort_tile, tiles);
        launch(simulation, KERNEL_reorder_birds, items);
        return;
    }
    launch(simulation, KERNEL_count_birds, (items + GROUP_SIZE - 1) / GROUP_SIZE);
    launch(simulation, KERNEL_scan_tiles, tiles);
    launch(simulation, params->search.nearest ? KERNEL_place_birds : KERNEL_list_ids, items);
    if (!params->search.nearest) launch_pairs(simulation, KERNEL_place_by_id, KERNEL_place_by_id);
}

void find_nearest(sturnus_simulation *simulation) {
    StepParams *params = &simulation->params;
    if (!on_gpu_path(simulation->backend)) {
        launch_pairs(simulation, KERNEL_find_nearest_in_lanes, NO_KERNEL);
    } else if (simulation->all_pairs) {
        launch_pairs(simulation, KERNEL_find_nearest_of_all, KERNEL_find_nearest_of_all);
    } else {
        launch(simulation, KERNEL_find_nearest_quickly, (params->birds + GROUP_SIZE - 1) / GROUP_SIZE);
        for (uint32_t from = 0, share = birds_per_launch(simulation); from < params->birds; from += share) {
            params->slice = (Slice){from, from + share};
            launch(simulation, KERNEL_find_nearest_thoroughly,
                   (min_u32(params->grid_stride, share) + GROUP_SIZE - 1) / GROUP_SIZE);
        }
        params->slice = whole_pass;
    }
}

void advance_birds(sturnus_simulation *simulation, bool directed) {
    const Model *model = &simulation->model;
    StepParams *params = &simulation->params;
    params->reduces = !directed;
    if (params->search.nearest)
        launch(simulation, model->nearest_step, bird_items(simulation));
    else
        launch_pairs(simulation, model->within_radius.step, model->within_radius.slice);
    params->reduces = true;
    if (directed) launch(simulation, KERNEL_direct_birds, bird_items(simulation));
    if (params->packs_next) simulation->backend->swap(simulation->backend, BUFFER_records, BUFFER_scratch);
}

void finish_sums(sturnus_simulation *simulation) {
    Kernel finish =
        on_gpu_path(simulation->backend) ? KERNEL_finish_reduction_in_group : KERNEL_finish_reduction;
    if (simulation->has_unfinished_sums) launch(simulation, finish, 1);
    simulation->has_unfinished_sums = false;
}

void advance_predators(sturnus_simulation *simulation) {
    uint32_t predators = stage_of(&simulation->params) == 0 ? simulation->params.world.predators : 0;
    if (predators && simulation->has_unfinished_sums) {
        launch(simulation, KERNEL_finish_and_move_predators, 1);
        simulation->has_unfinished_sums = false;
        return;
    }
    finish_sums(simulation);
    launch(simulation, KERNEL_move_predators, predators);
}

void reduce_flock(sturnus_simulation *simulation, bool moved) {
    uint32_t items = bird_items(simulation);
    bool on_gpu = on_gpu_path(simulation->backend);
    simulation->params.reduces = simulation->has_unfinished_sums = true;
    simulation->is_fetched = false;
    if (on_gpu && moved) return;
    launch(simulation, KERNEL_reduce_birds, on_gpu ? items : (items + REDUCTION_SPAN - 1) / REDUCTION_SPAN);
    finish_sums(simulation);
}
