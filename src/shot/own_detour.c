// The birds' own detours in a loop. The flock's detour cannot suit birds that turn different ways, so each
// that would still hover or rush makes a small one of its own. Neighbours have like courses, and so like
// detours.
#include "base/machine.h"
#include "base/workers.h"
#include "shot/shot.h"

#include <math.h>

#define ITERATIONS 80
#define STEP_SIZE 1.5F
#define DECAY 0.99F  // A detour shrinks to this share at each iteration, which keeps it small.
#define FASTEST 1.3F // A bird may fly at this many times its speed.
#define SHARE_OF_BIRDS 1024

typedef struct {
    const BlendTrack *tracks;
    uint32_t count;
    float slowest;
    bool flat;
    Vector (*detours)[DETOUR_TERMS];
    float terms[INNER_TICKS][DETOUR_TERMS];
} Fit;

static Vector velocity_at(const Fit *fit, uint32_t bird, int tick) {
    Vector velocity = fit->tracks[bird].velocities[tick];
    for (int term = 0; term < DETOUR_TERMS; term++)
        velocity = mul_add_scalar(velocity, fit->detours[bird][term], fit->terms[tick][term]);
    return velocity;
}

// This is gradient descent on the squares of the amounts by which the speeds lie outside their band.
static void fit_bird(const Fit *fit, uint32_t bird) {
    float wanted = fit->tracks[bird].speed;
    Vector *detour = fit->detours[bird];
    bool is_needed = false;
    for (int iteration = 0; iteration < ITERATIONS && (is_needed || !iteration); iteration++) {
        Vector slopes[DETOUR_TERMS] = {0};
        for (int tick = 0; tick < INNER_TICKS; tick++) {
            Vector velocity = velocity_at(fit, bird, tick);
            float speed = length_of(velocity),
                  excess = speed - clamped(speed, fit->slowest * wanted, FASTEST * wanted);
            if (excess == 0) continue;
            is_needed = true;
            Vector slope = scaled(unit(velocity), excess);
            *(fit->flat ? &slope.z : &slope.y) = 0;
            for (int term = 0; term < DETOUR_TERMS; term++)
                slopes[term] = mul_add_scalar(slopes[term], slope, fit->terms[tick][term]);
        }
        for (int term = 0; term < DETOUR_TERMS; term++)
            detour[term] =
                mul_add_scalar(scaled(detour[term], DECAY), slopes[term], -STEP_SIZE / BLEND_TICKS);
    }
}

static void fit_share(void *data, uint32_t share) {
    const Fit *fit = data;
    for (uint32_t i = share * SHARE_OF_BIRDS; i < min_u32(fit->count, (share + 1) * SHARE_OF_BIRDS); i++)
        fit_bird(fit, i);
}

double fit_own_detours(const BlendTrack *tracks, uint32_t count, float slowest, bool flat,
                       Vector (*detours)[DETOUR_TERMS]) {
    Fit fit = {tracks, count, slowest, flat, .detours = detours};
    for (int tick = 0; tick < INNER_TICKS; tick++)
        for (int term = 0; term < DETOUR_TERMS; term++)
            fit.terms[tick][term] = detour_term(term, (float)(tick + 1) / BLEND_TICKS);
    share_out_once(processor_count(), (count + SHARE_OF_BIRDS - 1) / SHARE_OF_BIRDS, fit_share, &fit);

    double strains[INNER_TICKS] = {0}, worst = 0;
    for (uint32_t i = 0; i < count; i++)
        for (int tick = 0; tick < INNER_TICKS; tick++)
            strains[tick] += strain_of_speed(length_of(velocity_at(&fit, i, tick)), tracks[i].speed);
    for (int tick = 0; tick < INNER_TICKS; tick++) worst = fmax(worst, strains[tick] / count);
    return worst;
}
