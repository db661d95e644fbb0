// The host's half of the weighted model.
#include "kernels/models/weighted.cl"
#include "models/helpers.h"

#include <math.h>

// clang-format off
#define RECORD WeightedRule
static const Parameter parameters[] = {
    REAL(centering, "1/s^2", 4, 0, 1e4, "Pull toward the neighbours' centre", LEADS("Stay together")),
    REAL(centering_radius, "m", 5, 1e-6, 1e6, "Neighbours within this attract a bird"),
    REAL(matching, "m^2/s", 1.6, 0, 1e4, "Pull toward each neighbour's velocity", LEADS("Fly alike")),
    REAL(matching_radius, "m", 4, 1e-6, 1e6, "Neighbours within this guide a bird"),
    REAL(collision, "m^2/s^2", 14, 0, 1e4, "Push away from each close neighbour", LEADS("Keep apart")),
    REAL(collision_radius, "m", 1.8, 1e-6, 1e6, "Neighbours within this are close"),
    REAL(epsilon, "m^2", 0.2, 1e-9, 1e6, "Keeps the weight 1/(d^2 + epsilon) finite"),
    SWITCH(weighted_centre, true, "Weight the centre too; else it is the plain mean"),
    INTEGER(nearest, "", 0, 0, MAX_NEAREST, "Only so many nearest neighbours count; 0 for all", USEFUL(0, MAX_NEAREST)),
    REAL(wander, "m/s^2", 5, 0, 1e4, "Random push on each axis", LEADS("Wander")),
    SWITCH(smooth_wander, false, "Wander by Perlin noise in time; else afresh each step"),
    REAL(wander_rate, "Hz", 0.6, 0, 100, "Knots a second of the Perlin noise"),
    REAL(min_speed, "m/s", 5, 0, 1e6, "Slowest flight", LEADS("Slowest")),
    REAL(max_speed, "m/s", 9, 1e-6, 1e6, "Fastest flight", LEADS("Fastest")),
};
// clang-format on

static const Setting settings[] = {{"flock.birds", "2000"},     {"world.dimensions", "2"},
                                   {"world.boundary", "walls"}, {"world.size", "160 90 60"},
                                   {"look.wingspan", "1.2"},    {NULL, NULL}};

static sturnus_status check(const sturnus_scene *scene, sturnus_error *error) {
    const WeightedRule *rule = rule_of(scene);
    return check_speeds(scene, rule->min_speed, rule->max_speed, error);
}

static Search search(const sturnus_scene *scene) {
    const WeightedRule *rule = rule_of(scene);
    return (Search){.distance =
                        fmaxf(fmaxf(rule->centering_radius, rule->matching_radius), rule->collision_radius),
                    .nearest = rule->nearest};
}

static float top_speed(const sturnus_scene *scene) {
    return ((const WeightedRule *)rule_of(scene))->max_speed;
}

static void prepare(const sturnus_scene *scene, double time, void *time_params) {
    double knots = time * ((const WeightedRule *)rule_of(scene))->wander_rate;
    *(WeightedTimeParams *)time_params =
        (WeightedTimeParams){(uint32_t)fmod(floor(knots), 0x1p31), (float)(knots - floor(knots))};
}

const Model weighted_model = {
    .section = {"weighted", "Inverse-square weights, and wander", parameters, COUNT_OF(parameters)},
    .settings = settings,
    .within_radius = WITHIN_RADIUS(weighted),
    .nearest_step = KERNEL_weighted_nearest_step,
    .check = check,
    .search = search,
    .top_speed = top_speed,
    .prepare = prepare,
};
