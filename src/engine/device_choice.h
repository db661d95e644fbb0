// The choice of the device that a simulation runs on.
#ifndef ENGINE_DEVICE_CHOICE_H
#define ENGINE_DEVICE_CHOICE_H
#include "engine/simulation.h"

// The devices to try, fastest first. Each but the last is a GPU that has passed its trial.
typedef struct {
    int devices[MAX_DEVICES + 1];
    size_t count;
    sturnus_error passed_over; // Why the first rejected GPU was rejected. It is empty if none was.
    bool failed;               // If true, that GPU failed, and was not merely slow.
} DeviceChoice;

sturnus_status choose_devices(sturnus_context *context, const sturnus_scene *scene, uint32_t birds,
                              DeviceChoice *choice, sturnus_error *error);
// Records why a GPU is left out. A failure takes the place of a GPU that was merely slow.
void note_failure(DeviceChoice *choice, const sturnus_error *failure);

#endif
