// The interface between the engine and a model. Each model fills it in, in one file of src/models.
#ifndef SCENE_MODEL_H
#define SCENE_MODEL_H
#include "backend/backend.h"
#include "kernels/world/pose.h"
#include "scene/parameter.h"

#define MODEL_NAME_LIST(first, next) \
    first(starling) next(boids) next(weighted) next(cones) next(aero) next(leader) next(vicsek) next(rule)

#define MODEL_INDEX(name) MODEL_##name,
enum { MODEL_NAME_LIST(MODEL_INDEX, MODEL_INDEX) MODEL_COUNT };

#define MOST_FALCONS 16 // A model has at most this many predators of its own.

// The distribution of the birds' initial positions and velocities.
typedef struct {
    float centre[3], half_size[3]; // The region that they fill, in m.
    bool round;                    // If true, the region is an ellipsoid, and otherwise a box.
    float velocity[3];             // The velocity that all birds share, in m/s.
    float scatter;                 // The speed that is added in a random direction, in m/s.
    float aside;                   // The centre is moved this far to the right of the velocity, in m.
    float waves;                   // The birds are raised and lowered by long waves of this height, in m.
} InitialConditions;

typedef struct {
    const char *key, *value;
} Setting;

// A named part of a bird's state. The engine finds these by name, if a built-in model has them:
// "acceleration", by which a bird banks, and "power" and "energy", which are measured.
typedef struct {
    const char *name;
    uint32_t first, width; // Its place in the state, and 1 for a number or 3 for a vector.
    bool whole;            // If true, its values are integers.
    bool internal;         // If true, it is part of the model's workings, which files leave out unless asked.
    bool hidden;           // If true, users can neither read nor set it.
    bool packed;           // If true, it is the one number that neighbours can read in the bird's record.
    bool of_rule;          // If true, a user's rule declares it, so its name means nothing to the engine.
    float highest;         // If this is not 0, its values run from 0 to this.
    // Only an optional field has this test, whose answer must not change in flight. Such a field leaves
    // `first` out, and takes the next free place in a scene that has it.
    bool (*is_used)(const sturnus_scene *scene);
} Field;

// What a picture shows besides birds, predators and obstacles.
typedef struct {
    bool marks;    // If true, the pose highlights some birds.
    Obstacle food; // Its size is zero if there is no food.
} Decor;

// The kernels that STEP_WITHIN_RADIUS makes.
typedef struct {
    Kernel step, slice;
} RadiusKernels;
#define WITHIN_RADIUS(name) \
    { KERNEL_##name##_step, KERNEL_##name##_slice }

// The kernels that DRAWN_BY_POSE makes from NAME_pose.
typedef struct {
    Kernel project, record_rider, keep_pose;
} Posing;
// Fills in a model's `posing` and its `pose`, so that the device and the host pose birds alike.
#define POSING(name)                                                                              \
    .posing = {KERNEL_##name##_project, KERNEL_##name##_record_rider, KERNEL_##name##_keep_pose}, \
    .pose = name##_pose

// A model. It must give its section of keys, `check`, `search`, `top_speed`, and the kernels for its kind of
// search. Every other member has a default.
typedef struct Model Model;
struct Model {
    Section section;
    RadiusKernels within_radius; // The kernels for a metric search.
    Kernel nearest_step;         // The kernel for a topological search.
    Posing posing;               // The kernels that pose its birds. The default is level flight.
    // Its own defaults for keys of other sections, ending with a NULL key.
    const Setting *settings;
    const Field *fields;          // Its own fields, with the optional ones last, ending with a NULL name.
    bool runge_kutta;             // If true, a step is four Runge-Kutta passes.
    bool reads_neighbours_fields; // If true, a bird reads more of its neighbours than their records.
    Kernel start;                 // The kernel that runs once on newly placed birds. The default is none.
    const char *trial;  // The built-in scene that tries a device for it. The default has the model's name.
    sturnus_rule *rule; // The user's code, which only an OpenCL driver can build. The default is none.

    // Sets the members that depend on the scene. It may be NULL.
    void (*adapt)(const sturnus_scene *scene, Model *model);
    // Checks the keys against each other and against the world.
    sturnus_status (*check)(const sturnus_scene *scene, sturnus_error *error);
    // Adds a warning for each key that was set in vain. The default adds none.
    void (*warn)(const sturnus_scene *scene, sturnus_error *warnings);
    // Fails if the flock has blown up, and says why. The default blames flock.dt.
    sturnus_status (*report_blow_up)(const sturnus_scene *scene, const BlowUp *blow_up, sturnus_error *error);
    // Returns which birds are neighbours.
    Search (*search)(const sturnus_scene *scene);
    // Returns the number of steps between updates of the neighbour list. The default is 1.
    uint32_t (*search_interval)(const sturnus_scene *scene);
    // Returns the top speed in m/s.
    float (*top_speed)(const sturnus_scene *scene);
    // Returns the initial conditions. The default fills the box, at the top speed.
    InitialConditions (*initial)(const sturnus_scene *scene);
    // Computes the parameters that follow from the keys. It is called whenever a key changes.
    void (*derive)(const sturnus_scene *scene, void *rule);
    // These return the cell sizes and the strengths of its density field, or else of its sheets. Either gives
    // the birds the field `push`. They are NULL for none.
    Density (*density)(const sturnus_scene *scene);
    Sheets (*sheets)(const sturnus_scene *scene);
    // Computes the time-dependent parameters. It is called before each pass.
    void (*prepare)(const sturnus_scene *scene, double time, void *time_params);
    // Gets one of the model's own predators, and returns false past the last. *delay is the time to its first
    // attack, in s. `is_added` says that the flight has begun. Even past the last it describes one, for
    // stoops.
    bool (*predator)(const sturnus_scene *scene, uint32_t index, bool is_added, Predator *predator,
                     float *delay);
    // Gets the place that the flock keeps to, and a watcher's distance from it in m. The default returns
    // false, for a flock that roams.
    bool (*stage)(const sturnus_scene *scene, double centre[3], double *distance);
    // This is NAME_pose itself, which the host calls for exported birds and in the blend of a loop.
    void (*pose)(const KernelArgs *args, const Bird *bird, Pose *pose);
    // Returns what else the picture shows. The default is nothing.
    Decor (*decor)(const sturnus_scene *scene, double time);
};

// The table of all models. It is the only symbol of src/models that the layers below it use.
extern const Model *const models[MODEL_COUNT];

#endif
