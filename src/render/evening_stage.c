// What the cameras frame in a scene whose birds arrive or land. A watcher knows the roost, and what is to
// come, so the framing follows the scene's timetable: it pays the flock no heed while that is small or
// draining.
#include "render/camera.h"

#define STAGE_RADIUS 0.65F   // The whole flock's radius, as a share of half the length with which it starts,
#define STRAGGLE 9           // and this much more, in m.
#define TRIPOD_SETBACK 60    // A watcher who stands still is this much beyond the model's distance, in m,
#define HEIGHTS_AWAY 2.5F    // and at least this many times as far from the story as it is high.
#define OPENING_RADIUS 0.8F  // The stage's radius before any bird has come, as a share of the whole flock's.
#define LANDING_RADIUS 1.05F // The same in the landing.
#define SHAPE_RADIUS 0.35F   // The same for a shape, as a share of its width.
#define LANDING_DROP 0.15F   // In the landing the stage sinks by this share of its radius.
#define NOTICED_SHARE 0.25F  // The watcher follows the flock in full once it has this share of the birds.
#define NOTICING_SECONDS 10  // The watcher takes this long to allow for a party, a shape or the landing.
#define LANDING_FORESIGHT 2  // The pan begins to settle this long before the flock is over the bed, in s.
#define LENS_FORESIGHT 6     // The stage begins to widen this long before the landing starts, in s.
#define LONGEST_WAY 0.6F     // The flock is over the bed after at most this share of the landing.

static float risen(double seconds) { return smooth_step((float)(seconds / NOTICING_SECONDS)); }

// Returns the share of the birds that the watcher has allowed for.
static float noticed_share(const sturnus_scene *scene, double time) {
    float share = 1;
    for (const Item *item = scene->items; item && item < scene->items + scene->item_count; item++)
        if (item->kind == ITEM_PARTY) share -= item->party.share * (1 - risen(time - item->party.time));
    return saturated(share);
}

// Returns the time from which the flock has enough birds to be followed in full.
static float time_of_noticing(const sturnus_scene *scene) {
    float first = noticed_share(scene, 0) < NOTICED_SHARE ? INFINITY : 0;
    for (const Item *item = scene->items; item && item < scene->items + scene->item_count; item++)
        if (item->kind == ITEM_PARTY &&
            noticed_share(scene, item->party.time + NOTICING_SECONDS) >= NOTICED_SHARE)
            first = fminf(first, item->party.time);
    return first;
}

// Returns the roost's place on its route, which ends when the landing starts.
static Vector roost_at(const sturnus_scene *scene, double time) {
    double roost[3];
    home_at(scene, fmin(fmax(time, 0), scene->landing.start), roost);
    return narrowed(roost);
}

Stage planned_stage(const sturnus_scene *scene, double time) {
    float whole = STAGE_RADIUS * model_of(scene).initial(scene).half_size[0] + STRAGGLE;
    float share = noticed_share(scene, time), site[3], bed = 0;
    Stage stage = {.centre = roost_at(scene, time),
                   .radius = whole * blend(OPENING_RADIUS, 1, share),
                   .attention = smooth_step(share / NOTICED_SHARE),
                   .horizon = scene->world.ground > AUTOMATIC_GROUND ? 1 : 0,
                   .until_rest = INFINITY};
    for (const Item *item = scene->items; item && item < scene->items + scene->item_count; item++)
        if (item->kind == ITEM_SHAPE)
            stage.radius = blend(stage.radius, fmaxf(stage.radius, SHAPE_RADIUS * item->shape.width),
                                 risen(time - item->shape.start) - risen(time - item->shape.end));
    if (!landing_site(scene, site, &bed)) return stage;

    double since = time - scene->landing.start;
    Vector down = minus(VECTOR_AT(site), roost_at(scene, scene->landing.start)),
           aside = vector_of(down.x, 0, down.z);
    float way = fminf(length_of(aside) / cruising_speed(scene), LONGEST_WAY * scene->landing.duration);
    float settled = risen(since - way + LANDING_FORESIGHT);
    stage.centre = mul_add_scalar(stage.centre, aside, smooth_step((float)since / (way + LANDING_FORESIGHT)));
    float landing = risen(since + LENS_FORESIGHT);
    stage.centre.y -= LANDING_DROP * whole * landing;
    stage.horizon = fmaxf(stage.horizon, landing);
    stage.radius = blend(stage.radius, fmaxf(LANDING_RADIUS * whole, 0.7F * bed), landing);
    stage.attention *= 1 - settled;
    stage.until_rest = fmaxf(way + NOTICING_SECONDS - LANDING_FORESIGHT - (float)since, 0);
    return stage;
}

// The box around the places of a story, along the watcher's right, up and back.
typedef struct {
    Vector axes[3];
    float low[3], high[3];
} Bounds;

static void include_place(Bounds *bounds, Vector place) {
    for (int axis = 0; axis < 3; axis++) {
        bounds->low[axis] = fminf(bounds->low[axis], dot3(place, bounds->axes[axis]));
        bounds->high[axis] = fmaxf(bounds->high[axis], dot3(place, bounds->axes[axis]));
    }
}

Story story_of(const sturnus_scene *scene, Vector back) {
    Bounds bounds = {{cross3(upward(), back), upward(), back},
                     {INFINITY, INFINITY, INFINITY},
                     {-INFINITY, -INFINITY, -INFINITY}};
    include_place(&bounds, roost_at(scene, 0));
    for (const Item *item = scene->items; item && item < scene->items + scene->item_count; item++)
        if (item->kind == ITEM_WAYPOINT) include_place(&bounds, roost_at(scene, item->waypoint.time));
    float site[3], bed = 0;
    if (landing_site(scene, site, &bed)) include_place(&bounds, VECTOR_AT(site));
    Story story = {.half_width = 0.5F * (bounds.high[0] - bounds.low[0]), .noticed = time_of_noticing(scene)};
    story.front =
        mul_add_scalar(scaled(bounds.axes[0], bounds.low[0] + story.half_width), back, bounds.high[2]);
    story.front.y = bounds.high[1];
    story.distance = fmaxf(fmaxf(roost_of(scene, (double[3]){0}), 1.5F * bed) + TRIPOD_SETBACK,
                           HEIGHTS_AWAY * (story.front.y - ground_of(scene)));
    return story;
}
