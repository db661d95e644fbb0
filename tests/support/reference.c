// The comparison itself, and what the reference models share.
#include "reference.h"

double rule(const Before *before, const char *key) {
    char full[96];
    snprintf(full, sizeof full, "%s.%s", model_of(before->scene).section.name, key);
    return number_of(before->scene, full);
}

uint32_t step_dice(const Before *before, size_t id) {
    return random_key(before->scene->flock.seed, (uint32_t)id, before->step);
}
uint32_t life_dice(const Before *before, size_t id) {
    return random_key(before->scene->flock.seed, (uint32_t)id, UINT32_MAX);
}

static Triple shortest(const Before *before, Triple offset) {
    const float *size = before->scene->world.size;
    if (before->scene->world.boundary != BOUNDARY_WRAP) return offset;
    return (Triple){remainder(offset.x, size[0]), remainder(offset.y, size[1]), remainder(offset.z, size[2])};
}

static int by_distance(const void *a, const void *b) {
    const Other *first = a, *second = b;
    if (first->distance != second->distance) return first->distance < second->distance ? -1 : 1;
    return first->id < second->id ? -1 : 1;
}

Other *others_of(const Before *before, size_t id) {
    Other *others = zeroed(before->count, sizeof *others);
    for (size_t j = 0, n = 0; j < before->count; j++) {
        Triple offset = shortest(before, add(before->birds[j].position, -1, before->birds[id].position));
        if (j != id) others[n++] = (Other){j, offset, norm(offset)};
    }
    qsort(others, before->count - 1, sizeof *others, by_distance);
    return others;
}

size_t keep_nearest(const Before *before, size_t id, size_t most, double sight, Other *kept) {
    Before then = *before;
    then.birds = (Sample *)before->at_choice;
    Other *others = others_of(&then, id);
    size_t count = 0;
    for (; count < most && count + 1 < before->count && others[count].distance < sight; count++) {
        size_t j = others[count].id;
        Triple offset = shortest(before, add(before->birds[j].position, -1, before->birds[id].position));
        kept[count] = (Other){j, offset, norm(offset)};
    }
    qsort(kept, count, sizeof *kept, by_distance);
    free(others);
    return count;
}

Triple within_limits(const Before *before, Triple velocity) {
    return scale(fmin(fmax(norm(velocity), rule(before, "min_speed")), rule(before, "max_speed")),
                 direction(velocity));
}

Sample steered(const Before *before, size_t id, Triple acceleration) {
    Sample bird = before->birds[id];
    bird.velocity = within_limits(
        before, add(bird.velocity, before->dt, add(acceleration, 1, triple(before->scene->world.wind))));
    bird.position = add(bird.position, before->dt, bird.velocity);
    return bird;
}

static Before state_of(sturnus_simulation *simulation) {
    const StepParams *params = &simulation->params;
    Before state = {.simulation = simulation,
                    .scene = simulation->scene,
                    .count = params->birds,
                    .birds = zeroed(params->birds, sizeof(Sample)),
                    .predator_count = params->world.predators,
                    .step = params->step,
                    .dt = simulation->dt,
                    .time = time_of(simulation)};
    float *records = zeroed((size_t)params->birds * params->fields, sizeof *records);
    OK(read_fields(simulation, 0, params->fields, records, &last_error));
    for (size_t id = 0; id < state.count; id++) {
        const float *record = records + id * params->fields;
        Sample *bird = &state.birds[id];
        *bird = (Sample){.position = triple(record + FIELD_POSITION),
                         .velocity = triple(record + FIELD_VELOCITY)};
        for (uint32_t field = FIELD_OWN; field < params->fields; field++)
            bird->own[field - FIELD_OWN] = record[field];
        state.centroid = add(state.centroid, 1.0 / params->birds, bird->position);
        state.mean_velocity = add(state.mean_velocity, 1.0 / params->birds, bird->velocity);
    }
    free(records);
    for (uint32_t i = 0; i < state.predator_count; i++) {
        PredatorState predator_state;
        simulation->backend->read(simulation->backend, BUFFER_predator_states, i * sizeof predator_state,
                                  sizeof predator_state, &predator_state);
        state.predators[i] = triple(predator_state.self.position);
    }
    return state;
}

void check_against(Reference reference, sturnus_simulation *simulation, uint32_t steps, double tolerance) {
    sturnus_parameter attention = {0};
    sturnus_scene_get(simulation->scene, "starling.attention", &attention);
    long cycle = lround(fmax(attention.value[0] / simulation->dt, 1));
    size_t size = simulation->params.birds * sizeof(Sample);
    Sample *at_choice = zeroed(size, 1);
    for (uint32_t step = 0; step < steps; step++) {
        Before before = state_of(simulation);
        before.at_choice = step % cycle ? at_choice : memcpy(at_choice, before.birds, size);
        OK(sturnus_step(simulation, 1, &last_error));
        Before after = state_of(simulation);
        for (size_t id = 0; id < before.count; id++) {
            Sample expected = reference(&before, id), got = after.birds[id];
            NEAR(norm(add(got.velocity, -1, expected.velocity)), 0,
                 tolerance * (1 + 0.1 * norm(expected.velocity)));
            NEAR(norm(shortest(&before, add(got.position, -1, expected.position))), 0,
                 tolerance + 2e-7 * norm(got.position));
            for (size_t field = 0; field < COUNT_OF(got.own); field++)
                NEAR(got.own[field], expected.own[field],
                     10 * tolerance * (1 + 0.1 * fabs(expected.own[field])));
        }
        free(before.birds);
        free(after.birds);
    }
    free(at_choice);
}
