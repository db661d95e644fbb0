// What the engine needs to know of a model. Each is described by one file in src/models.
#ifndef CORE_MODEL_H
#define CORE_MODEL_H
#include "backend/backend.h"
#include "kernels/world/pose.h"
#include "scene/parameter.h"

#define MODEL_NAME_LIST(first, next) \
    first(starling) next(boids) next(weighted) next(cones) next(aero) next(leader) next(vicsek) next(rule)

#define MODEL_INDEX(name) MODEL_##name,
enum { MODEL_NAME_LIST(MODEL_INDEX, MODEL_INDEX) MODEL_COUNT };

// Where the birds start, and how they set off.
typedef struct {
    float centre[3], half_size[3]; // m
    bool round;                    // an ellipsoid, and not a box
    float velocity[3];             // m/s, shared by all
    float scatter;                 // m/s, added in a random direction
    float aside;                   // the centre is moved this far to the right of the velocity
} Nest;

typedef struct {
    const char *key, *value;
} Setting;

// What a picture shows besides birds, predators and obstacles.
typedef struct {
    bool marks;    // the pose marks some birds
    Obstacle food; // of no size where there is none
} Decor;

// The kernels that STEP_WITHIN_RADIUS makes.
typedef struct {
    Kernel step, slice;
} RadiusKernels;
#define WITHIN_RADIUS(name) \
    { KERNEL_##name##_step, KERNEL_##name##_slice }

// The kernels that DRAWN_BY_POSE makes of NAME_pose.
typedef struct {
    Kernel project, sight_rider;
} Posing;
#define POSING(name) \
    { KERNEL_##name##_project, KERNEL_##name##_sight_rider }

// A model must give its section, and the kernels for its kind of search. Whatever else it leaves out has the
// default named.
typedef struct {
    Section section;
    RadiusKernels within_radius; // for a search with no number of nearest
    Kernel nearest_step;         // for one with
    Posing posing;               // level flight
    const Setting *settings;     // its own defaults for keys of other sections, ending with a NULL key; none
    uint32_t fields;             // FIELD_OWN
    uint32_t shown_field;        // the one of its own fields that neighbours can read; none
    uint32_t turn_field;  // the first of the three that hold the acceleration which its pose banks by; none
    uint32_t power_field; // the field of a bird's power, with its energy in the next; none
    bool runge_kutta;     // a step is four passes; one

    // Checks the keys against each other and against the world; all is well.
    sturnus_status (*check)(const sturnus_scene *scene, sturnus_error *error);
    // How many of its last fields a scene does without, so that its hash and its checkpoints lack them; none.
    uint32_t (*spare_fields)(const sturnus_scene *scene);
    // Everyone within a metre.
    Search (*search)(const sturnus_scene *scene);
    // The steps for which a bird keeps its nearest, at least 1; it chooses them anew at every step.
    uint32_t (*attention)(const sturnus_scene *scene);
    // In m/s; 10.
    float (*top_speed)(const sturnus_scene *scene);
    // All of the box, at the top speed.
    Nest (*nest)(const sturnus_scene *scene);
    // Fills in the members of the rule that follow from the keys, whenever one changes; nothing.
    void (*derive)(const sturnus_scene *scene, void *rule);
    // Fills in the model's moment, before each pass; nothing.
    void (*prepare)(const sturnus_scene *scene, double time, void *moment);
    // The model's own predators, one by one, and false past the last. *delay is the time to its first attack;
    // none.
    bool (*predator)(const sturnus_scene *scene, uint32_t index, Predator *predator, float *delay);
    // The place that the flock keeps to, and how far from it a watcher stands; false, for a flock that roams.
    bool (*stage)(const sturnus_scene *scene, double centre[3], double *distance);
    // NAME_pose itself, for birds that are exported; level flight.
    void (*pose)(const Task *task, const Bird *bird, Pose *pose);
    // None.
    Decor (*decor)(const sturnus_scene *scene, double time);
} Model;

// The model with every default filled in, so that each hook can simply be called.
Model with_defaults(const Model *model);

// The one name by which the folders before src/models know of it.
extern const Model *const models[MODEL_COUNT];

#endif
