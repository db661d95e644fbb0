// The model that stands for a user's rule. Its keys, its state and its defaults are the rule's own.
#include "scene/rule.h"
#include "models/helpers.h"

#include <math.h>

// These are for a rule with no speed limits, in m/s. The walls are made stiff enough for the second.
#define STARTING_SPEED 1.0F
#define USUAL_SPEED 10.0F

static float value_at(const sturnus_scene *scene, size_t row) { return ((const float *)rule_of(scene))[row]; }
static bool has_speeds(const sturnus_scene *scene) { return scene->rule && scene->rule->has_speeds; }
static float slowest(const sturnus_scene *scene) {
    return has_speeds(scene) ? value_at(scene, scene->rule->speeds[0]) : 0;
}
static float top_speed(const sturnus_scene *scene) {
    return has_speeds(scene) ? value_at(scene, scene->rule->speeds[1]) : USUAL_SPEED;
}

static sturnus_status check(const sturnus_scene *scene, sturnus_error *error) {
    if (!scene->rule) return BAD_INPUT(error, RULE_NOT_LOADED);
    if (slowest(scene) >= 0 && slowest(scene) <= top_speed(scene) && top_speed(scene) > 0) return STURNUS_OK;
    return BAD_INPUT(error, "the rule's speeds run from %g to %g; they must rise, from 0 or more",
                     slowest(scene), top_speed(scene));
}

static Search search(const sturnus_scene *scene) {
    Search search = {.distance = fmaxf(scene->rule->fixed_radius, 1e-6F), .nearest = scene->rule->nearest};
    for (size_t i = 0; i < scene->rule->radius_count; i++)
        search.distance =
            fminf(fmaxf(search.distance, value_at(scene, scene->rule->radii[i])), LARGEST_RADIUS);
    return search;
}

static uint32_t spare_fields(const sturnus_scene *scene) {
    return MAX_RULE_STATE - (scene->rule ? scene->rule->state_words : 0);
}
static InitialConditions initial(const sturnus_scene *scene) {
    return initial_conditions_in_box(scene, has_speeds(scene) ? 0.5F * (slowest(scene) + top_speed(scene))
                                                              : STARTING_SPEED);
}

static bool named_field(const sturnus_scene *scene, size_t index, Field *field) {
    if (!scene->rule || index >= scene->rule->field_count) return false;
    *field = scene->rule->fields[index];
    return true;
}

static void prepare(const sturnus_scene *scene, double time, void *time_params) {
    (void)scene;
    *(float *)time_params = (float)time;
}

const Model rule_model = {
    .section = {"rule", "A rule of your own", NULL, 0},
    .fields = MAX_FIELDS,
    .spare_fields = spare_fields,
    .named_field = named_field,
    .within_radius = WITHIN_RADIUS(user),
    .nearest_step = KERNEL_user_nearest_step,
    .check = check,
    .search = search,
    .top_speed = top_speed,
    .initial = initial,
    .prepare = prepare,
};
