// The default hooks of a model.
#include "scene/scene.h"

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

static uint32_t one_step(const sturnus_scene *scene) {
    (void)scene;
    return 1;
}

static InitialConditions fill_the_box(const sturnus_scene *scene) {
    return initial_conditions_in_box(scene, model_of(scene).top_speed(scene));
}
static void derive_nothing(const sturnus_scene *scene, void *rule) { (void)scene, (void)rule; }
static void prepare_nothing(const sturnus_scene *scene, double time, void *time_params) {
    (void)scene, (void)time, (void)time_params;
}

static sturnus_status blame_dt(const sturnus_scene *scene, const BlowUp *blow_up, sturnus_error *error) {
    if (blow_up->motion == UINT32_MAX) return STURNUS_OK;
    return BAD_INPUT(error,
                     "the flock blew up at step %u: flock.dt = %g is unstable for these %s settings; choose "
                     "a smaller flock.dt, or weaker forces",
                     blow_up->motion, scene->flock.dt, model_of(scene).section.name);
}

static void no_warnings(const sturnus_scene *scene, sturnus_error *warnings) { (void)scene, (void)warnings; }

static bool no_predator(const sturnus_scene *scene, uint32_t index, bool is_added, Predator *predator,
                        float *delay) {
    (void)scene, (void)index, (void)is_added, (void)predator, (void)delay;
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

Model model_of(const sturnus_scene *scene) {
    static const Setting no_settings[] = {{NULL, NULL}};
    static const Field no_fields[] = {{0}};
    Model model = *models[scene->flock.model];
    if (model.adapt) model.adapt(scene, &model);
#define DEFAULT(member, value) model.member = model.member ? model.member : (value)
    DEFAULT(posing.project, KERNEL_plain_project);
    DEFAULT(posing.record_rider, KERNEL_plain_record_rider);
    DEFAULT(posing.keep_pose, KERNEL_plain_keep_pose);
    DEFAULT(pose, stay_level);
    DEFAULT(settings, no_settings);
    DEFAULT(fields, no_fields);
    DEFAULT(trial, model.section.name);
    DEFAULT(report_blow_up, blame_dt);
    DEFAULT(search_interval, one_step);
    DEFAULT(initial, fill_the_box);
    DEFAULT(derive, derive_nothing);
    DEFAULT(warn, no_warnings);
    DEFAULT(prepare, prepare_nothing);
    DEFAULT(predator, no_predator);
    DEFAULT(stage, no_stage);
    DEFAULT(decor, no_decor);
    return model;
}
