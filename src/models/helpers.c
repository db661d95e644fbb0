// See helpers.h.
#include "models/helpers.h"

sturnus_status check_speeds(const sturnus_scene *scene, float slowest, float fastest, sturnus_error *error) {
    const char *name = model_of(scene).section.name;
    if (slowest <= fastest) return STURNUS_OK;
    return BAD_INPUT(error, "%s.min_speed (%g) is above %s.max_speed (%g); lower the one or raise the other",
                     name, slowest, name, fastest);
}

sturnus_status check_dimensions(const sturnus_scene *scene, uint32_t dimensions, sturnus_error *error) {
    if (scene->world.dimensions == dimensions) return STURNUS_OK;
    return BAD_INPUT(error, "the %s model works only in %uD; set world.dimensions = %u",
                     model_of(scene).section.name, dimensions, dimensions);
}

sturnus_status check_boundary(const sturnus_scene *scene, uint32_t boundary, const char *name,
                              sturnus_error *error) {
    if (scene->world.boundary == boundary) return STURNUS_OK;
    return BAD_INPUT(error, "the %s model works only with world.boundary = %s", model_of(scene).section.name,
                     name);
}

float cube_root(float x) { return exponential(logarithm(x) / 3); }
