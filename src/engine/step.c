// The step: the order in which the kernels run. Nothing in it waits for the device.
#include "base/machine.h"
#include "engine/simulation.h"

#include <stdlib.h>

static void heed_neighbours(sturnus_simulation *simulation) {
    if (simulation->job.searched && simulation->job.search.nearest) find_nearest(simulation);
    bool directed = plan_direction(simulation);
    apply_rule(simulation);
    if (directed) launch(simulation, KERNEL_direct_birds, bird_items(simulation));
}

static void end_pass(sturnus_simulation *simulation) {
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
    job->searched = simulation->steps_to_keep == 0;
    simulation->steps_to_keep =
        (job->searched ? simulation->model.attention(simulation->scene) : simulation->steps_to_keep) - 1;
    do {
        double time = time_of(simulation) + stage_times[job->stage] * simulation->dt;
        simulation->model.prepare(simulation->scene, time, job->moment);
        run_part(simulation, sort_birds, profile ? &profile->binning : NULL);
        run_part(simulation, heed_neighbours, profile ? &profile->forces : NULL);
        run_part(simulation, end_pass, profile ? &profile->integration : NULL);
    } while (job->stage > 0);
}

sturnus_status sturnus_step(sturnus_simulation *simulation, uint32_t steps, sturnus_error *error) {
    if (steps >= UINT32_MAX - simulation->job.step)
        return BAD_INPUT(error, "a simulation lasts at most %u steps", UINT32_MAX - 1);
    for (; steps > 0 && simulation->replay; steps--) {
        simulation->job.step++;
        TRY(follow_keyframes(simulation, time_of(simulation), error));
        TRY(simulation->replay->place(simulation, error));
        survey(simulation);
    }
    for (; steps > 0; steps--) {
        if (simulation->job.step >= simulation->review_step) TRY(review_search(simulation, error));
        take_step(simulation, NULL);
        TRY(follow_keyframes(simulation, time_of(simulation), error));
    }
    return backend_status(simulation->backend, error);
}

sturnus_status sturnus_profile_step(sturnus_simulation *simulation, sturnus_profile *profile,
                                    sturnus_error *error) {
    Backend *backend = simulation->backend;
    size_t birds = simulation->job.birds;
    *profile = (sturnus_profile){0};
    if (simulation->replay) return BAD_INPUT(error, "played tracks have no step to time");
    TRY(review_search(simulation, error));
    take_step(simulation, profile);
    TRY(follow_keyframes(simulation, time_of(simulation), error));
    TRY(review_search(simulation, error));
    profile->candidates = simulation->candidates;
    for (int buffer = 0; buffer < BUFFER_COUNT; buffer++) profile->memory += backend->sizes[buffer];

    float *counts = calloc(birds, sizeof *counts);
    if (!counts) return OUT_OF_MEMORY(error);
    backend->read(backend, BUFFER_notes, sizeof *counts * NOTE_COUNT * simulation->job.stride,
                  birds * sizeof *counts, counts);
    for (size_t slot = 0; slot < birds; slot++) profile->neighbours += counts[slot] / (double)birds;
    free(counts);
    return backend_status(backend, error);
}
