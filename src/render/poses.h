// The posing of birds and predators on the host.
#ifndef RENDER_POSES_H
#define RENDER_POSES_H
#include "engine/simulation.h"
#include "kernels/draw/wings.h"

// A copy of a flock on the host, from which its bodies are posed at one time.
typedef struct {
    const sturnus_simulation *simulation;
    StepParams params;
    uint32_t rule[RULE_WORDS];
    float *states, *kept; // Each bird's fields and its kept pose, in id order. The latter may be NULL.
    PredatorState *predators;
    View view; // It has only the lag, the glide and the wings' clock.
} HostFlock;

// A bird or a predator as it is drawn.
typedef struct {
    Vector position, velocity;
    Pose pose;
    Wings wings;
} Body;

// Copies a flock as it was `lag` seconds ago. Free the copy even after a failure.
sturnus_status read_host_flock(sturnus_simulation *simulation, double lag, HostFlock *flock,
                               sturnus_error *error);
void free_host_flock(HostFlock *flock);
Wings wings_of_body(const HostFlock *flock, WingClock clock, uint32_t index);
Body body_of(const HostFlock *flock, uint32_t index);

#endif
