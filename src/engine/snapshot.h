// A snapshot is a simulation's whole state apart from its scene. It does not depend on the backend or on the
// order of the slots.
#ifndef ENGINE_SNAPSHOT_H
#define ENGINE_SNAPSHOT_H
#include "engine/simulation.h"

typedef struct {
    uint32_t birds, fields, predators;
    uint32_t step, base_step;
    double base_time;
    uint64_t history;
    Flock flock;
    PredatorState *predator_states;
    uint32_t *state; // One array for each field, in id order.
    // The neighbour statistics, laid out like the state. They are NULL if an older checkpoint lacks them.
    float *neighbour_stats;
    // The neighbour list as ids, with one array for each rank. These are zero and NULL if the
    // next step updates the list.
    uint32_t steps_until_search, nearest, *kept;
    // The poses from before the last step, if a picture in slow motion kept them.
    float *poses;
    size_t pose_bytes;
} Snapshot;

// Copies a simulation's state to the host. Free the snapshot even after a failure.
sturnus_status take_snapshot(sturnus_simulation *simulation, Snapshot *snapshot, sturnus_error *error);
sturnus_status restore_snapshot(sturnus_context *context, const sturnus_scene *scene,
                                const Snapshot *snapshot, sturnus_simulation **simulation,
                                sturnus_error *error);
void free_snapshot(Snapshot *snapshot);

#endif
