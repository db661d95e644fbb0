// The simulation object, and what the files that work on it share.
#ifndef CORE_SIMULATION_H
#define CORE_SIMULATION_H
#include "scene/scene.h"

#define START_SAMPLE 512 // birds from which the first step is planned

// Puts birds from elsewhere in place of the model's own flight. It is one allocation, which the simulation
// frees.
typedef struct Replay Replay;
struct Replay {
    // Sends the birds of the job's step, and sets their number.
    sturnus_status (*place)(sturnus_simulation *simulation, sturnus_error *error);
};

typedef struct {
    char image[TEXT_VALUE];
    uint32_t mask, first, count, columns, rows;
} ShapeImage;

struct sturnus_simulation {
    sturnus_scene *authored; // as it was given
    sturnus_scene *scene;    // as its keyframes have it at present
    Model model;
    Backend *backend;
    Replay *replay; // or NULL
    sturnus_error remark, warnings;
    Job job;
    bool all_pairs;
    uint32_t launch_birds; // the caller's limit, or 0
    double launch_pairs;   // the most in one launch

    uint32_t steps_to_keep; // for which the birds still keep the neighbours that they have

    // Time is counted from the last change of dt.
    double dt, base_time;
    uint32_t base_step;

    // What the host last learned of the search, and when it will look again.
    double candidates, most_candidates; // a bird: the mean, and the most
    uint32_t review_step, review_interval;

    // The images of the scene's shapes, as they lie in the buffer of spots.
    ShapeImage *shapes;
    size_t shape_count;

    // For the pictures: the caller's own camera, and the footage behind them, with how to close it.
    bool has_camera;
    sturnus_camera camera;
    uint32_t footage_frame;
    void *footage;
    void (*close_footage)(void *footage);

    View view; // of the last picture
    bool picture_begun;
    char backdrop[TEXT_VALUE + 32]; // the size and the image that the sky buffer is laid out for
    float subject_distance;         // m from the camera to the flock, in the last picture
};

static inline void launch(sturnus_simulation *simulation, Kernel kernel, uint32_t items) {
    simulation->backend->launch(simulation->backend, kernel, &simulation->job, &simulation->view, 0, items);
}

static inline uint32_t bird_items(const sturnus_simulation *simulation) {
    return items_for(simulation->backend, simulation->job.birds);
}

static inline double time_of(const sturnus_simulation *simulation) {
    return simulation->base_time + (simulation->job.step - simulation->base_step) * simulation->dt;
}

// The files of the engine, each of which calls only those listed before it.

// ---- readback.c ----

// Reads `count` fields of every bird, as one record a bird, in id order.
sturnus_status read_fields(sturnus_simulation *simulation, uint32_t first, uint32_t count, void *to,
                           sturnus_error *error);
// Reads one of the notes of every bird, in id order.
sturnus_status read_note(sturnus_simulation *simulation, uint32_t note, float *to, sturnus_error *error);
// The id of each bird's neighbour of that rank, or NO_BIRD, in id order.
sturnus_status read_kept(sturnus_simulation *simulation, uint32_t rank, uint32_t *to, sturnus_error *error);
// Fails, and names the cause, if any of the flock's numbers has stopped being finite.
sturnus_status report_blow_up(const sturnus_simulation *simulation, const BlowUp *blow_up,
                              sturnus_error *error);

// ---- tuning.c ----

void change_search(sturnus_simulation *simulation, Search search);
// Sizes the cells from a sample of the birds, before any step has measured them.
void guess_search(sturnus_simulation *simulation, const Vector *sample, uint32_t count);
// Reads the tally: reports a blow-up, and resizes the cells and the launches.
sturnus_status review_search(sturnus_simulation *simulation, sturnus_error *error);

// ---- passes.c ----

// Fills in how the job shares out its work on this backend.
void plan_passes(sturnus_simulation *simulation);
// Files the birds for their neighbours to read: in cell order if the job is to search, else as they lie.
void sort_birds(sturnus_simulation *simulation);
void find_nearest(sturnus_simulation *simulation);
// Runs the model's rule on the sorted birds, which stores their next state.
void apply_rule(sturnus_simulation *simulation);
// Brings the flock's outline and the predators' sightings up to date with the birds.
void survey(sturnus_simulation *simulation);

// ---- world.c ----

// Sends the scene's walls, obstacles and predators to the device, keeping the flight of predators already
// there.
sturnus_status send_world(sturnus_simulation *simulation, sturnus_error *error);

// ---- shapes.c and direction.c ----

// Reads any shape's image that has changed.
sturnus_status send_shapes(sturnus_simulation *simulation, sturnus_error *error);
// Reads the images that keyframes will give the shapes, so that a bad one is found before the flight.
sturnus_status check_later_shapes(const sturnus_scene *scene, sturnus_error *warnings, sturnus_error *error);
// Fills in what the waypoints and the shapes ask of the next step; false if that is nothing.
bool plan_direction(sturnus_simulation *simulation);

// ---- start.c ----

sturnus_status place_flock(sturnus_simulation *simulation, const sturnus_flock *start, sturnus_error *error);
// For birds that have just been placed, at a mean squared distance of about `spread` from one another.
sturnus_status survey_afresh(sturnus_simulation *simulation, float spread, sturnus_error *error);

// ---- simulation.c ----

// Makes a simulation with its buffers, but no birds in them yet. The scene must have been checked.
sturnus_status create_empty(sturnus_context *context, int device, const sturnus_scene *scene, uint32_t birds,
                            sturnus_simulation **simulation, sturnus_error *error);
// Brings the scene up to a time by its keyframes.
sturnus_status follow_keyframes(sturnus_simulation *simulation, double time, sturnus_error *error);
// Passes the status on, and destroys the simulation if that is a failure.
sturnus_status kept_if_good(sturnus_simulation **simulation, sturnus_status status);

// ---- create.c ----

// As create_empty, on the backend that the context's options lead to.
sturnus_status open_simulation(sturnus_context *context, const sturnus_scene *scene, uint32_t birds,
                               sturnus_simulation **simulation, sturnus_error *error);

#endif
