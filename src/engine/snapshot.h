// All that a simulation has beyond its scene, in a form that no backend or order of slots shows in.
#ifndef CORE_SNAPSHOT_H
#define CORE_SNAPSHOT_H
#include "engine/simulation.h"

typedef struct {
    uint32_t birds, fields, predators;
    uint32_t step, base_step;
    double base_time;
    Flock flock;
    Hunt *hunts;
    uint32_t *state; // a field at a time, each in id order
    float
        *notes; // likewise, for a picture that is coloured by density; NULL if an older checkpoint lacks them
    // Between two choices: the ids of each bird's neighbours, a rank at a time; else zero and NULL.
    uint32_t steps_to_keep, nearest, *kept;
} Snapshot;

// Free the snapshot even after a failure.
sturnus_status take_snapshot(sturnus_simulation *simulation, Snapshot *snapshot, sturnus_error *error);
sturnus_status restore_snapshot(sturnus_context *context, const sturnus_scene *scene,
                                const Snapshot *snapshot, sturnus_simulation **simulation,
                                sturnus_error *error);
void free_snapshot(Snapshot *snapshot);

#endif
