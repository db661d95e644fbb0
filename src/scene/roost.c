// The lie of the land around the roost: the height of the ground, and the distances from which birds come.
#include "scene/scene.h"

#include <math.h>

#define USUAL_ELEVATION (-10) // The elevation of a watcher on the ground, in degrees.
#define EVENING_SLOPE 0.26F   // An evening's roost is this high for each metre to the watcher.
#define NEAREST_ENTRY 200     // In m.
#define NEAREST_EDGE 45       // In m.
#define LOWEST_EVENING 20     // An evening's roost is at least this high, in m.

bool has_landing(const sturnus_scene *scene) { return scene->landing.start < NEVER; }

bool has_status(const sturnus_scene *scene) { return has_landing(scene) || item_at(scene, ITEM_PARTY, 0); }

bool has_fixed_ground(const sturnus_scene *scene) {
    return scene->world.ground > AUTOMATIC_GROUND || has_status(scene);
}

float roost_of(const sturnus_scene *scene, double roost[3]) {
    double distance = 0;
    roost[0] = roost[1] = roost[2] = 0;
    model_of(scene).stage(scene, roost, &distance);
    return (float)distance;
}

float ground_of(const sturnus_scene *scene) {
    if (scene->world.ground > AUTOMATIC_GROUND) return scene->world.ground;
    const Viewpoint *camera = &scene->camera.viewpoint;
    double roost[3];
    float distance = roost_of(scene, roost);
    if (has_status(scene)) return (float)roost[1] - fmaxf(EVENING_SLOPE * distance, LOWEST_EVENING);
    float elevation = camera->elevation < 0 ? camera->elevation : USUAL_ELEVATION;
    return (float)roost[1] +
           (camera->distance > 0 ? camera->distance : distance) * sine(elevation * RADIANS_PER_DEGREE);
}

float entry_distance(const sturnus_scene *scene) {
    return fmaxf(1.1F * roost_of(scene, (double[3]){0}), NEAREST_ENTRY);
}

float roost_edge(const sturnus_scene *scene) {
    return fmaxf(0.22F * roost_of(scene, (double[3]){0}), NEAREST_EDGE);
}
