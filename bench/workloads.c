// The flocks that the benchmark times.
#include "bench.h"

#include <math.h>
#include <string.h>

#define UNIFORM_NEIGHBOURS 20.0
#define SETTLING_SECONDS 14.0
#define CLUMP_SHRINK 0.04F  // The clump's size, relative to the initial flock's. It is 15,000 times as dense.
#define STRAGGLER_EVERY 100 // One bird in this many is a straggler.
#define STRAGGLER_SPREAD 100.0F // The stragglers' spread, relative to the initial flock's size: up to 10 km.

static sturnus_status set_number(sturnus_scene *scene, const char *key, double value, sturnus_error *error) {
    char text[32];
    snprintf(text, sizeof text, "%.9g", value);
    return sturnus_scene_set(scene, key, text, error);
}

static sturnus_status set_size(sturnus_scene *scene, const double size[3], double factor,
                               sturnus_error *error) {
    char text[100];
    snprintf(text, sizeof text, "%.7g %.7g %.7g", size[0] * factor, size[1] * factor, size[2] * factor);
    return sturnus_scene_set(scene, "world.size", text, error);
}

// Makes a uniform cube. In an open world, birds near a face have fewer neighbours, which the size allows for.
// The step is short, so that the flock stays uniform while it is timed.
static sturnus_status make_uniform(sturnus_scene *scene, uint32_t birds, bool wrapped, sturnus_error *error) {
    double radius = sturnus_scene_number(scene, "boids.cohesion_radius"), edge = INFINITY;
    for (int i = 0; i < 8; i++)
        edge = radius * cbrt(birds * 4 * M_PI / 3 / UNIFORM_NEIGHBOURS *
                             (wrapped ? 1 : fmax(1 - 1.125 * radius / edge, 0.3)));
    TRY(sturnus_scene_set(scene, "world.boundary", wrapped ? "wrap" : "open", error));
    TRY(set_number(scene, "flock.dt", 0.01, error));
    return set_size(scene, (const double[]){1, 1, 1}, edge, error);
}

// A scene with a box keeps its density at any number of birds.
static sturnus_status grow_box(sturnus_scene *scene, uint32_t birds, sturnus_error *error) {
    sturnus_parameter size;
    sturnus_scene_get(scene, "world.size", &size);
    return set_size(scene, size.value,
                    pow(birds / sturnus_scene_number(scene, "flock.birds"),
                        1 / sturnus_scene_number(scene, "world.dimensions")),
                    error);
}

static void collapse(sturnus_flock *flock) {
    for (size_t id = 0; id < flock->count; id++) {
        for (int axis = 0; axis < 3; axis++) {
            flock->birds[id].position[axis] *= id % STRAGGLER_EVERY == 1 ? STRAGGLER_SPREAD : CLUMP_SHRINK;
            flock->birds[id].velocity[axis] = flock->birds[0].velocity[axis];
        }
    }
}

static sturnus_status make_scene(const char *name, uint32_t birds, Workload *workload, sturnus_error *error) {
    bool wrapped = strcmp(name, "wrapped") == 0, uniform = wrapped || strcmp(name, "uniform") == 0;
    bool collapsed = strcmp(name, "collapsed") == 0,
         starlings = collapsed || workload->settled || strcmp(name, "keyframes") == 0;
    workload->ruled = has_extension(name, ".cl");
    if (workload->ruled)
        TRY(open_scene(NULL, name, &workload->scene, error));
    else
        TRY(sturnus_scene_open(uniform || strcmp(name, "two-runs") == 0 ? "boids"
                               : starlings                              ? "murmuration"
                                                                        : name,
                               &workload->scene, error));
    if (uniform) TRY(make_uniform(workload->scene, birds, wrapped, error));
    if (!uniform && !starlings) TRY(grow_box(workload->scene, birds, error));
    if (collapsed) TRY(sturnus_scene_set(workload->scene, "starling.edge", "false", error));
    if (collapsed || strcmp(name, "settled-0") == 0)
        TRY(set_number(workload->scene, "starling.attention", 0, error));
    TRY(sturnus_scene_set(workload->scene, "landing.start", "never", error)); // The birds stay in the air.
    return set_number(workload->scene, "flock.birds", birds, error);
}

static sturnus_status make_birds(Workload *workload, const sturnus_options *fastest, sturnus_error *error) {
    sturnus_simulation *simulation = NULL;
    TRY(sturnus_create(workload->scene, workload->ruled ? NULL : fastest, NULL, &simulation, error));
    sturnus_status status = sturnus_step(
        simulation, workload->settled ? sturnus_steps_until(simulation, SETTLING_SECONDS) : 0, error);
    if (status == STURNUS_OK) status = sturnus_read_birds(simulation, &workload->birds, error);
    sturnus_destroy(simulation);
    if (strcmp(workload->name, "collapsed") == 0) collapse(&workload->birds);
    return status;
}

sturnus_status make_workload(const char *name, uint32_t birds, const sturnus_options *fastest,
                             Workload *workload, sturnus_error *error) {
    bool settled = is_among(name, "settled settled-0 edged drawing frame");
    if (strcmp(name, "two-runs") == 0) birds = RUN_BIRDS;
    if (strcmp(name, "keyframes") == 0) birds = KEYED_BIRDS;
    if (!settled || !workload->settled || workload->birds.count != birds)
        sturnus_flock_free(&workload->birds);
    sturnus_scene_free(workload->scene);
    *workload = (Workload){.birds = workload->birds, .settled = settled};
    snprintf(workload->name, sizeof workload->name, "%s", name);
    TRY(make_scene(name, birds, workload, error));
    if (!workload->birds.count) TRY(make_birds(workload, fastest, error));
    // The settled workloads time the same birds, which have flown in sheets.
    if (!settled || strcmp(name, "edged") == 0) return STURNUS_OK;
    return sturnus_scene_set(workload->scene, "starling.edge", "false", error);
}

void free_workload(Workload *workload) {
    sturnus_scene_free(workload->scene);
    sturnus_flock_free(&workload->birds);
    *workload = (Workload){0};
}
