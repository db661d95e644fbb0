// Plain double-precision, all-pairs versions of the models, written from the equations in docs/models.md.
// They share nothing with the kernels but the random numbers.
#ifndef TESTS_REFERENCE_H
#define TESTS_REFERENCE_H
#include "support.h"

typedef struct {
    double x, y, z;
} Triple;

static inline Triple triple(const float v[3]) { return (Triple){v[0], v[1], v[2]}; }
static inline Triple from_lanes(Vector v) { return (Triple){v.x, v.y, v.z}; }
// Returns a + k b.
static inline Triple add(Triple a, double k, Triple b) {
    return (Triple){a.x + k * b.x, a.y + k * b.y, a.z + k * b.z};
}
static inline Triple scale(double k, Triple a) { return (Triple){k * a.x, k * a.y, k * a.z}; }
static inline double dot(Triple a, Triple b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static inline double norm(Triple a) { return sqrt(dot(a, a)); }
static inline Triple direction(Triple a) { return norm(a) > 0 ? scale(1 / norm(a), a) : a; }
static inline Triple average(Triple sum, double count) { return scale(count > 0 ? 1 / count : 0, sum); }

typedef struct {
    Triple position, velocity;
    double own[MAX_OWN_FIELDS]; // The model's own fields.
} Sample;

// The state before a step.
typedef struct {
    const sturnus_simulation *simulation;
    const sturnus_scene *scene;
    size_t count;
    Sample *birds;
    Triple centroid, mean_velocity;
    Triple predators[16];
    uint32_t predator_count, step;
    double dt, time;
    const Sample *at_choice; // the birds as they were when they last chose their neighbours
} Before;

typedef struct {
    size_t id;
    Triple offset;
    double distance;
} Other;

// Returns every other bird, nearest first. The caller frees the array.
Other *others_of(const Before *before, size_t id);
// Gets the birds that were nearest at the last update of the neighbour list, as they are now, nearest first.
// Returns how many.
size_t keep_nearest(const Before *before, size_t id, size_t most, double sight, Other *kept);
// Returns the value of a key of the scene's model.
double rule(const Before *before, const char *key);
#define KEY(name) rule(before, #name)
uint32_t step_dice(const Before *before, size_t id);
uint32_t life_dice(const Before *before, size_t id);
// Adds dt times the acceleration and the wind, clamps the speed, and moves.
Sample steered(const Before *before, size_t id, Triple acceleration);
Triple within_limits(const Before *before, Triple velocity);

typedef Sample (*Reference)(const Before *before, size_t id);
Sample reference_boids(const Before *before, size_t id);
Sample reference_weighted(const Before *before, size_t id);
Sample reference_cones(const Before *before, size_t id);
Sample reference_aero(const Before *before, size_t id);
Sample reference_leader(const Before *before, size_t id);
Sample reference_vicsek(const Before *before, size_t id);
Sample reference_starling(const Before *before, size_t id);

// Takes steps, from one at which the birds choose their neighbours, and after each compares every bird with
// the reference's step from the same state.
void check_against(Reference reference, sturnus_simulation *simulation, uint32_t steps, double tolerance);

#endif
