// The host's half of the boids model.
#include "kernels/models/boids.cl"
#include "models/helpers.h"

#include <math.h>

// clang-format off
#define RECORD BoidsRule
static const Parameter parameters[] = {
    REAL(separation, "1/s^2", 14, 0, 1e4, "Push away from the mean offset of close neighbours", LEADS("Keep apart")),
    REAL(separation_radius, "m", 1.8, 1e-6, 1e6, "Neighbours within this are close"),
    REAL(alignment, "1/s", 3, 0, 1e4, "Push along the neighbours' mean velocity", LEADS("Fly alike")),
    REAL(alignment_radius, "m", 3.5, 1e-6, 1e6, "Neighbours within this guide a bird"),
    REAL(cohesion, "1/s^2", 1.6, 0, 1e4, "Pull toward the neighbours' mean offset", LEADS("Stay together")),
    REAL(cohesion_radius, "m", 3.5, 1e-6, 1e6, "Neighbours within this attract a bird"),
    REAL(min_speed, "m/s", 4, 0, 1e6, "Slowest flight", LEADS("Slowest")),
    REAL(max_speed, "m/s", 8, 1e-6, 1e6, "Fastest flight", LEADS("Fastest")),
};
// clang-format on

static const Setting settings[] = {
    {"world.boundary", "walls"}, {"world.size", "120 50 80"}, {"look.wingspan", "1"}, {NULL, NULL}};

static sturnus_status check(const sturnus_scene *scene, sturnus_error *error) {
    const BoidsRule *rule = rule_of(scene);
    return check_speeds(scene, rule->min_speed, rule->max_speed, error);
}

static Search search(const sturnus_scene *scene) {
    const BoidsRule *rule = rule_of(scene);
    return (Search){.distance =
                        fmaxf(fmaxf(rule->separation_radius, rule->alignment_radius), rule->cohesion_radius)};
}

static InitialConditions initial(const sturnus_scene *scene) {
    const BoidsRule *rule = rule_of(scene);
    return initial_conditions_in_box(scene, 0.5F * (rule->min_speed + rule->max_speed));
}

static float top_speed(const sturnus_scene *scene) { return ((const BoidsRule *)rule_of(scene))->max_speed; }

const Model boids_model = {
    .section = {"boids", "Three rules, three radii", parameters, COUNT_OF(parameters)},
    .settings = settings,
    .within_radius = WITHIN_RADIUS(boids),
    .check = check,
    .search = search,
    .initial = initial,
    .top_speed = top_speed,
};
