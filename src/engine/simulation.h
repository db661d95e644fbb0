// The simulation object, and the engine's internal functions.
#ifndef ENGINE_SIMULATION_H
#define ENGINE_SIMULATION_H
#include "base/text.h"
#include "scene/key_tracks.h"

#define START_SAMPLE 512 // The first step is planned from a sample of this many birds.

// A source of recorded birds, which replaces the model's step. It is one allocation, which the simulation
// frees.
typedef struct Replay Replay;
struct Replay {
    // Uploads the birds of the current step, and sets their number.
    sturnus_status (*place)(sturnus_simulation *simulation, sturnus_error *error);
    double duration; // In s.
};

// What src/render keeps for a simulation. The engine knows only how to make it and to free it.
typedef struct Drawing Drawing;
typedef struct {
    Drawing *(*make)(void); // Returns NULL if memory runs out.
    void (*release)(Drawing *drawing);
} Renderer;
extern const Renderer renderer;

typedef struct {
    ShapeSettings source;
    uint32_t first, count, columns, rows, em;
} ShapeImage;

// The numbers of the predators that are about (predators.c), and of the visitors that have gone.
typedef struct {
    uint32_t residents, visitors, gone;
} Cast;

// The values of the field `status`.
enum { STATUS_YET_TO_ARRIVE, STATUS_FLYING, STATUS_LANDED };

struct sturnus_simulation {
    sturnus_scene *authored; // The scene as it was given.
    sturnus_scene *scene;    // The scene with its keyframes applied at the present time.
    KeyTracks key_tracks;    // The authored scene's keyframes, compiled.
    Model model;
    FieldTable fields;
    Backend *backend;
    Replay *replay; // This is NULL unless tracks are being played.
    Drawing *drawing;
    sturnus_error remark, warnings;
    // The note and the shot's description in the checkpoint that it was resumed from. The latter may be NULL.
    char note[STURNUS_NOTE_SIZE], *description;
    // A hash of all that has been done to the flight beyond its scene. It is 0 if the scene alone made it.
    uint64_t history;
    StepParams params;
    Cast cast;
    uint32_t grounded;   // The number of birds that are not in the air. They have no slots.
    float (*perches)[3]; // Their positions, by id. It is NULL unless birds arrive or land.
    bool all_pairs;
    uint32_t launch_birds; // The caller's limit on the birds in one launch, or 0.
    double launch_pairs;   // The most pairs in one launch.

    uint32_t steps_until_search; // The neighbour list is kept for this many more steps.

    // The step that the buffer `poses` leads up to, or 0. Only pictures and exports read those poses.
    uint32_t posed_step;

    bool has_unfinished_sums; // If true, the reduction still needs finish_reduction.
    // Copies of what the device holds, which sturnus_wait fetches.
    bool is_fetched;
    Flock flock;
    Counters counters;
    // Time is counted from the last change of dt.
    double dt, base_time;
    uint32_t base_step;

    // The last measured cost of the search, and the step at which it is next measured.
    double candidates, max_candidates; // The mean and the largest number for one bird.
    uint32_t retune_step, retune_interval;

    // The scene's shapes, and where their targets lie in the device buffer.
    ShapeImage *shapes;
    size_t shape_count;
};

static inline void launch(sturnus_simulation *simulation, Kernel kernel, uint32_t items) {
    simulation->backend->launch(simulation->backend, kernel, &simulation->params, NULL, 0, items);
}

// Returns the number of birds, in the air or not.
static inline uint32_t all_birds(const sturnus_simulation *simulation) {
    return simulation->params.birds + simulation->grounded;
}

static inline uint32_t bird_items(const sturnus_simulation *simulation) {
    return items_for(simulation->backend, simulation->params.birds);
}

// Returns the number of tiles that the sort cuts the keys into.
static inline uint32_t sort_tiles(const sturnus_simulation *simulation) {
    return (simulation->params.grid.key_mask + 1) / simulation->params.tile_cells;
}

static inline double time_of(const sturnus_simulation *simulation) {
    return simulation->base_time + (simulation->params.step - simulation->base_step) * simulation->dt;
}

// Returns whether the landing has started.
static inline bool is_landing(const sturnus_simulation *simulation) {
    return has_landing(simulation->scene) && time_of(simulation) > simulation->scene->landing.start;
}

// Returns the size of the poses from before the last step, in bytes, or 0 if none were kept.
static inline size_t kept_pose_bytes(const sturnus_simulation *simulation) {
    bool kept = simulation->posed_step && simulation->posed_step == simulation->params.step;
    return kept ? simulation->backend->sizes[BUFFER_poses] : 0;
}

static inline void add_to_history(sturnus_simulation *simulation, const void *bytes, size_t size) {
    uint64_t hash =
        hash_with(simulation->history ^ EMPTY_HASH, &simulation->params.step, sizeof simulation->params.step);
    simulation->history = hash_with(hash, bytes, size);
}

// The functions below are grouped by file. Each file calls only those listed before it.

// ---- density.c ----

// Returns the density field's parameters for a flock of this size, or zeros if the scene has no such field.
Density plan_density(const sturnus_simulation *simulation, uint32_t birds);
// Does the same for the sheets.
Sheets plan_sheets(const sturnus_simulation *simulation, uint32_t birds);
// Gives each sorted bird its push from the density field or the sheets, if there is either.
void update_density(sturnus_simulation *simulation);

// ---- buffers.c ----

uint32_t stride_for(uint32_t birds);
// Sizes the buffers that depend on keys which can change in flight.
void resize_search_buffers(sturnus_simulation *simulation);
// Allocates the buffers of a step, or says how many birds the device can hold.
sturnus_status allocate_buffers(sturnus_simulation *simulation, sturnus_error *error);

// ---- passes.c ----

// Decides how this backend shares out the work.
void plan_passes(sturnus_simulation *simulation);
// Packs the birds into records. If this pass searches for neighbours, it first sorts them by cell.
void sort_birds(sturnus_simulation *simulation);
void find_nearest(sturnus_simulation *simulation);
// Runs the model's rule on the sorted birds and then any direction, which store the birds' next state.
void advance_birds(sturnus_simulation *simulation, bool directed);
// Finishes the last reduction, and advances the predators.
void advance_predators(sturnus_simulation *simulation);
// Sums the birds for the flock's moments, and finds each predator's prey. With `moved`, it follows
// advance_birds.
void reduce_flock(sturnus_simulation *simulation, bool moved);
// Turns any unfinished sums into the flock's moments. A GPU leaves that to the next step's first launch, so
// call this before reading the moments or changing dt.
void finish_sums(sturnus_simulation *simulation);

// ---- readback.c ----

// Reads `count` fields of every bird into one record for each bird, in id order. A bird that is not in the
// air has only a position, an id and a status, and zeros for the rest.
sturnus_status read_fields(sturnus_simulation *simulation, uint32_t first, uint32_t count, void *to,
                           sturnus_error *error);
// Reads one neighbour statistic of every bird, in id order.
sturnus_status read_neighbour_stat(sturnus_simulation *simulation, uint32_t stat, float *to,
                                   sturnus_error *error);
// Reads the id of each bird's neighbour of one rank, or NO_BIRD, in id order.
sturnus_status read_neighbour_list(sturnus_simulation *simulation, uint32_t rank, uint32_t *to,
                                   sturnus_error *error);
// ---- tuning.c ----

void change_search(sturnus_simulation *simulation, Search search);
// Sizes the cells from a sample of the birds, before any step has measured them.
void guess_search(sturnus_simulation *simulation, const Vector *sample, uint32_t count);
// Reads the device counters. It reports a blow-up, and resizes the cells and the launches.
sturnus_status retune_search(sturnus_simulation *simulation, sturnus_error *error);
// Sets the number of birds in the air, and plans the search for it. The next step chooses neighbours.
void set_flying(sturnus_simulation *simulation, uint32_t birds);
// Sets the number of birds that have joined the flock, which have the lowest ids.
void set_joined(sturnus_simulation *simulation, uint32_t joined);

// ---- world.c and predators.c ----

// Uploads the scene's walls and obstacles.
void send_world(sturnus_simulation *simulation);
// Uploads the predators that are about at the present time. Those that already were keep their state.
sturnus_status send_predators(sturnus_simulation *simulation, sturnus_error *error);

// ---- shapes.c and direction.c ----

// Reads any shape's image that has changed.
sturnus_status send_shapes(sturnus_simulation *simulation, sturnus_error *error);
// Reads the images that keyframes will give the shapes, so that a bad one is found before the flight.
sturnus_status check_later_shapes(const sturnus_scene *scene, const KeyTracks *tracks,
                                  sturnus_error *warnings, sturnus_error *error);
// Plans what the waypoints and shapes ask of the next step. Returns false if they ask nothing.
bool plan_direction(sturnus_simulation *simulation);

// ---- random_start.c ----

// Returns the position that a place in the cube from -1 to 1 has in the initial conditions.
Vector starting_position(uint32_t seed, const InitialConditions *initial, Vector place);
// Returns a bird's random position and velocity at the start.
Bird random_bird(const StepParams *params, const InitialConditions *initial, uint32_t id);

// ---- evening.c ----

// Makes room for the positions of the birds that are not in the air.
sturnus_status make_perches(sturnus_simulation *simulation, sturnus_error *error);
// Takes the parties' birds out of the air, and gives them the places from which they will set out.
sturnus_status hold_parties(sturnus_simulation *simulation, sturnus_error *error);
// Sends off the parties that are due, and takes away the birds that have landed.
sturnus_status change_statuses(sturnus_simulation *simulation, sturnus_error *error);
// Uploads what the parties and the landing ask of the next step.
void send_evening(sturnus_simulation *simulation);

// ---- start.c ----

sturnus_status place_flock(sturnus_simulation *simulation, const sturnus_flock *start, sturnus_error *error);
// Sizes the cells for newly placed birds from a sample of them, and runs their first reduction.
sturnus_status plan_from_sample(sturnus_simulation *simulation, const Vector *sample, uint32_t count,
                                sturnus_error *error);
// Runs the first reduction on newly placed birds. `spread` estimates their mean squared distance from one
// another, in m^2.
sturnus_status reduce_placed_flock(sturnus_simulation *simulation, float spread, sturnus_error *error);

// ---- simulation.c ----

// Makes a simulation with its buffers, but no birds in them yet. The scene must have been checked.
sturnus_status create_empty(sturnus_context *context, int device, const sturnus_scene *scene, uint32_t birds,
                            sturnus_simulation **simulation, sturnus_error *error);
// Uploads the model's parameters for the present time.
void send_model(sturnus_simulation *simulation);
// Applies the scene's keyframes at a time.
sturnus_status follow_keyframes(sturnus_simulation *simulation, double time, sturnus_error *error);
// Brings the parties, the stoops and the landing up to the present time.
sturnus_status follow_evening(sturnus_simulation *simulation, sturnus_error *error);
// Returns the status, and destroys the simulation if that is a failure.
sturnus_status destroy_on_failure(sturnus_simulation **simulation, sturnus_status status);

// ---- create.c ----

// Like create_empty, on the device that the context's options select.
sturnus_status open_simulation(sturnus_context *context, const sturnus_scene *scene, uint32_t birds,
                               sturnus_simulation **simulation, sturnus_error *error);

#endif
