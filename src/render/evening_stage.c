// What the cameras frame in a scene whose birds arrive or land. A watcher knows the roost, and what is to
// come, so the framing follows the scene's timetable: it pays the flock no heed while that is small or
// draining.
#include "render/render.h"

#include <math.h>

#define STAGE_RADIUS 0.21F   // The whole flock's radius, as a share of the distance that the model suggests,
#define STRAGGLE 6           // and this much more, in m.
#define TRIPOD_SETBACK 60    // A watcher who stands still is this much farther off, in m.
#define OPENING_RADIUS 0.8F  // The stage's radius before any bird has come, as a share of the whole flock's.
#define LANDING_RADIUS 1.05F // The same in the landing.
#define LANDING_DROP 0.15F   // The stage then sinks by this share of its height.
#define NOTICED_SHARE 0.25F  // The watcher follows the flock in full once it has this share of the birds.
#define NOTICING_SECONDS 10  // The watcher takes this long to allow for a party, or for the landing.
#define LANDING_FORESIGHT 2  // The latter begins this long before the landing does, in s.

static float risen(double seconds) { return smooth_step((float)(seconds / NOTICING_SECONDS)); }

// Returns the share of the birds that the watcher has allowed for.
static float noticed_share(const sturnus_scene *scene, double time) {
    float share = 1;
    for (const Item *item = scene->items; item && item < scene->items + scene->item_count; item++)
        if (item->kind == ITEM_PARTY) share -= item->party.share * (1 - risen(time - item->party.time));
    return saturated(share);
}

Stage evening_stage(const sturnus_scene *scene, double time, const Watched *flock, float following) {
    double roost[3] = {0}, distance = 0;
    model_of(scene).stage(scene, roost, &distance);
    route_at(scene, time, roost, &(double){0});
    Stage stage = {vector_of((float)roost[0], (float)roost[1], (float)roost[2]), .distance = (float)distance};
    float share = noticed_share(scene, time), whole = STAGE_RADIUS * stage.distance + STRAGGLE;
    float attention = smooth_step(share / NOTICED_SHARE), site[3], bed = 0;
    stage.distance += TRIPOD_SETBACK;
    // A flock that outgrows the stage for long widens it.
    stage.radius = whole * blend(OPENING_RADIUS, 1, share) +
                   attention * soft_ramp(flock->lens_radius - whole, 0.05F * whole);
    stage.centre = blend_vectors(stage.roost, VECTOR_AT(flock->moments), following * attention);
    if (!landing_site(scene, site, &bed)) return stage;

    float landing = risen(time - scene->landing.start + LANDING_FORESIGHT);
    Vector down = minus(VECTOR_AT(site), stage.roost), aside = vector_of(0.5F * down.x, 0, 0.5F * down.z);
    stage.centre = blend_vectors(
        stage.centre, mul_add_scalar(plus(stage.roost, aside), upward(), LANDING_DROP * down.y), landing);
    stage.radius =
        blend(stage.radius, fmaxf(LANDING_RADIUS * whole, 0.7F * bed) + 0.6F * length_of(aside), landing);
    return stage;
}
