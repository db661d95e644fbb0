// The step, which is the order in which the kernels run.
#include "base/machine.h"
#include "engine/simulation.h"

#include <math.h>
#include <stdlib.h>

// A bird that is this many of its own steps from the origin moves by only 4 to 8 floats a step, and soon not
// at all.
#define FARTHEST_IN_STEPS 0x1p21
#define RANGE_CHECK_STEPS 1024 // The flock is tested against that once in this many steps.
#define RANGE_CHECK_BATCH 64U

static void compute_forces(sturnus_simulation *simulation) {
    if (simulation->params.searched && simulation->params.search.nearest) find_nearest(simulation);
    if (simulation->params.searched) update_density(simulation);
    advance_birds(simulation, plan_direction(simulation));
}

static void end_pass(sturnus_simulation *simulation) {
    StepParams *params = &simulation->params;
    params->pass++;
    if (stage_of(params) == 0) params->step++;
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
static sturnus_status take_step(sturnus_simulation *simulation, sturnus_profile *profile,
                                sturnus_error *error) {
    // The times of the Runge-Kutta stages, as fractions of a step.
    static const double stage_times[4] = {0, 0.5, 0.5, 1};
    StepParams *params = &simulation->params;
    params->searched = simulation->steps_until_search == 0;
    simulation->steps_until_search = (params->searched ? simulation->model.search_interval(simulation->scene)
                                                       : simulation->steps_until_search) -
                                     1;
    params->is_prepacked = params->packs_next && !params->searched;
    params->packs_next = simulation->steps_until_search > 0 && !simulation->model.reads_neighbours_fields;
    do {
        double time = time_of(simulation) + stage_times[stage_of(params)] * simulation->dt;
        simulation->model.prepare(simulation->scene, time, params->time_params);
        run_part(simulation, advance_predators, profile ? &profile->integration : NULL);
        if (params->birds) run_part(simulation, sort_birds, profile ? &profile->binning : NULL);
        if (params->birds) run_part(simulation, compute_forces, profile ? &profile->forces : NULL);
        run_part(simulation, end_pass, profile ? &profile->integration : NULL);
    } while (stage_of(params) > 0);
    TRY(follow_keyframes(simulation, time_of(simulation), error));
    return follow_evening(simulation, error);
}

// Refuses a flock that has flown so far that rounding spoils the motion of every bird. A few far birds are
// allowed, so the first batch nearly always settles it.
static sturnus_status check_range(sturnus_simulation *simulation, sturnus_error *error) {
    const StepParams *params = &simulation->params;
    Backend *backend = simulation->backend;
    if (!params->birds || !params->step || params->step % RANGE_CHECK_STEPS) return STURNUS_OK;
    TRY(sturnus_wait(simulation, error));
    double top_speed = simulation->model.top_speed(simulation->scene), nearest = INFINITY;
    for (uint32_t first = 0; first < params->birds; first += RANGE_CHECK_BATCH) {
        float fields[FIELD_ID][RANGE_CHECK_BATCH] = {{0}};
        uint32_t count = min_u32(RANGE_CHECK_BATCH, params->birds - first);
        for (size_t field = 0; field < FIELD_ID; field++)
            backend->read(backend, BUFFER_state, (field * params->stride + first) * sizeof(float),
                          count * sizeof(float), fields[field]);
        TRY(backend_status(backend, error));
        for (uint32_t i = 0; i < count; i++) {
            double distance = 0, speed = top_speed;
            for (int axis = 0; axis < 3; axis++) {
                distance = fmax(distance, fabsf(fields[FIELD_POSITION + axis][i]));
                speed = fmax(speed, fabsf(fields[FIELD_VELOCITY + axis][i]));
            }
            if (distance <= FARTHEST_IN_STEPS * speed * simulation->dt) return STURNUS_OK;
            nearest = fmin(nearest, distance);
        }
    }
    return BAD_INPUT(
        error,
        "at step %u every bird is %.0f m or more from the origin, where single precision is too "
        "coarse for steps of %g s; keep them near it with world.boundary, choose a larger flock.dt, "
        "or carry on from saved birds with --init and --centre",
        params->step, floor(nearest), simulation->dt);
}

// The step UINT32_MAX is never reached, since it stands for "never" in BlowUp and in the birds' lifetime
// keys.
static sturnus_status check_steps_left(const sturnus_simulation *simulation, uint32_t steps,
                                       sturnus_error *error) {
    if (steps < UINT32_MAX - simulation->params.step) return STURNUS_OK;
    return BAD_INPUT(
        error,
        "a simulation lasts at most %u steps; choose a larger flock.dt, or carry on from saved birds "
        "with --init",
        UINT32_MAX - 1);
}

sturnus_status sturnus_step(sturnus_simulation *simulation, uint32_t steps, sturnus_error *error) {
    TRY(check_steps_left(simulation, steps, error));
    for (; steps > 0 && simulation->replay; steps--) {
        simulation->params.step++;
        TRY(follow_keyframes(simulation, time_of(simulation), error));
        TRY(simulation->replay->place(simulation, error));
        reduce_flock(simulation, false);
    }
    for (; steps > 0; steps--) {
        TRY(check_range(simulation, error));
        if (simulation->params.step >= simulation->retune_step) TRY(retune_search(simulation, error));
        TRY(take_step(simulation, NULL, error));
    }
    return backend_status(simulation->backend, error);
}

sturnus_status sturnus_profile_step(sturnus_simulation *simulation, sturnus_profile *profile,
                                    sturnus_error *error) {
    Backend *backend = simulation->backend;
    *profile = (sturnus_profile){0};
    if (simulation->replay) return BAD_INPUT(error, "played tracks have no step to time");
    TRY(check_steps_left(simulation, 1, error));
    TRY(retune_search(simulation, error));
    TRY(take_step(simulation, profile, error));
    TRY(retune_search(simulation, error));
    profile->candidates = simulation->candidates;
    for (int buffer = 0; buffer < BUFFER_COUNT; buffer++) profile->memory += backend->sizes[buffer];

    size_t birds = simulation->params.birds;
    float *counts = calloc(birds + 1, sizeof *counts);
    if (!counts) return OUT_OF_MEMORY(error);
    backend->read(backend, BUFFER_neighbour_stats, sizeof *counts * STAT_COUNT * simulation->params.stride,
                  birds * sizeof *counts, counts);
    for (size_t slot = 0; slot < birds; slot++) profile->neighbours += counts[slot] / (double)birds;
    free(counts);
    return backend_status(backend, error);
}
