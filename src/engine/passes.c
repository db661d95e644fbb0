// The parts of a step, as launches that suit the backend. Nothing here waits for the device.
#include "engine/grid.h"
#include "engine/simulation.h"

#include <math.h>

// Pairs in one launch: a fraction of a second on the weakest GPU, whose display driver kills anything longer.
#define PAIRS_A_LAUNCH 1e9
#define ITEMS_A_UNIT 2048U // work-items that one compute unit of a GPU keeps in flight
#define FEWEST_OWNERS 8U   // of the keys, on a CPU: enough to even out a lopsided flock
#define SHORTEST_SURVEY 4U // birds a work-item

static const Slice whole_pass = {0, NO_BIRD};

void plan_passes(sturnus_simulation *simulation) {
    Job *job = &simulation->job;
    const Backend *backend = simulation->backend;
    uint32_t keys = key_count(job->birds), owners = FEWEST_OWNERS;
    while (owners < smaller(backend->device.compute_units, 64)) owners *= 2;
    job->tile_cells =
        on_gpu_path(backend) ? larger(smaller(keys, 16 * TEAM), keys / MOST_TILES) : keys / owners;
    job->survey_span = on_gpu_path(backend)
                           ? smaller(larger(job->birds / FULL_LAUNCH, SHORTEST_SURVEY), SURVEY_SPAN)
                           : SURVEY_SPAN;
    job->crew = smaller(larger(backend->device.compute_units, 1) * ITEMS_A_UNIT, 2 * FULL_LAUNCH);
    job->slice = whole_pass;
    simulation->launch_pairs = PAIRS_A_LAUNCH;
}

// The birds whose pairs fit into one launch.
static uint32_t birds_a_launch(const sturnus_simulation *simulation) {
    uint32_t birds = simulation->job.birds;
    if (simulation->launch_birds) return smaller(simulation->launch_birds, birds);
    return (uint32_t)fmin(fmax(simulation->launch_pairs / (simulation->candidates + 1), 1), birds);
}

// A launch keeps short by taking fewer birds. Where that would leave a GPU half empty, it takes many birds
// and only a slice of each one's candidates, through the kernel `sliced`.
static void launch_pairs(sturnus_simulation *simulation, Kernel unsliced, Kernel sliced) {
    Backend *backend = simulation->backend;
    Job *job = &simulation->job;
    uint32_t birds = birds_a_launch(simulation), full = smaller(job->birds, FULL_LAUNCH),
             items = bird_items(simulation);
    uint32_t most = (uint32_t)fmin(simulation->most_candidates, job->birds), depth = NO_BIRD;
    if (on_gpu_path(backend) && birds < full && !simulation->launch_birds) {
        birds = full;
        depth = (uint32_t)fmax(simulation->launch_pairs / full, 1);
        size_buffer(backend, BUFFER_carried,
                    sizeof(uint32_t) * CARRIED_WORDS * smaller(job->stride, FULL_LAUNCH));
    }
    for (uint32_t first = 0, share = items_for(backend, birds); first < items; first += share) {
        job->slice.to = 0;
        do {
            uint32_t from = job->slice.to;
            job->slice = (Slice){from, depth < most - from ? from + depth : NO_BIRD};
            backend->launch(backend, depth == NO_BIRD ? unsliced : sliced, job, NULL, first,
                            smaller(first + share, items));
        } while (job->slice.to != NO_BIRD);
    }
    job->slice = whole_pass;
}

void sort_birds(sturnus_simulation *simulation) {
    const Job *job = &simulation->job;
    uint32_t items = bird_items(simulation), tiles = (job->grid.key_mask + 1) / job->tile_cells;
    if (!job->searched) {
        launch(simulation, KERNEL_refile_birds, items);
        return;
    }
    if (!on_gpu_path(simulation->backend)) {
        launch(simulation, KERNEL_find_keys, items);
        launch(simulation, KERNEL_sort_tile, tiles);
        launch(simulation, KERNEL_reorder_birds, items);
        return;
    }
    launch(simulation, KERNEL_count_birds, items);
    launch(simulation, KERNEL_sum_tiles, tiles);
    launch(simulation, KERNEL_scan_tiles, tiles);
    launch(simulation, job->search.nearest ? KERNEL_place_birds : KERNEL_list_ids, items);
    if (!job->search.nearest) launch_pairs(simulation, KERNEL_place_by_id, KERNEL_place_by_id);
}

void find_nearest(sturnus_simulation *simulation) {
    Job *job = &simulation->job;
    if (!on_gpu_path(simulation->backend)) {
        launch_pairs(simulation, KERNEL_find_nearest_together, NO_KERNEL);
    } else if (simulation->all_pairs) {
        launch_pairs(simulation, KERNEL_find_nearest_of_all, KERNEL_find_nearest_of_all);
    } else {
        launch(simulation, KERNEL_find_nearest_quickly, job->birds);
        for (uint32_t from = 0, share = birds_a_launch(simulation); from < job->birds; from += share) {
            job->slice = (Slice){from, from + share};
            launch(simulation, KERNEL_find_nearest_thoroughly, (smaller(job->crew, share) + TEAM - 1) / TEAM);
        }
        job->slice = whole_pass;
    }
}

void apply_rule(sturnus_simulation *simulation) {
    const Model *model = &simulation->model;
    if (simulation->job.search.nearest)
        launch(simulation, model->nearest_step, bird_items(simulation));
    else
        launch_pairs(simulation, model->within_radius.step, model->within_radius.slice);
}

void survey(sturnus_simulation *simulation) {
    const Job *job = &simulation->job;
    bool teams = on_gpu_path(simulation->backend);
    uint32_t birds = job->survey_span * (teams ? TEAM : simulation->backend->device.lanes);
    launch(simulation, teams ? KERNEL_survey_in_teams : KERNEL_survey_birds,
           (job->birds + birds - 1) / birds);
    launch(simulation, KERNEL_sum_up_flock, 1);
}
