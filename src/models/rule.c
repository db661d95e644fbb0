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

static void adapt(const sturnus_scene *scene, Model *model) {
    sturnus_rule *rule = model->rule = scene->rule;
    if (!rule) return;
    model->settings = rule->settings;
    model->fields = rule->fields;
    model->start = rule->has_start ? KERNEL_user_start : NO_KERNEL;
    model->trial = rule->nearest ? "starling" : "boids"; // That model has the same kind of search.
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

static InitialConditions initial(const sturnus_scene *scene) {
    return initial_conditions_in_box(scene, has_speeds(scene) ? 0.5F * (slowest(scene) + top_speed(scene))
                                                              : STARTING_SPEED);
}

// A field that overflows soon spoils the velocity, so the field is named if it failed first or at the same
// step.
static sturnus_status report_blow_up(const sturnus_scene *scene, const BlowUp *blow_up,
                                     sturnus_error *error) {
    uint32_t step = blow_up->motion;
    const Field *failed = NULL;
    for (const Field *field = scene->rule->fields; field->name; field++) {
        for (uint32_t part = 0; part < field->width; part++) {
            uint32_t own = blow_up->fields[field->first - FIELD_OWN + part];
            if (own < step || (own == step && !failed)) step = own, failed = field;
        }
    }
    if (step == UINT32_MAX) return STURNUS_OK;
    return BAD_INPUT(error,
                     "the rule '%s' made %s%s %s at step %u; look in it for a division by zero, as by the "
                     "count of a bird that has no neighbours, or for a number that keeps growing",
                     scene->rule->origin, failed ? "the field " : "a bird's velocity",
                     failed ? failed->name : "",
                     failed && failed->whole ? "larger than 16777216" : "infinite or NaN", step);
}

static void warn(const sturnus_scene *scene, sturnus_error *warnings) {
    if (scene->rule->tiny_line)
        add_remark(warnings,
                   "%s, line %zu: a field under 9.3e-10 is stored as 0, and a number here is that small; "
                   "count in a smaller unit.",
                   scene->rule->origin, scene->rule->tiny_line);
}

static void prepare(const sturnus_scene *scene, double time, void *time_params) {
    (void)scene;
    *(float *)time_params = (float)time;
}

const Model rule_model = {
    .section = {"rule", "A rule of your own", NULL, 0},
    .within_radius = WITHIN_RADIUS(user),
    .nearest_step = KERNEL_user_nearest_step,
    .adapt = adapt,
    .check = check,
    .report_blow_up = report_blow_up,
    .warn = warn,
    .search = search,
    .top_speed = top_speed,
    .initial = initial,
    .prepare = prepare,
};
