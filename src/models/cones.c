// The host's half of the cones model.
#include "kernels/models/cones.cl"
#include "models/helpers.h"

// clang-format off
#define RECORD ConesRule
static const Parameter parameters[] = {
    REAL(sight, "m", 4.5, 1e-6, 1e6, "A bird heeds others within this", LEADS("Sight")),
    REAL(alignment, "", 0.1, 0, 1, "Share a step of the turn toward the neighbours' heading", LEADS("Fly alike")),
    REAL(cohesion, "", 0.02, 0, 1, "Share a step of the change toward their mean offset", USEFUL(0, 0.2), LEADS("Stay together")),
    REAL(separation, "", 0.1, 0, 1, "Share of its speed with which a bird veers from one too close, or the cursor", LEADS("Keep apart")),
    REAL(separation_distance, "m", 1.8, 0, 1e6, "A neighbour within this is too close"),
    REAL(heading, "degrees", 15, -360, 360, "Where leaders fly, anticlockwise from +x", USEFUL(-180, 180), LEADS("Heading")),
    SWITCH(highlight_leaders, true, "Draw leaders in red"),
    REAL(min_speed, "m/s", 6, 0, 1e6, "Slowest flight"),
    REAL(max_speed, "m/s", 9, 1e-6, 1e6, "Fastest flight"),
};
// clang-format on

static const Setting settings[] = {{"flock.birds", "260"},     {"world.dimensions", "2"},
                                   {"world.boundary", "wrap"}, {"world.size", "160 90"},
                                   {"look.wingspan", "1.6"},   {NULL, NULL}};

static sturnus_status check(const sturnus_scene *scene, sturnus_error *error) {
    const ConesRule *rule = rule_of(scene);
    TRY(check_dimensions(scene, 2, error));
    return check_speeds(scene, rule->min_speed, rule->max_speed, error);
}

static Search search(const sturnus_scene *scene) {
    return (Search){.distance = ((const ConesRule *)rule_of(scene))->sight};
}
static float top_speed(const sturnus_scene *scene) { return ((const ConesRule *)rule_of(scene))->max_speed; }

static Decor decor(const sturnus_scene *scene, double time) {
    (void)time;
    return (Decor){.marks = ((const ConesRule *)rule_of(scene))->highlight_leaders};
}

static const Field fields[] = {{"leads", CONES_LEADS, 1, .whole = true, .internal = true, .highest = 1}, {0}};

const Model cones_model = {
    .section = {"cones", "A leader and two wingmen", parameters, COUNT_OF(parameters)},
    .settings = settings,
    .fields = fields,
    .within_radius = WITHIN_RADIUS(cones),
    POSING(cones),
    .check = check,
    .search = search,
    .top_speed = top_speed,
    .decor = decor,
};
