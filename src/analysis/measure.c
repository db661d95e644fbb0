// The measurement of a running simulation's flock.
#include "analysis/measure.h"
#include "base/machine.h"
#include "base/workers.h"
#include "engine/simulation.h"

#include <math.h>
#include <stdlib.h>

Point *points_of(const sturnus_flock *flock) {
    Point *points = malloc((flock->count + 1) * sizeof *points);
    for (size_t id = 0; points && id < flock->count; id++) {
        const float *p = flock->birds[id].position;
        points[id] = (Point){{p[0], p[1], p[2]}, id};
    }
    return points;
}

static double length_of_triple(const double v[3]) { return sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]); }

void measure_motion(const sturnus_flock *flock, sturnus_measures *measures) {
    double share = 1 / (double)flock->count, heading[3] = {0}, spin[3] = {0}, speeds = 0, moving = 0,
           *centroid = measures->centroid;
    for (int axis = 0; axis < 3; axis++) {
        centroid[axis] = 0;
        for (size_t id = 0; id < flock->count; id++) centroid[axis] += flock->birds[id].position[axis];
        centroid[axis] *= share;
    }
    for (const sturnus_bird *bird = flock->birds; bird < flock->birds + flock->count; bird++) {
        double v[3] = {bird->velocity[0], bird->velocity[1], bird->velocity[2]}, speed = length_of_triple(v);
        double r[3] = {bird->position[0] - centroid[0], bird->position[1] - centroid[1],
                       bird->position[2] - centroid[2]};
        double radius = length_of_triple(r), per_speed = speed > 0 ? 1 / speed : 0,
               per_both = radius > 0 ? per_speed / radius : 0;
        speeds += speed;
        moving += speed > 0; // A bird at rest has no heading.
        for (int axis = 0; axis < 3; axis++) {
            heading[axis] += v[axis] * per_speed;
            spin[axis] +=
                (r[(axis + 1) % 3] * v[(axis + 2) % 3] - r[(axis + 2) % 3] * v[(axis + 1) % 3]) * per_both;
        }
    }
    measures->speed = speeds * share;
    measures->polarisation = length_of_triple(heading) / fmax(moving, 1);
    measures->milling = length_of_triple(spin) / fmax(moving, 1);
}

// A fixed number of parts, so that the sum does not depend on the number of threads.
#define SPACING_PARTS 64

typedef struct {
    Tree tree;
    double sums[SPACING_PARTS];
} Spacing;

static void sum_spacing(void *data, uint32_t part) {
    Spacing *spacing = data;
    const Tree *tree = &spacing->tree;
    double sum = 0;
    for (size_t i = tree->count * part / SPACING_PARTS; i < tree->count * (part + 1) / SPACING_PARTS; i++) {
        Hit hit = {INFINITY, NULL};
        find_hits(tree, &tree->points[i], 1, &hit);
        sum += sqrt(hit.squared);
    }
    spacing->sums[part] = sum;
}

static sturnus_status measure_spacing(const sturnus_simulation *simulation, Point *points, size_t count,
                                      double *mean, sturnus_error *error) {
    const World *world = &simulation->params.world;
    Spacing spacing = {0};
    if (!build_tree(points, count, &spacing.tree)) return OUT_OF_MEMORY(error);
    for (uint32_t axis = 0; axis < world->dimensions && world->boundary == BOUNDARY_WRAP; axis++)
        spacing.tree.wrap[axis] = world->size[axis];
    uint32_t threads = simulation->backend->context->options.threads;
    share_out_once(count <= 2000 ? 1
                   : threads     ? threads
                                 : processor_count(),
                   SPACING_PARTS, sum_spacing, &spacing);
    double sum = 0;
    for (size_t part = 0; part < SPACING_PARTS; part++) sum += spacing.sums[part];
    *mean = sum / (double)count;
    free(spacing.tree.nodes);
    return STURNUS_OK;
}

sturnus_status read_statuses(sturnus_simulation *simulation, float **statuses, sturnus_error *error) {
    *statuses = NULL;
    if (!simulation->fields.status) return STURNUS_OK;
    *statuses = calloc((size_t)all_birds(simulation) + 1, sizeof **statuses);
    return *statuses ? read_fields(simulation, simulation->fields.status, 1, *statuses, error)
                     : OUT_OF_MEMORY(error);
}

double mean_in_air(const float *values, const float *statuses, size_t birds) {
    double sum = 0, flying = 0;
    for (size_t id = 0; id < birds; id++)
        if (is_flying(statuses, id)) sum += values[id], flying++;
    return flying > 0 ? sum / flying : NAN;
}

// Reads the birds that are in the air, in id order.
static sturnus_status read_flying(sturnus_simulation *simulation, sturnus_flock *flock,
                                  sturnus_error *error) {
    float *statuses = NULL;
    sturnus_status status = read_statuses(simulation, &statuses, error);
    if (status == STURNUS_OK) status = sturnus_read_birds(simulation, flock, error);
    size_t flying = 0;
    for (size_t id = 0; id < flock->count; id++)
        if (is_flying(statuses, id)) flock->birds[flying++] = flock->birds[id];
    flock->count = flying;
    free(statuses);
    return status;
}

// Finds the mean of one field. It leaves *mean alone if the place is 0, which stands for no field.
static sturnus_status measure_mean(sturnus_simulation *simulation, uint32_t place, double *mean,
                                   sturnus_error *error) {
    if (!place) return STURNUS_OK;
    size_t birds = all_birds(simulation);
    float *values = calloc(birds, sizeof *values);
    if (!values) return OUT_OF_MEMORY(error);
    sturnus_status status = read_fields(simulation, place, 1, values, error);
    *mean = 0;
    for (size_t id = 0; id < birds; id++) *mean += values[id] / (double)birds;
    free(values);
    return status;
}

sturnus_status sturnus_measure(sturnus_simulation *simulation, bool with_spacing, sturnus_measures *measures,
                               sturnus_error *error) {
    sturnus_flock flock = {0};
    *measures = (sturnus_measures){.centroid = {NAN, NAN, NAN},
                                   .speed = NAN,
                                   .polarisation = NAN,
                                   .milling = NAN,
                                   .nearest_distance = NAN,
                                   .diameter = NAN,
                                   .power = NAN,
                                   .energy = NAN};
    if (!simulation->params.birds) return sturnus_wait(simulation, error);
    TRY(measure_mean(simulation, simulation->fields.power, &measures->power, error));
    TRY(measure_mean(simulation, simulation->fields.energy, &measures->energy, error));
    TRY(read_flying(simulation, &flock, error));
    measure_motion(&flock, measures);
    Point *points = points_of(&flock);
    measures->diameter = points ? diameter_of(points, flock.count) : NAN;
    sturnus_status status = isnan(measures->diameter) ? OUT_OF_MEMORY(error) : STURNUS_OK;
    if (status == STURNUS_OK && with_spacing && flock.count > 1)
        status = measure_spacing(simulation, points, flock.count, &measures->nearest_distance, error);
    free(points);
    sturnus_flock_free(&flock);
    return status;
}
