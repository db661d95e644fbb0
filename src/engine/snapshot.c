// Carrying a flight from one simulation to another.
#include "engine/snapshot.h"

#include <stdlib.h>
#include <string.h>

sturnus_status take_snapshot(sturnus_simulation *simulation, Snapshot *snapshot, sturnus_error *error) {
    const Job *job = &simulation->job;
    Backend *backend = simulation->backend;
    *snapshot = (Snapshot){.birds = job->birds,
                           .fields = job->fields,
                           .predators = job->world.predators,
                           .step = job->step,
                           .base_step = simulation->base_step,
                           .base_time = simulation->base_time,
                           .hunts = calloc(job->world.predators + 1, sizeof(Hunt)),
                           .notes = calloc((size_t)job->birds * NOTES, sizeof(float)),
                           .state = calloc((size_t)job->birds * job->fields, sizeof(uint32_t))};
    if (simulation->replay)
        return BAD_INPUT(error, "played tracks have no flight to save; --start begins them at any time");
    if (!snapshot->hunts || !snapshot->state || !snapshot->notes) return OUT_OF_MEMORY(error);
    for (uint32_t field = 0; field < job->fields; field++)
        TRY(read_fields(simulation, field, 1, snapshot->state + (size_t)field * job->birds, error));
    for (uint32_t note = 0; note < NOTES; note++)
        TRY(read_note(simulation, note, snapshot->notes + (size_t)note * job->birds, error));
    if (simulation->steps_to_keep) {
        snapshot->steps_to_keep = simulation->steps_to_keep;
        snapshot->nearest = job->search.nearest;
        snapshot->kept = calloc((size_t)job->birds * snapshot->nearest, sizeof(uint32_t));
        if (!snapshot->kept) return OUT_OF_MEMORY(error);
    }
    for (uint32_t rank = 0; rank < snapshot->nearest; rank++)
        TRY(read_kept(simulation, rank, snapshot->kept + (size_t)rank * job->birds, error));
    backend->read(backend, BUFFER_flock, 0, sizeof snapshot->flock, &snapshot->flock);
    backend->read(backend, BUFFER_hunts, 0, snapshot->predators * sizeof(Hunt), snapshot->hunts);
    return backend_status(backend, error);
}

static sturnus_status send_snapshot(sturnus_simulation *simulation, const Snapshot *snapshot,
                                    sturnus_error *error) {
    Job *job = &simulation->job;
    Backend *backend = simulation->backend;
    size_t birds = job->birds;
    // The clock needs the step's length that has held since it was last set.
    TRY(follow_keyframes(simulation, snapshot->base_time, error));
    job->step = snapshot->step;
    simulation->base_step = snapshot->base_step;
    simulation->base_time = snapshot->base_time;
    TRY(follow_keyframes(simulation, time_of(simulation), error));
    if (snapshot->fields != job->fields || (snapshot->nearest && snapshot->nearest != job->search.nearest) ||
        snapshot->predators != job->world.predators)
        return BAD_INPUT(error, "the saved state does not fit its scene");
    for (size_t field = 0; field < job->fields; field++) {
        const uint32_t *values = snapshot->state + field * birds;
        uint32_t copies[3 * WIDEST_LANES]; // of the last bird, for the slots after it
        for (size_t i = 0; i < COUNT_OF(copies); i++) copies[i] = values[birds - 1];
        backend->write(backend, BUFFER_state, field * job->stride * sizeof *values, birds * sizeof *values,
                       values);
        backend->write(backend, BUFFER_state, (field * job->stride + birds) * sizeof *values,
                       (job->stride - birds) * sizeof *values, copies);
    }
    for (size_t note = 0; snapshot->notes && note < NOTES; note++)
        backend->write(backend, BUFFER_notes, note * job->stride * sizeof(float), birds * sizeof(float),
                       snapshot->notes + note * birds);
    // The birds now lie in id order, so an id is also a slot.
    for (size_t rank = 0; rank < snapshot->nearest; rank++)
        backend->write(backend, BUFFER_neighbours, rank * job->stride * sizeof(uint32_t),
                       birds * sizeof(uint32_t), snapshot->kept + rank * birds);
    simulation->steps_to_keep = snapshot->steps_to_keep;
    backend->write(backend, BUFFER_flock, 0, sizeof snapshot->flock, &snapshot->flock);
    backend->write(backend, BUFFER_hunts, 0, snapshot->predators * sizeof(Hunt), snapshot->hunts);
    simulation->review_step = job->step + 1;

    Vector sample[START_SAMPLE];
    uint32_t count = smaller(START_SAMPLE, job->birds);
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
    return kept_if_good(simulation, send_snapshot(*simulation, snapshot, error));
}

void free_snapshot(Snapshot *snapshot) {
    free(snapshot->hunts);
    free(snapshot->state);
    free(snapshot->notes);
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
