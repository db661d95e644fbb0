// See fixtures.h.
#include "fixtures.h"
#include "render/render.h"

sturnus_options chosen_device = {.backend = STURNUS_BACKEND_CPU};

void choose_device(int count, char **words) {
    if (count == 2)
        chosen_device = (sturnus_options){.backend = STURNUS_BACKEND_OPENCL, .device = words[1], .lanes = 1};
}

Triple *first_pushes(sturnus_scene *scene, const sturnus_flock *flock) {
    sturnus_simulation *simulation = simulation_of(scene, &on_cpu, flock);
    OK(sturnus_step(simulation, 1, &last_error));
    float *packed = zeroed(flock->count, sizeof *packed);
    Triple *pushes = zeroed(flock->count, sizeof *pushes);
    OK(read_fields(simulation, simulation->fields.push, 1, packed, &last_error));
    for (size_t id = 0; id < flock->count; id++) {
        uint32_t bits = (uint32_t)packed[id];
        pushes[id] = (Triple){push_component(bits), push_component(bits >> 8), push_component(bits >> 16)};
    }
    free(packed);
    sturnus_destroy(simulation);
    return pushes;
}

void place_at(sturnus_bird *bird, Triple place) {
    bird->position[0] = (float)place.x;
    bird->position[1] = (float)place.y;
    bird->position[2] = (float)place.z;
}

sturnus_flock lopsided_slab(uint64_t *chance, size_t count, double width, double thickness) {
    sturnus_flock flock = random_flock(chance, count, 3, 2, 1);
    Triple along =
        direction((Triple){uniform(chance, -1, 1), uniform(chance, -1, 1), uniform(chance, -1, 1)});
    Triple across = direction(add((Triple){0.3, 1, 0.2}, -dot(along, (Triple){0.3, 1, 0.2}), along));
    Triple aside = {along.y * across.z - along.z * across.y, along.z * across.x - along.x * across.z,
                    along.x * across.y - along.y * across.x};
    for (sturnus_bird *bird = flock.birds; bird < flock.birds + count; bird++) {
        Triple p = triple(bird->position);
        double x = p.x + 0.2 * p.x * p.x;
        place_at(bird, add(add(scale(0.5 * width * x, along), 0.35 * width * p.z, aside),
                           0.5 * thickness * p.y + 0.06 * width * sin(3 * x), across));
        bird->velocity[0] += (float)(8 + 4 * x);
        bird->velocity[1] += (float)(5 * p.z);
    }
    return flock;
}

sturnus_flock flock_at(size_t count, float x, double edge) {
    uint64_t chance = 1;
    sturnus_flock flock = random_flock(&chance, count, 3, edge, 0);
    for (size_t i = 0; i < count; i++) flock.birds[i].position[0] += x, flock.birds[i].velocity[0] = 10;
    return flock;
}

sturnus_simulation *simulation_from(sturnus_scene *scene, sturnus_flock flock) {
    sturnus_simulation *simulation = simulation_of(scene, &chosen_device, &flock);
    sturnus_flock_free(&flock);
    return simulation;
}

size_t birds_out_of_view(sturnus_simulation *simulation, uint32_t width, uint32_t height,
                         const sturnus_flock *flock) {
    const View *view = &simulation->drawing->view;
    free(picture_of(simulation, (sturnus_picture){.width = width, .height = height}));
    size_t seen = 0;
    for (size_t id = 0; id < flock->count; id++) {
        Triple offset = add(triple(flock->birds[id].position), -1, triple(view->eye));
        double depth = dot(offset, triple(view->forward)) / view->focal;
        seen += fabs(dot(offset, triple(view->right))) < depth * view->width / 2 &&
                fabs(dot(offset, triple(view->up))) < depth * view->height / 2;
    }
    return flock->count - seen;
}
