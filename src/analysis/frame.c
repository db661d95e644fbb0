// The metrics of one frame, as the field studies of starlings define them.
#include "analysis/frame.h"
#include "analysis/measure.h"

#include <stdlib.h>

static void measure_order(Frame *frame, double velocity[3]) {
    sturnus_figures *metrics = &frame->metrics.plain;
    size_t headings = 0;
    frame->why[ABOUT_SPEED] = frame->why[ABOUT_ORDER] =
        "no velocities, and no bird seen in two frames running";
    if (!frame->moving) return;
    for (const sturnus_bird *bird = frame->flock.birds; bird < frame->flock.birds + frame->moving; bird++) {
        headings += bird->velocity[0] != 0 || bird->velocity[1] != 0 || bird->velocity[2] != 0;
        for (int axis = 0; axis < 3; axis++) velocity[axis] += bird->velocity[axis] / (double)frame->moving;
    }
    sturnus_measures motion;
    measure_motion(&(sturnus_flock){frame->flock.birds, frame->moving, false}, &motion);
    metrics->speed = motion.speed;
    frame->why[ABOUT_ORDER] = "fewer than 2 birds move";
    if (headings < 2) return;
    metrics->polarisation = motion.polarisation;
    metrics->milling = motion.milling;
}

// Measures the principal axes. Returns why there are none, or NULL.
static const char *measure_shape(Frame *frame) {
    const sturnus_flock *flock = &frame->flock;
    if (flock->count < MIN_FOR_SHAPE) return "fewer than 8 birds";
    sturnus_measures all;
    measure_motion(flock, &all);
    Matrix spread = {{{0}}};
    for (size_t id = 0; id < flock->count; id++) {
        const float *p = flock->birds[id].position;
        add_outer_product(
            &spread, (double[]){p[0] - all.centroid[0], p[1] - all.centroid[1], p[2] - all.centroid[2]}, 1);
    }
    double variances[3], thin_axis[3];
    decompose(spread, variances, thin_axis);
    if (!(variances[0] > FLAT_RATIO * variances[2])) return "the birds lie in one plane";
    frame->why[ABOUT_ANISOTROPY] = NULL;
    if (frame->fills_box) return "the birds fill the wrapped box";
    frame->metrics.plain.proportions[0] = sqrt(variances[1] / variances[0]);
    frame->metrics.plain.proportions[1] = sqrt(variances[2] / variances[0]);
    frame->metrics.plain.tilt = fabs(thin_axis[1]);
    return NULL;
}

sturnus_status analyze_frame(Frame *frame, sturnus_error *error) {
    sturnus_figures *metrics = &frame->metrics.plain;
    double velocity[3] = {0};
    for (size_t i = 0; i < METRIC_COUNT; i++) ((double *)&frame->metrics)[i] = NAN;
    for (int subject = 0; subject < SUBJECTS; subject++)
        frame->why[subject] = frame->flock.count ? "only one bird" : "no bird is in the air";
    metrics->birds = (double)frame->flock.count;
    if (frame->flock.count) measure_order(frame, velocity);
    if (frame->flock.count < 2) return STURNUS_OK;

    frame->why[ABOUT_SHAPE] = measure_shape(frame);
    if (frame->why[ABOUT_ANISOTROPY]) frame->why[ABOUT_ANISOTROPY] = frame->why[ABOUT_SHAPE];
    frame->why[ABOUT_FLATNESS] =
        frame->other_unit ? "lengths are not in metres" : frame->why[ABOUT_ANISOTROPY];
    Point *points = points_of(&frame->flock);
    metrics->diameter = points ? diameter_of(points, frame->flock.count) : NAN;
    sturnus_status status = !points || isnan(metrics->diameter)
                                ? OUT_OF_MEMORY(error)
                                : measure_neighbours(frame, points, velocity, error);
    free(points);
    if (status == STURNUS_OK) measure_correlation(frame, velocity);
    return status;
}
