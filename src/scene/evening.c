// The story of an evening at the roost: when parties arrive, when falcons stoop, and where the birds land.
#include "scene/sections.h"

#include <math.h>
#include <stdlib.h>

#define LOWEST_ROOST 10       // The ground lies at least this far below the roost, in m.
#define JOINING_SECONDS 6.0   // A party's birds join the flock one by one over this time, around its own.
#define FUNNEL_DENSITY 0.4F   // In birds/m^3.
#define USUAL_DESCENT 0.17F   // The way down takes this share of the landing, where the birds' speed allows.
#define LONGEST_DESCENT 0.45F // It may take at most this share.
#define FASTEST_DESCENT 2.2F  // In cruising speeds.
#define SHORTEST_LANDING 10   // In s.
#define SMALLEST_BED 12       // In m.
#define SHARE_TOLERANCE 1e-6  // Shares such as 0.1 are not exact as floats.

// ---- Parties ----

static int by_time(const void *first, const void *second) {
    const Party *a = first, *b = second;
    if (a->item->party.time != b->item->party.time) return a->item->party.time < b->item->party.time ? -1 : 1;
    return (a->item > b->item) - (a->item < b->item);
}

static double all_shares(const sturnus_scene *scene) {
    double sum = 0;
    for (size_t i = 0; i < scene->item_count; i++)
        if (scene->items[i].kind == ITEM_PARTY) sum += scene->items[i].party.share;
    return sum;
}

size_t list_parties(const sturnus_scene *scene, Party parties[MAX_ITEMS]) {
    size_t count = 0;
    for (size_t i = 0; i < scene->item_count; i++)
        if (scene->items[i].kind == ITEM_PARTY) parties[count++] = (Party){.item = &scene->items[i]};
    qsort(parties, count, sizeof *parties, by_time);
    double later = 0; // The share of the parties after this one.
    for (size_t i = count; i-- > 0;) {
        parties[i].end = i + 1 < count ? parties[i + 1].first : scene->flock.birds;
        later += parties[i].item->party.share;
        parties[i].first =
            later > 1 - SHARE_TOLERANCE ? 0 : (uint32_t)floor((1 - later) * scene->flock.birds + 0.5);
    }
    return count;
}

uint32_t joined_at(const sturnus_scene *scene, double time) {
    Party parties[MAX_ITEMS];
    size_t count = list_parties(scene, parties);
    uint32_t joined = count ? parties->first : scene->flock.birds;
    for (const Party *party = parties; party < parties + count; party++) {
        double t = fmin(fmax((time - party->item->party.time) / JOINING_SECONDS + 0.5, 0), 1);
        joined += (uint32_t)((party->end - party->first) * t * t * (3 - 2 * t));
    }
    return joined;
}

// ---- The landing ----

static float roost_height(const sturnus_scene *scene) {
    double roost[3];
    roost_of(scene, roost);
    return (float)roost[1] - ground_of(scene);
}

// Returns the level distance from the flock's place at the start of the landing to the reed bed, in m.
static float detour(const sturnus_scene *scene) {
    double home[3];
    home_at(scene, scene->landing.start, home);
    return length_of(
        vector_of(scene->landing.centre[0] - (float)home[0], 0, scene->landing.centre[2] - (float)home[2]));
}

Funnel funnel_of(const sturnus_scene *scene) {
    const LandingSettings *landing = &scene->landing;
    Funnel funnel = {.height = roost_height(scene)};
    float cruise = cruising_speed(scene);
    funnel.descent = clamped(funnel.height / (USUAL_DESCENT * landing->duration), 0.75F * cruise,
                             FASTEST_DESCENT * cruise);
    // The last bird also needs some seconds to turn down, and to brake.
    float travel = funnel.height / funnel.descent + 0.5F * detour(scene) / cruise + 1;
    funnel.draining = fmaxf(0.85F * landing->duration - travel, 0.2F * landing->duration);
    float area = (float)scene->flock.birds / (funnel.draining * funnel.descent * FUNNEL_DENSITY);
    funnel.neck = fmaxf(sqrtf(2 * area / FULL_TURN), 4);
    funnel.radius = landing->radius > 0 ? landing->radius : 2.5F * funnel.neck + SMALLEST_BED;
    funnel.neck = fminf(funnel.neck, 0.7F * funnel.radius);
    return funnel;
}

bool landing_site(const sturnus_scene *scene, float centre[3], float *radius) {
    if (!has_landing(scene)) return false;
    centre[0] = scene->landing.centre[0];
    centre[1] = ground_of(scene);
    centre[2] = scene->landing.centre[2];
    *radius = funnel_of(scene).radius;
    return true;
}

// ---- Checks ----

static sturnus_status check_landing(const sturnus_scene *scene, sturnus_error *error) {
    const LandingSettings *landing = &scene->landing;
    const Item *last = NULL; // The party or the stoop that is over last.
    double earliest = 0;
    for (const Item *item = scene->items; item && item < scene->items + scene->item_count; item++) {
        double over = item->kind == ITEM_PARTY   ? item->party.time + JOINING_SECONDS / 2
                      : item->kind == ITEM_STOOP ? item->stoop.time
                                                 : 0;
        if (over > earliest) last = item;
        earliest = fmax(earliest, over);
    }
    if (last && landing->start < earliest)
        return BAD_INPUT(
            error, "the landing starts at %g s, before the %s '%s' %s; set landing.start to %g or later",
            landing->start, item_sections[last->kind].name, last->name,
            last->kind == ITEM_PARTY ? "has arrived and joined the flock" : "has struck", earliest);
    float way = hypotf(detour(scene), roost_height(scene));
    double needed =
        ceil(fmax(way / (LONGEST_DESCENT * FASTEST_DESCENT * cruising_speed(scene)), SHORTEST_LANDING));
    if (landing->duration < needed)
        return BAD_INPUT(error,
                         "the birds cannot all come down the %.0f m from the roost to the reeds in %g s; set "
                         "landing.duration to %g or more",
                         way, landing->duration, needed);
    sturnus_scene roomy = *scene;
    roomy.landing.radius = 0;
    float smallest = ceilf(funnel_of(&roomy).neck + SMALLEST_BED / 3.0F);
    if (landing->radius > 0 && landing->radius < smallest)
        return BAD_INPUT(
            error, "%u birds cannot all land within %g m in %g s; set landing.radius to %g or more, or to 0",
            scene->flock.birds, landing->radius, landing->duration, smallest);
    return STURNUS_OK;
}

sturnus_status check_evening(const sturnus_scene *scene, sturnus_error *error) {
    if (!has_status(scene) && !item_at(scene, ITEM_STOOP, 0)) return STURNUS_OK;
    if (scene->flock.model != MODEL_starling || scene->world.boundary != BOUNDARY_OPEN)
        return BAD_INPUT(error,
                         "parties, stoops and a landing need starlings under an open sky; set flock.model "
                         "= starling and world.boundary = open, or leave them out");
    if (all_shares(scene) > 1 + SHARE_TOLERANCE)
        return BAD_INPUT(
            error,
            "the parties' shares add up to %.6g, which is more than all the birds; lower them to a "
            "sum of 1 or less",
            all_shares(scene));
    if (has_status(scene) && roost_height(scene) < LOWEST_ROOST)
        return BAD_INPUT(error,
                         "world.ground = %g leaves no room to fly; put it at least %d m below "
                         "starling.roost_height",
                         scene->world.ground, LOWEST_ROOST);
    const Item *waypoint = NULL;
    for (size_t i = 0; has_status(scene) && (waypoint = item_at(scene, ITEM_WAYPOINT, i)); i++)
        if (waypoint->waypoint.position[1] < ground_of(scene) + LOWEST_ROOST)
            return BAD_INPUT(error,
                             "the waypoint '%s' leaves no room to fly; put it at least %d m above the "
                             "ground, which is at %.0f",
                             waypoint->name, LOWEST_ROOST, ground_of(scene));
    return has_landing(scene) ? check_landing(scene, error) : STURNUS_OK;
}

// Returns whether an obstacle may stand between the roost and the middle of the reed bed.
static bool blocks_funnel(const sturnus_scene *scene, const ObstacleSettings *obstacle) {
    bool box = obstacle->shape == OBSTACLE_BOX;
    float reach = box ? 0.5F * fmaxf(obstacle->size[0], obstacle->size[2]) : obstacle->radius;
    return hypotf(obstacle->centre[0] - scene->landing.centre[0],
                  obstacle->centre[2] - scene->landing.centre[2]) < reach + funnel_of(scene).neck;
}

void warn_of_evening(const sturnus_scene *scene, sturnus_error *warnings) {
    const LandingSettings *landing = &scene->landing;
    if (!has_landing(scene)) {
        LandingSettings usual;
        fill_defaults(&(SceneSection){
            .section = &common_sections[SECTION_LANDING], .record = &usual, .given = &(KeySet){{0}}});
        if (landing->duration != usual.duration || landing->radius > 0 ||
            length_squared(VECTOR_AT(landing->centre)) > 0)
            add_remark(warnings, "The birds do not land until landing.start is set.");
        return;
    }
    if (landing->centre[1] != 0 && fabsf(landing->centre[1] - ground_of(scene)) > REED_HEIGHT)
        add_remark(warnings,
                   "landing.centre is x y z, and its y is not used: the birds land on the ground, at %.0f, "
                   "which world.ground moves.",
                   ground_of(scene));
    const Item *item = NULL;
    for (size_t i = 0; (item = item_at(scene, ITEM_OBSTACLE, i)); i++)
        if (blocks_funnel(scene, &item->obstacle))
            add_remark(warnings,
                       "The obstacle '%s' stands in the way of the landing, so some birds may never get "
                       "down; move it, or landing.centre.",
                       item->name);
}
