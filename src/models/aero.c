// The host's half of the aero model.
#include "kernels/models/aero.cl"
#include "models/helpers.h"

// clang-format off
#define RECORD AeroRule
static const Parameter parameters[] = {
    REAL(bird_density, "kg/m^3", 800, 0.01, 1e5, "Density of a bird"),
    REAL(air_density, "kg/m^3", 1.2, 0, 1e4, "Density of the air"),
    REAL(volume, "m^3", 1e-4, 1e-9, 100, "Volume of a bird"),
    REAL(gravity, "m/s^2", 9.81, 0, 1000, "Acceleration of free fall"),
    REAL(lift, "", 0.285, 0, 100, "Lift coefficient"),
    REAL(wing_area, "m^2", 0.024, 0, 100, "Area of the wings"),
    REAL(drag, "", 0.4, 0, 100, "Drag coefficient"),
    REAL(cross_section, "m^2", 0.003, 0, 100, "Frontal area"),
    REAL(sightedness, "1/m", 0.8, 1e-4, 100, "How fast a neighbour's weight fades with distance", LEADS("Short sight")),
    REAL(field_of_view, "degrees", 320, 0, 360, "Full angle of the cone that a bird sees"),
    REAL(cutoff_weight, "", 0.04, 1e-12, 0.99, "A neighbour of less weight is not seen"),
    REAL(separation, "m^3/s", 0.35, 0, 1e4, "Wish to move away from neighbours", LEADS("Keep apart")),
    REAL(cohesion, "m^2/s", 0.5, 0, 1e4, "Wish to move toward them", LEADS("Stay together")),
    REAL(alignment, "", 1, 0, 10, "Share of their mean velocity that a bird wants"),
    REAL(adventurousness, "", 60, 0, 1000, "Thousandths of its wish that a bird gives to a whim of its own", LEADS("Adventure")),
    REAL(adventurousness_spread, "", 0.5, 0, 1, "Birds' adventurousness differs by up to this share"),
    REAL(flying_speed, "m/s", 10, 1e-3, 1000, "Speed of that whim, and of the start"),
    REAL(whim, "", 0.6, 0, 10, "How far the whim strays from level flight ahead, on each axis"),
    REAL(max_acceleration, "m/s^2", 15, 1e-3, 1e4, "Most that a bird of strength 1 can do"),
    REAL(strength, "", 1, 1e-3, 100, "Multiplies that bound", LEADS("Strength")),
    REAL(strength_spread, "", 0.2, 0, 0.99, "Birds' strength differs by up to this share"),
};
// clang-format on

static const Setting settings[] = {{"flock.birds", "1500"}, {"camera.azimuth", "25"}, {NULL, NULL}};

static sturnus_status check(const sturnus_scene *scene, sturnus_error *error) {
    return check_dimensions(scene, 3, error);
}

static Search search(const sturnus_scene *scene) {
    const AeroRule *rule = rule_of(scene);
    return (Search){.distance = -logarithm(rule->cutoff_weight) / rule->sightedness};
}

static float top_speed(const sturnus_scene *scene) {
    return 1.5F * ((const AeroRule *)rule_of(scene))->flying_speed;
}

static InitialConditions initial(const sturnus_scene *scene) {
    float radius = cube_root((float)scene->flock.birds),
          speed = ((const AeroRule *)rule_of(scene))->flying_speed;
    return (InitialConditions){.half_size = {1.7F * radius, 0.6F * radius, radius},
                               .round = true,
                               .velocity = {speed, 0, 0},
                               .scatter = 0.1F * speed};
}

static void derive(const sturnus_scene *scene, void *record) {
    (void)scene;
    AeroRule *rule = record;
    rule->view_cosine =
        rule->field_of_view < 360 ? cosine(0.5F * rule->field_of_view * RADIANS_PER_DEGREE) : -2;
    rule->mass = rule->bird_density * rule->volume;
    rule->sink = (rule->bird_density - rule->air_density) * rule->volume * rule->gravity / rule->mass;
    rule->lift_factor = rule->lift * rule->air_density * rule->wing_area / rule->mass;
    rule->drag_factor = 0.5F * rule->drag * rule->air_density * rule->cross_section / rule->mass;
}

static const Field fields[] = {{"power", AERO_POWER, .width = 1}, {"energy", AERO_ENERGY, .width = 1}, {0}};

const Model aero_model = {
    .section = {"aero", "Forces of flight, sight that fades, and limited strength", parameters,
                COUNT_OF(parameters)},
    .settings = settings,
    .fields = fields,
    .within_radius = WITHIN_RADIUS(aero),
    .check = check,
    .search = search,
    .initial = initial,
    .top_speed = top_speed,
    .derive = derive,
};
