// What the measurements of a simulation and the analysis of a file share.
#ifndef ANALYSIS_MEASURE_H
#define ANALYSIS_MEASURE_H
#include "base/tree.h"

// Returns the birds' positions, with their indices as ids, or NULL if memory runs out.
Point *points_of(const sturnus_flock *flock);
// Fills in the centroid, speed, polarisation and milling.
void measure_motion(const sturnus_flock *flock, sturnus_measures *measures);

#endif
