// The step, which is the order in which the kernels run.
#include "base/machine.h"
#include "engine/simulation.h"

#include <stdlib.h>

static void compute_forces(sturnus_simulation *simulation) {
    if (simulation->params.searched && simulation->params.search.nearest) find_nearest(simulation);
    if (simulation->params.searched) update_density(simulation);
    advance_birds(simulation, plan_direction(simulation));
}

static void end_pass(sturnus_simulation *simulation) {
    StepParams *params = &simulation->params;
    params->pass++;
    params->stage = (params->stage + 1) % params->stages;
    if (params->stage == 0) params->step++;
    reduce_flock(simulation, true);
}

// Runs one stage of a pass. If `seconds` is not NULL, it waits for the stage and adds its time.
static void run_part(sturnus_simulation *simulation, void (*part)(sturnus_simulation *), double *seconds) {
    double began = seconds ? seconds_now() : 0;
    part(simulation);
    if (!seconds) return;
    simulation->backend->finish(simulation->backend);
    *seconds += seconds_now() - began;
}

// Takes one step. `profile` may be NULL.
static void take_step(sturnus_simulation *simulation, sturnus_profile *profile) {
    // The times of the Runge-Kutta stages, as fractions of a step.
    static const double stage_times[4] = {0, 0.5, 0.5, 1};
    StepParams *params = &simulation->params;
    params->searched = simulation->steps_until_search == 0;
    simulation->steps_until_search = (params->searched ? simulation->model.search_interval(simulation->scene)
                                                       : simulation->steps_until_search) -
                                     1;
    params->is_prepacked = params->packs_next && !params->searched;
    params->packs_next =
        simulation->steps_until_search > 0 && !simulation->model.reads_neighbours_fields(simulation->scene);
    do {
        double time = time_of(simulation) + stage_times[params->stage] * simulation->dt;
        simulation->model.prepare(simulation->scene, time, params->time_params);
        run_part(simulation, advance_predators, profile ? &profile->integration : NULL);
        run_part(simulation, sort_birds, profile ? &profile->binning : NULL);
        run_part(simulation, compute_forces, profile ? &profile->forces : NULL);
        run_part(simulation, end_pass, profile ? &profile->integration : NULL);
    } while (params->stage > 0);
}

sturnus_status sturnus_step(sturnus_simulation *simulation, uint32_t steps, sturnus_error *error) {
    if (steps >= UINT32_MAX - simulation->params.step)
        return BAD_INPUT(error, "a simulation lasts at most %u steps", UINT32_MAX - 1);
    for (; steps > 0 && simulation->replay; steps--) {
        simulation->params.step++;
        TRY(follow_keyframes(simulation, time_of(simulation), error));
        TRY(simulation->replay->place(simulation, error));
        reduce_flock(simulation, false);
    }
    for (; steps > 0; steps--) {
        if (simulation->params.step >= simulation->retune_step) TRY(retune_search(simulation, error));
        take_step(simulation, NULL);
        TRY(follow_keyframes(simulation, time_of(simulation), error));
    }
    return backend_status(simulation->backend, error);
}

sturnus_status sturnus_profile_step(sturnus_simulation *simulation, sturnus_profile *profile,
                                    sturnus_error *error) {
    Backend *backend = simulation->backend;
    size_t birds = simulation->params.birds;
    *profile = (sturnus_profile){0};
    if (simulation->replay) return BAD_INPUT(error, "played tracks have no step to time");
    TRY(retune_search(simulation, error));
    take_step(simulation, profile);
    TRY(follow_keyframes(simulation, time_of(simulation), error));
    TRY(retune_search(simulation, error));
    profile->candidates = simulation->candidates;
    for (int buffer = 0; buffer < BUFFER_COUNT; buffer++) profile->memory += backend->sizes[buffer];

    float *counts = calloc(birds, sizeof *counts);
    if (!counts) return OUT_OF_MEMORY(error);
    backend->read(backend, BUFFER_neighbour_stats, sizeof *counts * STAT_COUNT * simulation->params.stride,
                  birds * sizeof *counts, counts);
    for (size_t slot = 0; slot < birds; slot++) profile->neighbours += counts[slot] / (double)birds;
    free(counts);
    return backend_status(backend, error);
}
