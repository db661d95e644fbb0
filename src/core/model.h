// What the engine needs to know of a model. Each is described by one file in src/models.
#ifndef CORE_MODEL_H
#define CORE_MODEL_H
#include "backend/backend.h"
#include "core/parameter.h"

#define MODEL_NAME_LIST(first, next) \
    first(starling) next(boids) next(weighted) next(cones) next(aero) next(leader) next(vicsek)

#define MODEL_INDEX(name) MODEL_##name,
enum { MODEL_NAME_LIST(MODEL_INDEX, MODEL_INDEX) MODEL_COUNT };

// How birds find their neighbours.
typedef struct {
    float distance;   // m: nobody farther than this counts
    uint32_t nearest; // only so many count; 0 for all
} Search;

// Where the birds start, and how they set off.
typedef struct {
    float centre[3], half_size[3]; // m
    bool round;                    // an ellipsoid, and not a box
    float velocity[3];             // m/s, shared by all
    float scatter;                 // m/s, added in a random direction
} Nest;

typedef struct {
    const char *key, *value;
} Setting;

typedef struct {
    Section section;
    const Setting *settings; // the model's own defaults for keys of other sections; ends with a NULL key
    uint32_t fields, force_fields;
    Kernel forces, integrate;
    Kernel nearest_forces; // optional: takes the place of `forces` when only the nearest count
    uint32_t power_field;  // optional: the field of a bird's power; its energy is the next
    bool runge_kutta;      // a step is four passes
    bool banks;            // the state holds a starling's acceleration

    // Checks the keys against each other and against the world.
    sturnus_status (*check)(const sturnus_scene *scene, sturnus_error *error);
    Search (*search)(const sturnus_scene *scene);
    Nest (*nest)(const sturnus_scene *scene);
    float (*top_speed)(const sturnus_scene *scene); // m/s
    // Optional. Fills in the members of the job's rule that the host works out, before each step.
    void (*prepare)(const sturnus_scene *scene, double time, void *rule);
    // Optional. The model's own predators, one by one; false past the last. *delay is the time to its first
    // attack.
    bool (*predator)(const sturnus_scene *scene, uint32_t index, Predator *predator, float *delay);
    // Optional. The place that the flock keeps to, and how far from it a watcher stands.
    void (*stage)(const sturnus_scene *scene, double centre[3], double *distance);
    // Optional. Marks birds, or adds food, in a picture.
    void (*decorate)(const sturnus_scene *scene, double time, View *view);
} Model;

#define MODEL_DECLARATION(name) extern const Model name##_model;
MODEL_NAME_LIST(MODEL_DECLARATION, MODEL_DECLARATION)
extern const Model *const models[MODEL_COUNT];

// For the models' own use.
sturnus_status check_speeds(const sturnus_scene *scene, float slowest, float fastest, sturnus_error *error);
sturnus_status check_dimensions(const sturnus_scene *scene, uint32_t dimensions, sturnus_error *error);
sturnus_status check_boundary(const sturnus_scene *scene, uint32_t boundary, const char *name,
                              sturnus_error *error);
float cube_root(float x);
// All of the world's box, but for the margin of any walls.
Nest nest_in_box(const sturnus_scene *scene, float speed);

#endif
