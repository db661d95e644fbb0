// The reading and the setting of the birds' fields in flight.
#include "engine/simulation.h"
#include "kernels/world/motion.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#define LARGEST_VALUE 1e15F
#define LARGEST_WHOLE 16777216.0F // A float is exact up to this.

static sturnus_status find_sized_field(const sturnus_simulation *simulation, const char *name, size_t count,
                                       Field *field, sturnus_error *error) {
    TRY(find_field(simulation->scene, name, field, error));
    size_t needed = (size_t)all_birds(simulation) * field->width;
    return count == needed ? STURNUS_OK
                           : BAD_INPUT(error, "'%s' has %zu numbers, %u for each bird, and not %zu", name,
                                       needed, field->width, count);
}

sturnus_status sturnus_read_field(sturnus_simulation *simulation, const char *name, float *values,
                                  size_t count, sturnus_error *error) {
    Field field;
    TRY(find_sized_field(simulation, name, count, &field, error));
    return read_fields(simulation, field.first, field.width, values, error);
}

static sturnus_status check_values(const sturnus_simulation *simulation, const Field *field,
                                   const float *values, size_t count, sturnus_error *error) {
    float highest = field->highest > 0 ? field->highest
                    : field->whole     ? LARGEST_WHOLE
                    : field->of_rule   ? FLT_MAX
                                       : LARGEST_VALUE,
          lowest = field->highest > 0 ? 0 : -highest;
    bool flat = field->first < FIELD_OWN && simulation->params.world.dimensions == 2;
    for (size_t i = 0; i < count; i++) {
        if (!(values[i] >= lowest && values[i] <= highest) ||
            (field->whole && values[i] != truncf(values[i])))
            return BAD_INPUT(error, "bird %zu would get %g as its %s, which takes %s from %.9g to %.9g",
                             i / field->width, values[i], field->name,
                             field->whole ? "whole numbers" : "numbers", lowest, highest);
        if (flat && i % 3 == 2 && values[i] != 0)
            return BAD_INPUT(error, "bird %zu would get a z in its %s, but the world is 2D", i / 3,
                             field->name);
    }
    return STURNUS_OK;
}

// Uploads values that are in id order. The slots after the last bird get copies of it, as the kernels expect.
static sturnus_status send_field(sturnus_simulation *simulation, const Field *field, const float *values,
                                 sturnus_error *error) {
    const StepParams *params = &simulation->params;
    Backend *backend = simulation->backend;
    size_t birds = params->birds, row = params->stride * sizeof(float);
    if (simulation->perches && field->first == FIELD_POSITION)
        for (size_t id = 0; id < all_birds(simulation); id++)
            SET_VECTOR(simulation->perches[id], flush_vector(VECTOR_AT(values + 3 * id)));
    if (!birds) return STURNUS_OK;
    uint32_t *ids = calloc(birds, sizeof *ids);
    float *slots = malloc(row);
    if (ids && slots) backend->read(backend, BUFFER_state, FIELD_ID * row, birds * sizeof *ids, ids);
    for (uint32_t part = 0; ids && slots && part < field->width; part++) {
        for (size_t slot = 0; slot < params->stride; slot++) {
            float value =
                values[ids[slot < birds ? slot : birds - 1] % all_birds(simulation) * field->width + part];
            if (field->first == FIELD_POSITION && params->world.boundary == BOUNDARY_WRAP)
                value = wrapped_along(&params->world, part, value);
            slots[slot] = flush_to_zero(value);
        }
        backend->write(backend, BUFFER_state, (field->first + part) * row, row, slots);
    }
    sturnus_status status = ids && slots ? backend_status(backend, error) : OUT_OF_MEMORY(error);
    free(ids);
    free(slots);
    return status;
}

sturnus_status sturnus_write_field(sturnus_simulation *simulation, const char *name, const float *values,
                                   size_t count, sturnus_error *error) {
    Field field;
    if (simulation->replay) return BAD_INPUT(error, "played tracks cannot be changed");
    TRY(find_sized_field(simulation, name, count, &field, error));
    if (field.first == simulation->params.fields)
        return BAD_INPUT(error, "status cannot be set; it follows the scene's parties and its landing");
    TRY(check_values(simulation, &field, values, count, error));
    TRY(sturnus_wait(simulation, error));
    TRY(send_field(simulation, &field, values, error));
    add_to_history(simulation, name, strlen(name));
    add_to_history(simulation, values, count * sizeof *values);
    simulation->params.packs_next = false; // The records that the last step has packed are out of date.
    if (field.first == FIELD_VELOCITY) reduce_flock(simulation, false);
    if (field.first != FIELD_POSITION) return STURNUS_OK;

    Vector sample[START_SAMPLE];
    uint32_t birds = all_birds(simulation), sampled = min_u32(START_SAMPLE, birds);
    for (size_t i = 0; i < sampled; i++)
        sample[i] = wrapped(&simulation->params.world, VECTOR_AT(values + 3 * (i * birds / sampled)));
    simulation->steps_until_search = 0;
    simulation->retune_step = simulation->params.step + 1;
    return plan_from_sample(simulation, sample, sampled, error);
}
