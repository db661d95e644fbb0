// What the measurements of a simulation and the analysis of a file share.
#ifndef ANALYSIS_MEASURE_H
#define ANALYSIS_MEASURE_H
#include "base/tree.h"
#include "engine/simulation.h"

// Returns the birds' positions, with their indices as ids, or NULL if memory runs out.
Point *points_of(const sturnus_flock *flock);
// Fills in the centroid, speed, polarisation and milling.
void measure_motion(const sturnus_flock *flock, sturnus_measures *measures);
// Reads each bird's status in id order, or gives NULL if the scene has none. Free it even after a failure.
sturnus_status read_statuses(sturnus_simulation *simulation, float **statuses, sturnus_error *error);
// Returns whether a bird is in the air, by what read_statuses gave.
static inline bool is_flying(const float *statuses, size_t id) {
    return !statuses || statuses[id] == STATUS_FLYING;
}
// Finds the mean of a value that each bird has, over those in the air. It is NaN if there is none.
double mean_in_air(const float *values, const float *statuses, size_t birds);

#endif
