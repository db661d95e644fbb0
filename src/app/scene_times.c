// The times of a scene that the front ends go by.
#include "app/app.h"

#include <math.h>
#include <string.h>

uint32_t steps_per_cycle(const sturnus_scene *scene) {
    double steps =
        sturnus_scene_number(scene, "starling.attention") / sturnus_scene_number(scene, "flock.dt");
    return steps < 1 ? 1 : (uint32_t)(steps + 0.5);
}

double last_arrival(const sturnus_scene *scene) {
    sturnus_parameter key;
    double last = -1;
    for (size_t i = 0; sturnus_scene_parameter(scene, i, &key); i++)
        if (strncmp(key.key, "party.", strlen("party.")) == 0 &&
            strcmp(strrchr(key.key, '.'), ".time") == 0 && key.value[0] > last)
            last = key.value[0];
    return last;
}

double scene_end(const sturnus_scene *scene) {
    sturnus_parameter end;
    sturnus_scene_get(scene, "camera.end", &end);
    bool ends = end.value[0] < end.highest && end.value[0] > sturnus_scene_number(scene, "camera.start");
    return ends ? end.value[0] : INFINITY;
}
