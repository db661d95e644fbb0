// The copying of results from the device to the host, in id order.
#include "engine/simulation.h"

#include <stdlib.h>
#include <string.h>

// One wait fetches all that the camera and the auto-tuning need, so neither has to wait again.
sturnus_status sturnus_wait(sturnus_simulation *simulation, sturnus_error *error) {
    Backend *backend = simulation->backend;
    if (!simulation->is_fetched) {
        finish_sums(simulation);
        backend->queue_read(backend, BUFFER_flock, 0, sizeof simulation->flock, &simulation->flock);
        backend->read(backend, BUFFER_counters, 0, sizeof simulation->counters, &simulation->counters);
        simulation->is_fetched = true;
    }
    TRY(backend_status(backend, error));
    return simulation->model.report_blow_up(simulation->scene, &simulation->counters.blow_up, error);
}

static void read_slots(sturnus_simulation *simulation, Buffer buffer, uint32_t field, uint32_t *to) {
    const StepParams *params = &simulation->params;
    simulation->backend->read(simulation->backend, buffer, (size_t)field * params->stride * sizeof *to,
                              params->birds * sizeof *to, to);
}

// Returns a word of a bird that is not in the air.
static uint32_t grounded_word(const sturnus_simulation *simulation, Buffer buffer, uint32_t field,
                              uint32_t id) {
    if (buffer != BUFFER_state) return buffer == BUFFER_neighbours ? NO_BIRD : 0;
    if (field == simulation->fields.status)
        return bits_of(is_landing(simulation) ? STATUS_LANDED : STATUS_YET_TO_ARRIVE);
    return field < FIELD_VELOCITY ? bits_of(simulation->perches[id][field]) : field == FIELD_ID ? id : 0;
}

// Like read_fields, for any buffer that is in the order of the state. Neighbours' slots are converted to ids.
static sturnus_status read_by_id(sturnus_simulation *simulation, Buffer buffer, uint32_t first,
                                 uint32_t count, void *to, sturnus_error *error) {
    TRY(sturnus_wait(simulation, error));
    Backend *backend = simulation->backend;
    size_t flying = simulation->params.birds, birds = all_birds(simulation);
    uint32_t *ids = malloc((2 * flying + 1) * sizeof *ids);
    if (!ids) return OUT_OF_MEMORY(error);
    uint32_t *values = ids + flying;
    read_slots(simulation, BUFFER_state, FIELD_ID, ids);
    for (uint32_t slot = 0; simulation->replay && slot < flying; slot++)
        ids[slot] = slot; // Played tracks may lack some ids.
    for (uint32_t field = 0; field < count; field++) {
        for (uint32_t id = 0; simulation->grounded && id < birds; id++) {
            uint32_t value = grounded_word(simulation, buffer, first + field, id);
            memcpy((uint32_t *)to + (size_t)id * count + field, &value, sizeof value);
        }
        if (buffer == BUFFER_state && first + field == simulation->params.fields)
            for (size_t slot = 0; slot < flying; slot++) values[slot] = bits_of(STATUS_FLYING);
        else
            read_slots(simulation, buffer, first + field, values);
        for (size_t slot = 0; slot < flying && backend->status == STURNUS_OK; slot++) {
            uint32_t value =
                buffer == BUFFER_neighbours && values[slot] < flying ? ids[values[slot]] : values[slot];
            if (ids[slot] < birds)
                memcpy((uint32_t *)to + (size_t)ids[slot] * count + field, &value, sizeof value);
            else
                backend->status =
                    FAILED(&backend->error,
                           "the device returned a corrupt flock; use --backend cpu, and please report this");
        }
    }
    free(ids);
    return backend_status(backend, error);
}

sturnus_status read_fields(sturnus_simulation *simulation, uint32_t first, uint32_t count, void *to,
                           sturnus_error *error) {
    return read_by_id(simulation, BUFFER_state, first, count, to, error);
}

sturnus_status read_neighbour_stat(sturnus_simulation *simulation, uint32_t stat, float *to,
                                   sturnus_error *error) {
    return read_by_id(simulation, BUFFER_neighbour_stats, stat, 1, to, error);
}

sturnus_status read_neighbour_list(sturnus_simulation *simulation, uint32_t rank, uint32_t *to,
                                   sturnus_error *error) {
    return read_by_id(simulation, BUFFER_neighbours, rank, 1, to, error);
}

void sturnus_flock_free(sturnus_flock *flock) {
    free(flock->birds);
    *flock = (sturnus_flock){0};
}

sturnus_status sturnus_read_birds(sturnus_simulation *simulation, sturnus_flock *flock,
                                  sturnus_error *error) {
    *flock = (sturnus_flock){.count = all_birds(simulation),
                             .birds = malloc(all_birds(simulation) * sizeof *flock->birds)};
    sturnus_status status =
        flock->birds ? read_fields(simulation, FIELD_POSITION, 6, flock->birds, error) : OUT_OF_MEMORY(error);
    if (status != STURNUS_OK) sturnus_flock_free(flock);
    return status;
}

static void add_to_hash(uint64_t *hash, const uint32_t *words, size_t count) {
    for (size_t i = 0; i < count; i++) {
        *hash = (*hash ^ words[i]) * 0x9e3779b97f4a7c15U;
        *hash ^= *hash >> 29;
    }
}

// The hash reads one field at a time, so a flock that fills the memory needs little more.
sturnus_status sturnus_hash(sturnus_simulation *simulation, uint64_t *hash, sturnus_error *error) {
    const StepParams *params = &simulation->params;
    uint32_t fields = simulation->fields.words;
    uint32_t *words = calloc(all_birds(simulation), sizeof *words),
             ranks = simulation->steps_until_search ? params->search.nearest : 0;
    sturnus_status status = words ? STURNUS_OK : OUT_OF_MEMORY(error);
    *hash = 0xcbf29ce484222325U;
    for (uint32_t i = 0; i < fields + ranks && status == STURNUS_OK; i++) {
        status = i < fields ? read_fields(simulation, i, 1, words, error)
                            : read_neighbour_list(simulation, i - fields, words, error);
        add_to_hash(hash, words, all_birds(simulation));
    }
    if (ranks) add_to_hash(hash, &simulation->steps_until_search, 1);
    free(words);
    return status;
}
