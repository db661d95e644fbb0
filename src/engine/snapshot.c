// The transfer of a flight between a simulation and a snapshot.
#include "engine/snapshot.h"

#include <stdlib.h>
#include <string.h>

sturnus_status take_snapshot(sturnus_simulation *simulation, Snapshot *snapshot, sturnus_error *error) {
    const StepParams *params = &simulation->params;
    Backend *backend = simulation->backend;
    uint32_t birds = all_birds(simulation), fields = simulation->fields.words;
    *snapshot = (Snapshot){.birds = birds,
                           .fields = fields,
                           .predators = params->world.predators,
                           .step = params->step,
                           .base_step = simulation->base_step,
                           .base_time = simulation->base_time,
                           .history = simulation->history,
                           .predator_states = calloc(params->world.predators + 1, sizeof(PredatorState)),
                           .neighbour_stats = calloc((size_t)birds * NEIGHBOUR_STATS, sizeof(float)),
                           .state = calloc((size_t)birds * fields, sizeof(uint32_t))};
    if (simulation->replay)
        return BAD_INPUT(error, "played tracks have no flight to save; --start begins them at any time");
    if (!snapshot->predator_states || !snapshot->state || !snapshot->neighbour_stats)
        return OUT_OF_MEMORY(error);
    for (uint32_t field = 0; field < fields; field++)
        TRY(read_fields(simulation, field, 1, snapshot->state + (size_t)field * birds, error));
    for (uint32_t stat = 0; stat < NEIGHBOUR_STATS; stat++)
        TRY(read_neighbour_stat(simulation, stat, snapshot->neighbour_stats + (size_t)stat * birds, error));
    if (simulation->steps_until_search) {
        snapshot->steps_until_search = simulation->steps_until_search;
        snapshot->nearest = params->search.nearest;
        snapshot->kept = calloc((size_t)birds * snapshot->nearest, sizeof(uint32_t));
        if (!snapshot->kept) return OUT_OF_MEMORY(error);
    }
    for (uint32_t rank = 0; rank < snapshot->nearest; rank++)
        TRY(read_neighbour_list(simulation, rank, snapshot->kept + (size_t)rank * birds, error));
    snapshot->pose_bytes = kept_pose_bytes(simulation);
    if (snapshot->pose_bytes) {
        if (!(snapshot->poses = malloc(snapshot->pose_bytes))) return OUT_OF_MEMORY(error);
        backend->read(backend, BUFFER_poses, 0, snapshot->pose_bytes, snapshot->poses);
    }
    snapshot->flock = simulation->flock;
    backend->read(backend, BUFFER_predator_states, 0, snapshot->predators * sizeof(PredatorState),
                  snapshot->predator_states);
    return backend_status(backend, error);
}

// Uploads one word of each bird in the air, from values in id order. `slots` holds each id's slot, or
// NO_BIRD, and `row` is room for one array. The slots after the last bird get copies of it.
static void send_row(sturnus_simulation *simulation, Buffer buffer, size_t index, const void *values,
                     const uint32_t *slots, uint32_t *row) {
    const StepParams *params = &simulation->params;
    size_t birds = all_birds(simulation);
    for (size_t id = 0; id < birds; id++) {
        uint32_t value = 0;
        memcpy(&value, (const uint32_t *)values + id, sizeof value);
        if (slots[id] != NO_BIRD)
            row[slots[id]] = buffer == BUFFER_neighbours && value < birds ? slots[value] : value;
    }
    for (size_t slot = params->birds; slot > 0 && slot < params->stride; slot++) row[slot] = row[slot - 1];
    simulation->backend->write(simulation->backend, buffer, index * params->stride * sizeof *row,
                               params->stride * sizeof *row, row);
}

// Uploads the birds in the air, in order of id, and notes the places of the others.
static sturnus_status send_saved_birds(sturnus_simulation *simulation, const Snapshot *snapshot,
                                       sturnus_error *error) {
    const StepParams *params = &simulation->params;
    size_t birds = snapshot->birds;
    uint32_t status = simulation->fields.status, flying = 0;
    if (status) TRY(make_perches(simulation, error));
    uint32_t *slots = calloc(birds + params->stride, sizeof *slots);
    if (!slots) return OUT_OF_MEMORY(error);
    for (size_t id = 0; id < birds; id++) {
        slots[id] =
            !status || from_bits(snapshot->state[status * birds + id]) == STATUS_FLYING ? flying++ : NO_BIRD;
        for (size_t axis = 0; status && axis < 3; axis++)
            simulation->perches[id][axis] = from_bits(snapshot->state[axis * birds + id]);
    }
    set_flying(simulation, flying);
    for (size_t field = 0; field < params->fields; field++)
        send_row(simulation, BUFFER_state, field, snapshot->state + field * birds, slots, slots + birds);
    for (size_t stat = 0; snapshot->neighbour_stats && stat < NEIGHBOUR_STATS; stat++)
        send_row(simulation, BUFFER_neighbour_stats, stat, snapshot->neighbour_stats + stat * birds, slots,
                 slots + birds);
    for (size_t rank = 0; rank < snapshot->nearest; rank++)
        send_row(simulation, BUFFER_neighbours, rank, snapshot->kept + rank * birds, slots, slots + birds);
    free(slots);
    simulation->steps_until_search = snapshot->steps_until_search;
    return STURNUS_OK;
}

static sturnus_status send_snapshot(sturnus_simulation *simulation, const Snapshot *snapshot,
                                    sturnus_error *error) {
    StepParams *params = &simulation->params;
    Backend *backend = simulation->backend;
    size_t birds = snapshot->birds;
    // The clock needs the value that dt had at its base time.
    TRY(follow_keyframes(simulation, snapshot->base_time, error));
    params->step = snapshot->step;
    simulation->base_step = snapshot->base_step;
    simulation->base_time = snapshot->base_time;
    simulation->history = snapshot->history;
    TRY(follow_keyframes(simulation, time_of(simulation), error));
    TRY(send_predators(simulation, error));
    if (snapshot->fields != simulation->fields.words ||
        (snapshot->nearest && snapshot->nearest != params->search.nearest) ||
        snapshot->predators != params->world.predators)
        return BAD_INPUT(error, "the saved state does not fit its scene");
    TRY(send_saved_birds(simulation, snapshot, error));
    send_model(simulation);
    backend->write(backend, BUFFER_flock, 0, sizeof snapshot->flock, &snapshot->flock);
    backend->write(backend, BUFFER_predator_states, 0, snapshot->predators * sizeof(PredatorState),
                   snapshot->predator_states);
    if (snapshot->poses) {
        size_buffer(backend, BUFFER_poses, snapshot->pose_bytes);
        backend->write(backend, BUFFER_poses, 0, snapshot->pose_bytes, snapshot->poses);
        simulation->posed_step = params->step;
    }
    simulation->is_fetched = false;
    simulation->retune_step = params->step + 1;

    Vector sample[START_SAMPLE];
    uint32_t count = min_u32(START_SAMPLE, snapshot->birds);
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
    free(snapshot->poses);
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
