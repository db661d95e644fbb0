// Waiting for the device, and fetching the birds from it in id order.
#include "engine/simulation.h"

#include <stdlib.h>
#include <string.h>

sturnus_status report_blow_up(const sturnus_simulation *simulation, uint32_t step, sturnus_error *error) {
    if (step == UINT32_MAX) return STURNUS_OK;
    return BAD_INPUT(error,
                     "the flock blew up at step %u: flock.dt = %g is unstable for these %s settings; choose "
                     "a smaller flock.dt, or weaker forces",
                     step, simulation->dt, simulation->model.section.name);
}

sturnus_status sturnus_wait(sturnus_simulation *simulation, sturnus_error *error) {
    uint32_t step = UINT32_MAX;
    simulation->backend->read(simulation->backend, BUFFER_tally, offsetof(Tally, first_broken_step),
                              sizeof step, &step);
    TRY(backend_status(simulation->backend, error));
    return report_blow_up(simulation, step, error);
}

static void read_slots(sturnus_simulation *simulation, uint32_t field, uint32_t *to) {
    const Job *job = &simulation->job;
    simulation->backend->read(simulation->backend, BUFFER_state, (size_t)field * job->stride * sizeof *to,
                              job->birds * sizeof *to, to);
}

sturnus_status read_fields(sturnus_simulation *simulation, uint32_t first, uint32_t count, void *to,
                           sturnus_error *error) {
    TRY(sturnus_wait(simulation, error));
    size_t birds = simulation->job.birds;
    uint32_t *ids = malloc(2 * birds * sizeof *ids);
    if (!ids) return OUT_OF_MEMORY(error);
    uint32_t *values = ids + birds;
    read_slots(simulation, FIELD_ID, ids);
    for (uint32_t field = 0; field < count; field++) {
        read_slots(simulation, first + field, values);
        for (size_t slot = 0; slot < birds && simulation->backend->status == STURNUS_OK; slot++) {
            if (ids[slot] < birds)
                memcpy((uint32_t *)to + (size_t)ids[slot] * count + field, &values[slot], sizeof *values);
            else
                simulation->backend->status =
                    FAILED(&simulation->backend->error,
                           "the device returned a corrupt flock; use --backend cpu, and please report this");
        }
    }
    free(ids);
    return backend_status(simulation->backend, error);
}

void sturnus_flock_free(sturnus_flock *flock) {
    free(flock->birds);
    *flock = (sturnus_flock){0};
}

sturnus_status sturnus_read_birds(sturnus_simulation *simulation, sturnus_flock *flock,
                                  sturnus_error *error) {
    *flock = (sturnus_flock){.count = simulation->job.birds,
                             .birds = malloc(simulation->job.birds * sizeof *flock->birds)};
    sturnus_status status =
        flock->birds ? read_fields(simulation, FIELD_POSITION, 6, flock->birds, error) : OUT_OF_MEMORY(error);
    if (status != STURNUS_OK) sturnus_flock_free(flock);
    return status;
}

// A field at a time, so that hashing a flock that fills the memory needs little more.
sturnus_status sturnus_hash(sturnus_simulation *simulation, uint64_t *hash, sturnus_error *error) {
    uint32_t *words = calloc(simulation->job.birds, sizeof *words);
    sturnus_status status = words ? STURNUS_OK : OUT_OF_MEMORY(error);
    *hash = 0xcbf29ce484222325U;
    for (uint32_t field = 0; field < simulation->job.fields && status == STURNUS_OK; field++) {
        status = read_fields(simulation, field, 1, words, error);
        for (uint32_t id = 0; id < simulation->job.birds; id++) {
            *hash = (*hash ^ words[id]) * 0x9e3779b97f4a7c15U;
            *hash ^= *hash >> 29;
        }
    }
    free(words);
    return status;
}
