// The transfer of a flight between a simulation and a snapshot.
#include "engine/snapshot.h"

#include <stdlib.h>
#include <string.h>

sturnus_status take_snapshot(sturnus_simulation *simulation, Snapshot *snapshot, sturnus_error *error) {
    const StepParams *params = &simulation->params;
    Backend *backend = simulation->backend;
    *snapshot = (Snapshot){.birds = params->birds,
                           .fields = params->fields,
                           .predators = params->world.predators,
                           .step = params->step,
                           .base_step = simulation->base_step,
                           .base_time = simulation->base_time,
                           .history = simulation->history,
                           .predator_states = calloc(params->world.predators + 1, sizeof(PredatorState)),
                           .neighbour_stats = calloc((size_t)params->birds * NEIGHBOUR_STATS, sizeof(float)),
                           .state = calloc((size_t)params->birds * params->fields, sizeof(uint32_t))};
    if (simulation->replay)
        return BAD_INPUT(error, "played tracks have no flight to save; --start begins them at any time");
    if (!snapshot->predator_states || !snapshot->state || !snapshot->neighbour_stats)
        return OUT_OF_MEMORY(error);
    for (uint32_t field = 0; field < params->fields; field++)
        TRY(read_fields(simulation, field, 1, snapshot->state + (size_t)field * params->birds, error));
    for (uint32_t stat = 0; stat < NEIGHBOUR_STATS; stat++)
        TRY(read_neighbour_stat(simulation, stat, snapshot->neighbour_stats + (size_t)stat * params->birds,
                                error));
    if (simulation->steps_until_search) {
        snapshot->steps_until_search = simulation->steps_until_search;
        snapshot->nearest = params->search.nearest;
        snapshot->kept = calloc((size_t)params->birds * snapshot->nearest, sizeof(uint32_t));
        if (!snapshot->kept) return OUT_OF_MEMORY(error);
    }
    for (uint32_t rank = 0; rank < snapshot->nearest; rank++)
        TRY(read_neighbour_list(simulation, rank, snapshot->kept + (size_t)rank * params->birds, error));
    snapshot->flock = simulation->flock;
    backend->read(backend, BUFFER_predator_states, 0, snapshot->predators * sizeof(PredatorState),
                  snapshot->predator_states);
    return backend_status(backend, error);
}

static sturnus_status send_snapshot(sturnus_simulation *simulation, const Snapshot *snapshot,
                                    sturnus_error *error) {
    StepParams *params = &simulation->params;
    Backend *backend = simulation->backend;
    size_t birds = params->birds;
    // The clock needs the value that dt had at its base time.
    TRY(follow_keyframes(simulation, snapshot->base_time, error));
    params->step = snapshot->step;
    simulation->base_step = snapshot->base_step;
    simulation->base_time = snapshot->base_time;
    simulation->history = snapshot->history;
    TRY(follow_keyframes(simulation, time_of(simulation), error));
    if (snapshot->fields != params->fields ||
        (snapshot->nearest && snapshot->nearest != params->search.nearest) ||
        snapshot->predators != params->world.predators)
        return BAD_INPUT(error, "the saved state does not fit its scene");
    for (size_t field = 0; field < params->fields; field++) {
        const uint32_t *values = snapshot->state + field * birds;
        uint32_t copies[3 * WIDEST_LANES]; // The slots after the last bird hold copies of it.
        for (size_t i = 0; i < COUNT_OF(copies); i++) copies[i] = values[birds - 1];
        backend->write(backend, BUFFER_state, field * params->stride * sizeof *values, birds * sizeof *values,
                       values);
        backend->write(backend, BUFFER_state, (field * params->stride + birds) * sizeof *values,
                       (params->stride - birds) * sizeof *values, copies);
    }
    for (size_t stat = 0; snapshot->neighbour_stats && stat < NEIGHBOUR_STATS; stat++)
        backend->write(backend, BUFFER_neighbour_stats, stat * params->stride * sizeof(float),
                       birds * sizeof(float), snapshot->neighbour_stats + stat * birds);
    // The birds now lie in id order, so an id is also a slot.
    for (size_t rank = 0; rank < snapshot->nearest; rank++)
        backend->write(backend, BUFFER_neighbours, rank * params->stride * sizeof(uint32_t),
                       birds * sizeof(uint32_t), snapshot->kept + rank * birds);
    simulation->steps_until_search = snapshot->steps_until_search;
    backend->write(backend, BUFFER_flock, 0, sizeof snapshot->flock, &snapshot->flock);
    backend->write(backend, BUFFER_predator_states, 0, snapshot->predators * sizeof(PredatorState),
                   snapshot->predator_states);
    simulation->is_fetched = false;
    simulation->retune_step = params->step + 1;

    Vector sample[START_SAMPLE];
    uint32_t count = min_u32(START_SAMPLE, params->birds);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t *x = snapshot->state + i * birds / count;
        sample[i] = vector_of(from_bits(x[0]), from_bits(x[birds]), from_bits(x[2 * birds]));
    }
    guess_search(simulation, sample, count);
    return backend_status(backend, error);
}

sturnus_status restore_snapshot(sturnus_context *context, const sturnus_scene *scene,
                                const Snapshot *snapshot, sturnus_simulation **simulation,
                                sturnus_error *error) {
    TRY(open_simulation(context, scene, snapshot->birds, simulation, error));
    return destroy_on_failure(simulation, send_snapshot(*simulation, snapshot, error));
}

void free_snapshot(Snapshot *snapshot) {
    free(snapshot->predator_states);
    free(snapshot->state);
    free(snapshot->neighbour_stats);
    free(snapshot->kept);
    *snapshot = (Snapshot){0};
}

sturnus_status sturnus_copy_in(sturnus_context *context, sturnus_simulation *simulation,
                               sturnus_simulation **copy, sturnus_error *error) {
    Snapshot snapshot;
    *copy = NULL;
    sturnus_status status = take_snapshot(simulation, &snapshot, error);
    if (status == STURNUS_OK)
        status = restore_snapshot(context, simulation->authored, &snapshot, copy, error);
    free_snapshot(&snapshot);
    return status;
}

sturnus_status sturnus_copy(sturnus_simulation *simulation, const sturnus_options *options,
                            sturnus_simulation **copy, sturnus_error *error) {
    sturnus_context *context = sturnus_context_new(options);
    sturnus_status status = sturnus_copy_in(context, simulation, copy, error);
    sturnus_context_free(context);
    return status;
}
