// The thread that takes the steps.
#include "viewer/viewer.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

struct Stepper {
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    sturnus_simulation *simulation;
    uint32_t steps; // nonzero while they are being taken
    bool closing;
    sturnus_status status;
    sturnus_error error;
    double seconds;
};

static void *take_steps(void *context) {
    Stepper *stepper = context;
    pthread_mutex_lock(&stepper->lock);
    for (;;) {
        while (!stepper->steps && !stepper->closing) pthread_cond_wait(&stepper->changed, &stepper->lock);
        if (!stepper->steps) break;
        pthread_mutex_unlock(&stepper->lock);
        double began = seconds_now();
        sturnus_status status = sturnus_step(stepper->simulation, stepper->steps, &stepper->error);
        if (status == STURNUS_OK) status = sturnus_wait(stepper->simulation, &stepper->error);
        pthread_mutex_lock(&stepper->lock);
        stepper->status = status;
        stepper->seconds = (seconds_now() - began) / stepper->steps;
        stepper->steps = 0;
        pthread_cond_broadcast(&stepper->changed);
    }
    pthread_mutex_unlock(&stepper->lock);
    return NULL;
}

Stepper *open_stepper(void) {
    Stepper *stepper = calloc(1, sizeof *stepper);
    if (!stepper) return NULL;
    pthread_mutex_init(&stepper->lock, NULL);
    pthread_cond_init(&stepper->changed, NULL);
    if (pthread_create(&stepper->thread, NULL, take_steps, stepper) == 0) return stepper;
    free(stepper);
    return NULL;
}

void begin_steps(Stepper *stepper, sturnus_simulation *simulation, uint32_t steps) {
    pthread_mutex_lock(&stepper->lock);
    stepper->simulation = simulation;
    stepper->steps = steps;
    pthread_cond_broadcast(&stepper->changed);
    pthread_mutex_unlock(&stepper->lock);
}

bool await_steps(Stepper *stepper, double patience, sturnus_status *status, double *seconds,
                 sturnus_error *error) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    long nanoseconds = until.tv_nsec + (long)(patience * 1e9);
    until = (struct timespec){.tv_sec = until.tv_sec + nanoseconds / 1000000000,
                              .tv_nsec = nanoseconds % 1000000000};
    pthread_mutex_lock(&stepper->lock);
    while (stepper->steps && pthread_cond_timedwait(&stepper->changed, &stepper->lock, &until) == 0) {
    }
    bool done = !stepper->steps;
    if (done) {
        *status = stepper->status;
        *seconds = stepper->seconds;
        if (*status != STURNUS_OK) *error = stepper->error;
    }
    pthread_mutex_unlock(&stepper->lock);
    return done;
}

void close_stepper(Stepper *stepper) {
    if (!stepper) return;
    pthread_mutex_lock(&stepper->lock);
    stepper->closing = true;
    pthread_cond_broadcast(&stepper->changed);
    pthread_mutex_unlock(&stepper->lock);
    pthread_join(stepper->thread, NULL);
    free(stepper);
}
