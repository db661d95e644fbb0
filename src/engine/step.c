// The step: the order in which the kernels run. Nothing in it waits for the device.
#include "base/machine.h"
#include "engine/grid.h"
#include "engine/simulation.h"
#include "kernels/search/cells.h"
#include "kernels/world/survey.h"

#include <math.h>
#include <stdlib.h>

// Pairs in one launch: a fraction of a second on the weakest GPU, whose display driver kills anything longer.
#define PAIRS_A_LAUNCH 1e9
#define FEWEST_LAUNCH_BIRDS 1024

static uint32_t cell_items(const sturnus_simulation *simulation, uint32_t cells) {
    return tiles_for(cells) * (SCAN_TILE / CLEARED_CELLS(simulation->backend->device.lanes));
}

static void select_scan_level(Job *job, uint32_t level) {
    job->scan_from = 0;
    job->scan_count = job->grid.key_mask + 2;
    for (; level > 0; level--) {
        job->scan_from += tiles_for(job->scan_count) * SCAN_TILE;
        job->scan_count = tiles_for(job->scan_count);
    }
    job->scan_totals = job->scan_from + tiles_for(job->scan_count) * SCAN_TILE;
}

// Turns counts into starts: tiles are scanned, then their totals, and so on up; the totals are added on the
// way down.
static void scan_cells(sturnus_simulation *simulation) {
    Job *job = &simulation->job;
    uint32_t level = 0;
    for (;; level++) {
        select_scan_level(job, level);
        launch(simulation, KERNEL_scan_tiles, tiles_for(job->scan_count));
        if (job->scan_count <= SCAN_TILE) break;
    }
    while (level-- > 0) {
        select_scan_level(job, level);
        launch(simulation, KERNEL_add_tile_starts, cell_items(simulation, job->scan_count));
    }
}

static void bin_birds(sturnus_simulation *simulation) {
    uint32_t items = bird_items(simulation);
    launch(simulation, KERNEL_clear_cells, cell_items(simulation, simulation->job.grid.key_mask + 2));
    launch(simulation, KERNEL_count_birds, items);
    scan_cells(simulation);
    if (!simulation->search.nearest) launch(simulation, KERNEL_list_ids, items);
    launch(simulation, simulation->search.nearest ? KERNEL_place_birds : KERNEL_place_by_id, items);
    launch(simulation, KERNEL_reorder_birds, items);
}

static void accumulate_forces(sturnus_simulation *simulation) {
    Backend *backend = simulation->backend;
    const Model *model = &simulation->model;
    Kernel kernel = simulation->search.nearest ? model->nearest_forces : model->forces;
    double birds =
        fmin(fmax(PAIRS_A_LAUNCH / (simulation->candidates + 1), FEWEST_LAUNCH_BIRDS), simulation->job.birds);
    uint32_t items = bird_items(simulation),
             share = items_for(backend, simulation->launch_birds
                                            ? smaller(simulation->launch_birds, simulation->job.birds)
                                            : (uint32_t)birds);
    for (uint32_t first = 0; first < items; first += share)
        backend->launch(backend, kernel, &simulation->job, NULL, first, smaller(first + share, items));
}

void survey(sturnus_simulation *simulation) {
    uint32_t items = survey_items(simulation->job.birds, simulation->backend->device.lanes);
    launch(simulation, KERNEL_survey_birds, items);
    launch(simulation, KERNEL_sum_up_flock, 1);
    if (simulation->job.world.predators) launch(simulation, KERNEL_spot_prey, items);
}

static void integrate(sturnus_simulation *simulation) {
    launch(simulation, simulation->model.integrate, bird_items(simulation));
    Job *job = &simulation->job;
    job->pass++;
    job->stage = (job->stage + 1) % job->stages;
    if (job->stage == 0) {
        launch(simulation, KERNEL_move_predators, job->world.predators);
        job->step++;
    }
    survey(simulation);
}

// Runs one part of a pass; and when a profile is wanted, waits for it and adds up its time.
static void run_part(sturnus_simulation *simulation, void (*part)(sturnus_simulation *), double *seconds) {
    double began = seconds ? seconds_now() : 0;
    part(simulation);
    if (!seconds) return;
    simulation->backend->finish(simulation->backend);
    *seconds += seconds_now() - began;
}

// `profile` may be NULL.
static void take_step(sturnus_simulation *simulation, sturnus_profile *profile) {
    static const double stage_times[4] = {0, 0.5, 0.5, 1}; // steps
    Job *job = &simulation->job;
    do {
        double time = time_of(simulation) + stage_times[job->stage] * simulation->dt;
        simulation->model.prepare(simulation->scene, time, job->moment);
        run_part(simulation, bin_birds, profile ? &profile->binning : NULL);
        run_part(simulation, accumulate_forces, profile ? &profile->forces : NULL);
        run_part(simulation, integrate, profile ? &profile->integration : NULL);
    } while (job->stage > 0);
}

sturnus_status sturnus_step(sturnus_simulation *simulation, uint32_t steps, sturnus_error *error) {
    if (steps >= UINT32_MAX - simulation->job.step)
        return BAD_INPUT(error, "a simulation lasts at most %u steps", UINT32_MAX - 1);
    for (; steps > 0; steps--) {
        if (simulation->job.step >= simulation->review_step) TRY(review_search(simulation, error));
        take_step(simulation, NULL);
    }
    return backend_status(simulation->backend, error);
}

sturnus_status sturnus_profile_step(sturnus_simulation *simulation, sturnus_profile *profile,
                                    sturnus_error *error) {
    Backend *backend = simulation->backend;
    size_t birds = simulation->job.birds;
    *profile = (sturnus_profile){0};
    TRY(review_search(simulation, error));
    take_step(simulation, profile);
    TRY(review_search(simulation, error));
    profile->candidates = simulation->candidates;
    for (int buffer = 0; buffer < BUFFER_COUNT; buffer++) profile->memory += backend->sizes[buffer];

    float *counts = calloc(birds, sizeof *counts);
    if (!counts) return OUT_OF_MEMORY(error);
    backend->read(backend, BUFFER_force, sizeof *counts * FORCE_NEIGHBOURS * simulation->job.stride,
                  birds * sizeof *counts, counts);
    for (size_t slot = 0; slot < birds; slot++) profile->neighbours += counts[slot] / (double)birds;
    free(counts);
    return backend_status(backend, error);
}
