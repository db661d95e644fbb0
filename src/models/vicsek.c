// The host's half of the Vicsek model.
#include "kernels/models/vicsek.cl"
#include "models/helpers.h"

// clang-format off
#define RECORD VicsekRule
static const Parameter parameters[] = {
    REAL(radius, "m", 1, 1e-6, 1e6, "A bird takes the mean heading within this, its own included", LEADS("Sight")),
    REAL(noise, "rad", 2, 0, 6.283186, "The random turn is uniform within half of this, either way", LEADS("Noise")),
    REAL(speed, "m/s", 0.03, 1e-6, 1e6, "The constant speed", LEADS("Speed")),
};
// clang-format on

static const Setting settings[] = {
    {"flock.birds", "400"},     {"flock.dt", "1"},     {"world.dimensions", "2"},
    {"world.boundary", "wrap"}, {"world.size", "10"},  {"look.wingspan", "0.22"},
    {"look.colour", "heading"}, {"camera.pace", "30"}, {NULL, NULL}};

static sturnus_status check(const sturnus_scene *scene, sturnus_error *error) {
    TRY(check_dimensions(scene, 2, error));
    return check_boundary(scene, BOUNDARY_WRAP, "wrap", error);
}

static Search search(const sturnus_scene *scene) {
    return (Search){.distance = ((const VicsekRule *)rule_of(scene))->radius};
}
static float top_speed(const sturnus_scene *scene) { return ((const VicsekRule *)rule_of(scene))->speed; }

const Model vicsek_model = {
    .section = {"vicsek", "The physicists' yardstick", parameters, COUNT_OF(parameters)},
    .settings = settings,
    .within_radius = WITHIN_RADIUS(vicsek),
    .check = check,
    .search = search,
    .top_speed = top_speed,
};
