// The thread that takes the steps.
#include "viewer/viewer.h"

#include <stdlib.h>

struct Stepper {
    Thread *thread;
    Monitor *monitor;
    sturnus_simulation *simulation;
    uint32_t steps; // This is nonzero while they are being taken.
    bool closing;
    sturnus_status status;
    sturnus_error error;
    double seconds;
};

static void take_steps(void *context) {
    Stepper *stepper = context;
    enter_monitor(stepper->monitor);
    for (;;) {
        while (!stepper->steps && !stepper->closing) await_change(stepper->monitor);
        if (!stepper->steps) break;
        leave_monitor(stepper->monitor);
        double began = seconds_now();
        sturnus_status status =
            sturnus_step_for_pictures(stepper->simulation, stepper->steps, &stepper->error);
        if (status == STURNUS_OK) status = sturnus_wait(stepper->simulation, &stepper->error);
        enter_monitor(stepper->monitor);
        stepper->status = status;
        stepper->seconds = (seconds_now() - began) / stepper->steps;
        stepper->steps = 0;
        announce_change(stepper->monitor);
    }
    leave_monitor(stepper->monitor);
}

Stepper *open_stepper(void) {
    Stepper *stepper = calloc(1, sizeof *stepper);
    if (!stepper) return NULL;
    stepper->monitor = new_monitor();
    if (stepper->monitor) stepper->thread = start_thread(take_steps, stepper);
    if (stepper->thread) return stepper;
    free_monitor(stepper->monitor);
    free(stepper);
    return NULL;
}

void begin_steps(Stepper *stepper, sturnus_simulation *simulation, uint32_t steps) {
    enter_monitor(stepper->monitor);
    stepper->simulation = simulation;
    stepper->steps = steps;
    announce_change(stepper->monitor);
    leave_monitor(stepper->monitor);
}

bool await_steps(Stepper *stepper, double patience, sturnus_status *status, double *seconds,
                 sturnus_error *error) {
    double deadline = seconds_now() + patience;
    enter_monitor(stepper->monitor);
    while (stepper->steps && await_change_until(stepper->monitor, deadline)) {
    }
    bool done = !stepper->steps;
    if (done) {
        *status = stepper->status;
        *seconds = stepper->seconds;
        if (*status != STURNUS_OK) *error = stepper->error;
    }
    leave_monitor(stepper->monitor);
    return done;
}

void close_stepper(Stepper *stepper) {
    if (!stepper) return;
    enter_monitor(stepper->monitor);
    stepper->closing = true;
    announce_change(stepper->monitor);
    leave_monitor(stepper->monitor);
    join_thread(stepper->thread);
    free_monitor(stepper->monitor);
    free(stepper);
}
