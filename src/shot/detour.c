// The detour of a loop. A flock seldom comes back to its place within a short loop, and a blend alone would
// stop it and send it back. A detour moves all its birds alike, so that they wheel round instead, on paths of
// equal radius, as starlings do.
#include "shot/shot.h"

#include <math.h>

#define FITTED_BIRDS 48
#define ITERATIONS 60
#define STEP_SIZE 1.0F
#define SMOOTHING \
    0.1F // The square of a change of velocity in a tick counts this much beside that of a wrong speed.
#define WRONG_SPEED 0.5      // A speed that is off by this share counts half in the strain.
#define DETOUR_STRAIN 0.003F // A detour adds at most this much to it.

static Vector detour_at(const Vector detour[DETOUR_TERMS], int tick) {
    Vector velocity = zero_vector();
    for (int term = 0; term < DETOUR_TERMS; term++)
        velocity = mul_add_scalar(velocity, detour[term], detour_term(term, (float)tick / BLEND_TICKS));
    return velocity;
}

// This is gradient descent on a sum of squares.
void fit_detour(const Course *courses, uint32_t count, bool flat, Vector detour[DETOUR_TERMS]) {
    count = min_u32(count, FITTED_BIRDS);
    float share = 1 / (float)count;
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
        Vector means[BLEND_SAMPLES] = {0}, excesses[BLEND_SAMPLES] = {0};
        for (int tick = 0; tick < BLEND_SAMPLES; tick++) {
            Vector added = detour_at(detour, tick);
            for (const Course *course = courses; course < courses + count; course++) {
                Vector velocity = plus(course->velocities[tick], added);
                means[tick] = mul_add_scalar(means[tick], velocity, share);
                excesses[tick] = mul_add_scalar(
                    excesses[tick], mul_add_scalar(velocity, unit(velocity), -course->speeds[tick]), share);
            }
        }
        for (int tick = 1; tick < BLEND_TICKS; tick++) {
            Vector bend = minus(scaled(means[tick], 2), plus(means[tick - 1], means[tick + 1]));
            Vector slope = mul_add_scalar(excesses[tick], bend, SMOOTHING);
            *(flat ? &slope.z : &slope.y) = 0;
            for (int term = 0; term < DETOUR_TERMS; term++)
                detour[term] =
                    mul_add_scalar(detour[term], slope,
                                   -STEP_SIZE / BLEND_TICKS * detour_term(term, (float)tick / BLEND_TICKS));
        }
    }
}

double strain_of_speed(double speed, double wanted) {
    double off = (speed - wanted) / (WRONG_SPEED * wanted + 1e-9), power = off * off * off * off * off * off;
    return power / (1 + power);
}

double strain_of(const Course *courses, uint32_t count, const Vector detour[DETOUR_TERMS]) {
    double worst = 0;
    for (int tick = 0; tick < BLEND_SAMPLES; tick++) {
        Vector added = detour_at(detour, tick);
        double sum = 0;
        for (const Course *course = courses; course < courses + count; course++) {
            double speed = course->speeds[tick], detouring = length_squared(added);
            sum += strain_of_speed(length_of(plus(course->velocities[tick], added)), speed) +
                   DETOUR_STRAIN * detouring / (speed * speed + detouring + 1e-9);
        }
        worst = fmax(worst, sum / count);
    }
    return worst;
}
