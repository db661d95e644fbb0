// The default hooks of a model.
#include "scene/scene.h"

#include <stdlib.h>
#include <string.h>

float wall_margin_of(const sturnus_scene *scene) {
    float shortest = scene->world.size[0];
    for (uint32_t axis = 1; axis < scene->world.dimensions; axis++)
        if (scene->world.size[axis] < shortest) shortest = scene->world.size[axis];
    return scene->world.wall_margin * shortest;
}

InitialConditions initial_conditions_in_box(const sturnus_scene *scene, float speed) {
    InitialConditions initial = {.scatter = speed};
    float margin = scene->world.boundary == BOUNDARY_WALLS ? wall_margin_of(scene) : 0;
    for (int axis = 0; axis < 3; axis++) initial.half_size[axis] = 0.5F * scene->world.size[axis] - margin;
    return initial;
}

static sturnus_status accept_all(const sturnus_scene *scene, sturnus_error *error) {
    (void)scene, (void)error;
    return STURNUS_OK;
}

static Search search_a_metre(const sturnus_scene *scene) {
    (void)scene;
    return (Search){.distance = 1};
}

static bool never(const sturnus_scene *scene) {
    (void)scene;
    return false;
}

static uint32_t one_step(const sturnus_scene *scene) {
    (void)scene;
    return 1;
}

static float usual_speed(const sturnus_scene *scene) {
    (void)scene;
    return 10;
}

static InitialConditions fill_the_box(const sturnus_scene *scene) {
    return initial_conditions_in_box(scene, model_of(scene).top_speed(scene));
}
static void derive_nothing(const sturnus_scene *scene, void *rule) { (void)scene, (void)rule; }
static void prepare_nothing(const sturnus_scene *scene, double time, void *time_params) {
    (void)scene, (void)time, (void)time_params;
}

static sturnus_status report_nothing(const sturnus_scene *scene, const BlowUp *blow_up,
                                     sturnus_error *error) {
    (void)scene, (void)blow_up, (void)error;
    return STURNUS_OK;
}

static void no_warnings(const sturnus_scene *scene, sturnus_error *warnings) { (void)scene, (void)warnings; }

static bool no_sheets(const sturnus_scene *scene, Sheets *sheets) {
    (void)scene, (void)sheets;
    return false;
}

static bool no_density(const sturnus_scene *scene, Density *density) {
    (void)scene, (void)density;
    return false;
}

static bool no_predator(const sturnus_scene *scene, uint32_t index, Predator *predator, float *delay) {
    (void)scene, (void)index, (void)predator, (void)delay;
    return false;
}

static bool no_stage(const sturnus_scene *scene, double centre[3], double *distance) {
    (void)scene, (void)centre, (void)distance;
    return false;
}

static void stay_level(const KernelArgs *args, const Bird *bird, Pose *pose) {
    (void)args, (void)bird, (void)pose;
}

static Decor no_decor(const sturnus_scene *scene, double time) {
    (void)scene, (void)time;
    return (Decor){0};
}

Model with_defaults(const Model *model) {
    static const Setting no_settings[] = {{NULL, NULL}};
    static const Field no_fields[] = {{0}};
    Model filled = *model;
#define DEFAULT(member, value) filled.member = filled.member ? filled.member : (value)
    DEFAULT(posing.project, KERNEL_plain_project);
    DEFAULT(posing.record_rider, KERNEL_plain_record_rider);
    DEFAULT(pose, stay_level);
    DEFAULT(settings, no_settings);
    DEFAULT(fields, no_fields);
    DEFAULT(trial, model->section.name);
    DEFAULT(check, accept_all);
    DEFAULT(report_blow_up, report_nothing);
    DEFAULT(search, search_a_metre);
    DEFAULT(search_interval, one_step);
    DEFAULT(reads_neighbours_fields, never);
    DEFAULT(top_speed, usual_speed);
    DEFAULT(initial, fill_the_box);
    DEFAULT(derive, derive_nothing);
    DEFAULT(density, no_density);
    DEFAULT(warn, no_warnings);
    DEFAULT(sheets, no_sheets);
    DEFAULT(prepare, prepare_nothing);
    DEFAULT(predator, no_predator);
    DEFAULT(stage, no_stage);
    DEFAULT(decor, no_decor);
    return filled;
}

Model model_of(const sturnus_scene *scene) {
    Model model = *models[scene->flock.model];
    if (model.adapt) model.adapt(scene, &model);
    return with_defaults(&model);
}
