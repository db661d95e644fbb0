// What the models' tables have in common.
#ifndef MODELS_HELPERS_H
#define MODELS_HELPERS_H
#include "scene/scene.h"

sturnus_status check_speeds(const sturnus_scene *scene, float slowest, float fastest, sturnus_error *error);
sturnus_status check_dimensions(const sturnus_scene *scene, uint32_t dimensions, sturnus_error *error);
sturnus_status check_boundary(const sturnus_scene *scene, uint32_t boundary, const char *name,
                              sturnus_error *error);
float cube_root(float x);

#endif
