// The blend that closes a film into a loop.
#ifndef RENDER_SEAM_H
#define RENDER_SEAM_H
#include "render/poses.h"

#define DETOUR_TERMS 5

// Over a loop's last seconds each bird moves from its own path to the one that its
// partner flew a period earlier, so that the film ends where it began. A body is a bird or a predator, and
// the predators follow the birds.
typedef struct {
    double period, begin, duration; // The loop's length, and the time and the length of its blend, in s.
    sturnus_simulation *earlier;    // The same flight, one period behind.
    uint32_t *partners;             // Each body's partner in that.
    Vector *offsets; // In a wrapped world, a recent offset from each body to its partner; otherwise NULL.
    Vector drift;    // The part of every offset that the camera makes up, by following a flock that roams.
    // The sizes in m/s of the terms of a detour, which the whole flock makes so that it turns back at its own
    // speed.
    Vector detour[DETOUR_TERMS];
    Vector (*own_detours)[DETOUR_TERMS]; // What each bird adds to that, where its own speed needs it.
} Seam;

#define BLENDED_BUFFERS 4

// The state of a blend at one time.
typedef struct {
    double time;
    float weight, rate,
        acceleration;             // How far it has gone, from 0 to 1, and the derivatives of that by time.
    Vector detour[3];             // The detour in m, and its derivatives.
    float terms[DETOUR_TERMS][3]; // The same for each term of size 1.
} Blend;

// Returns a term of the detour's velocity, at a share of the blend. Its ends and its integral are 0.
float detour_term(int term, float share);

// `seam` may be NULL.
Blend blend_at(const Seam *seam, double time);
// Returns the offset between two places. In a wrapped world it is the image that is nearest to `recent`.
Vector offset_near(const World *world, Vector from, Vector to, Vector recent);
// Returns the velocity of a body that moves over to a path which is `offset` away.
Vector blended_velocity(Vector own, Vector partners, Vector offset, const Blend *mix);
// Copies the earlier flight as it was one period before `time`.
sturnus_status read_earlier_flock(const Seam *seam, double time, HostFlock *flock, sturnus_error *error);
Body blended_body(const Seam *seam, const Blend *shared, const HostFlock flocks[2], uint32_t index);
// Puts the blended flock on the device in place of the simulation's own, until restore_flock.
sturnus_status upload_blend(sturnus_simulation *simulation, double lag, sturnus_error *error);
void restore_flock(sturnus_simulation *simulation);
// Moves a view's camera and its food toward those of the earlier flight's.
void blend_views(View *view, const View *earlier, float weight);

#endif
