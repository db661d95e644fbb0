// The list of the predators that are about at one time. The residents come first: the scene's, and then the
// model's own. After them come the visitors, which are the falcons of stoops, in order of time.
#include "engine/simulation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define APPROACH_SPEED 1.1F // A visitor's speed on its way in, as a share of its top speed.
#define APPROACH_HEIGHT 2   // It sets out this far above the roost, in seconds at its top speed.
#define CLEARANCE 2         // A predator keeps this far above a ground of fixed height, in m.

typedef struct {
    Predator predator;
    PredatorState start; // Its state, if it is new.
} Entrant;

// Returns how long a falcon takes to be out of sight once it leaves, in s.
static double leaving_seconds(const sturnus_scene *scene, const Predator *falcon) {
    return 3 + 1.6 * entry_distance(scene) / falcon->speed;
}

static uint32_t list_residents(const sturnus_simulation *simulation, Entrant *entrants) {
    const sturnus_scene *scene = simulation->scene;
    uint32_t count = 0;
    for (size_t i = 0; i < scene->item_count; i++) {
        const PredatorSettings *settings = &scene->items[i].predator;
        if (scene->items[i].kind != ITEM_PREDATOR) continue;
        Predator *predator = &entrants[count++].predator;
        *predator = (Predator){.kind = settings->hunts ? PREDATOR_HUNTING : PREDATOR_FIXED,
                               .speed = settings->speed,
                               .radius = settings->radius,
                               .strength = settings->strength};
        memcpy(predator->start, settings->position, scene->world.dimensions * sizeof(float));
    }
    Entrant own = {0};
    for (uint32_t i = 0;
         simulation->model.predator(scene, i, simulation->params.step > 0, &own.predator, &own.start.timer);
         i++) {
        if (is_landing(simulation)) own.predator.cue = CUE_LEAVE;
        if (is_landing(simulation) &&
            time_of(simulation) > scene->landing.start + leaving_seconds(scene, &own.predator))
            break;
        entrants[count++] = own;
    }
    return count;
}

static int ascending(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

// Lists the visitors. *gone gets the number of those that have come and gone.
static uint32_t list_visitors(const sturnus_simulation *simulation, Entrant *entrants, uint32_t *gone) {
    const sturnus_scene *scene = simulation->scene;
    float times[MAX_ITEMS];
    uint32_t stoops = 0, count = 0;
    for (size_t i = 0; i < scene->item_count; i++)
        if (scene->items[i].kind == ITEM_STOOP) times[stoops++] = scene->items[i].stoop.time;
    qsort(times, stoops, sizeof *times, ascending);
    Predator falcon = {0};
    simulation->model.predator(scene, UINT32_MAX, true, &falcon, &(float){0});
    for (uint32_t i = 0; i < stoops; i++) {
        double due = times[i] - time_of(simulation);
        float speed = APPROACH_SPEED * falcon.speed, way = speed * (float)due;
        if (way > entry_distance(scene)) break;
        if (-due > leaving_seconds(scene, &falcon)) {
            *gone = i + 1;
            continue;
        }
        // They come from the left and from the right in turn.
        float turns = (i % 2 ? 0.25F : 0.75F) +
                      0.06F * random_signed(random_key(scene->flock.seed, i, 3), STREAM_WORLD);
        Vector outward = vector_of(sine_of_turns(turns), 0, sine_of_turns(turns + 0.25F));
        double home[3];
        home_at(scene, times[i], home);
        Vector above = vector_of((float)home[0], (float)home[1] + fminf(APPROACH_HEIGHT * falcon.speed, way),
                                 (float)home[2]);
        Entrant *entrant = &entrants[count++];
        entrant->predator = falcon;
        entrant->predator.cue = due > 0 ? CUE_STRIKE : CUE_LEAVE;
        entrant->predator.due = (float)due;
        SET_VECTOR(entrant->predator.start, mul_add_scalar(above, outward, way));
        SET_VECTOR(entrant->start.self.velocity, scaled(outward, -speed));
    }
    return count;
}

// Returns the place that a predator had in the last list, or NO_BIRD if it is new.
static uint32_t former_place(const Cast *before, const Cast *now, uint32_t place) {
    if (place < now->residents) return place < before->residents ? place : NO_BIRD;
    uint32_t visitor = place - now->residents + now->gone - before->gone;
    return visitor < before->visitors ? before->residents + visitor : NO_BIRD;
}

sturnus_status send_predators(sturnus_simulation *simulation, sturnus_error *error) {
    Backend *backend = simulation->backend;
    const sturnus_scene *scene = simulation->scene;
    Cast before = simulation->cast, now = {0};
    size_t room = scene->item_count + MOST_FALCONS + 1, kept = before.residents + before.visitors;
    Entrant *entrants = calloc(room * sizeof *entrants + kept * sizeof(PredatorState), 1);
    if (!entrants) return OUT_OF_MEMORY(error);
    PredatorState *states = (PredatorState *)(entrants + room);
    if (!simulation->replay) {
        now.residents = list_residents(simulation, entrants);
        now.visitors = list_visitors(simulation, entrants + now.residents, &now.gone);
    }
    uint32_t count = simulation->params.world.predators = now.residents + now.visitors;
    simulation->cast = now;

    // Only a change in the list needs their states back from the device.
    bool changed = memcmp(&before, &now, sizeof now) != 0;
    if (changed && count) {
        backend->read(backend, BUFFER_predator_states, 0, kept * sizeof *states, states);
        size_buffer(backend, BUFFER_predators, count * sizeof(Predator));
        size_buffer(backend, BUFFER_predator_states, count * sizeof *states);
    }
    for (uint32_t i = 0; i < count; i++) {
        Predator *predator = &entrants[i].predator;
        PredatorState *start = &entrants[i].start;
        uint32_t former = predator->kind == PREDATOR_FIXED ? NO_BIRD : former_place(&before, &now, i);
        predator->floor = has_fixed_ground(scene) ? ground_of(scene) + CLEARANCE : -1e30F;
        predator->number = i < now.residents ? i : i + now.gone;
        start->nearest = NO_BIRD;
        memcpy(start->self.position, predator->start, sizeof predator->start);
        backend->write(backend, BUFFER_predators, i * sizeof *predator, sizeof *predator, predator);
        if (changed || former == NO_BIRD)
            backend->write(backend, BUFFER_predator_states, i * sizeof *states, sizeof *states,
                           former == NO_BIRD ? start : states + former);
    }
    free(entrants);
    return backend_status(backend, error);
}
