// The route through a scene's waypoints.
#include "scene/scene.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TURNING_SECONDS 2 // A leg needs this many seconds besides the time for its length.

typedef struct {
    WaypointSettings at;
    const char *name;
} Stop;

static int by_time(const void *a, const void *b) {
    float first = ((const Stop *)a)->at.time, second = ((const Stop *)b)->at.time;
    return (first > second) - (first < second);
}

// Lists the stops in order of time. The flock's start comes first, unless a waypoint is at time 0.
static size_t list_stops(const sturnus_scene *scene, Stop stops[MAX_ITEMS + 1]) {
    size_t count = 0;
    bool has_start = false;
    for (size_t i = 0; i < scene->item_count; i++) {
        if (scene->items[i].kind != ITEM_WAYPOINT) continue;
        stops[count++] = (Stop){scene->items[i].waypoint, scene->items[i].name};
        has_start |= scene->items[i].waypoint.time == 0;
    }
    if (count && !has_start) {
        stops[count] = (Stop){.name = "the start"};
        memcpy(stops[count++].at.position, model_of(scene).initial(scene).centre, sizeof stops->at.position);
    }
    qsort(stops, count, sizeof *stops, by_time);
    return count;
}

float cruising_speed(const sturnus_scene *scene) {
    InitialConditions initial = model_of(scene).initial(scene);
    return fmaxf(length_of(VECTOR_AT(initial.velocity)), initial.scatter);
}

static sturnus_status check_shapes(const sturnus_scene *scene, sturnus_error *error) {
    for (const Item *a = scene->items; a && a < scene->items + scene->item_count; a++) {
        if (a->kind != ITEM_SHAPE) continue;
        if (scene->world.dimensions != 3)
            return BAD_INPUT(error, "birds hold a shape by flying along z, so it needs a 3D world");
        if (a->shape.end <= a->shape.start)
            return BAD_INPUT(error, "the shape '%s' must end after it starts, at %g s of simulated time",
                             a->name, a->shape.start);
        for (const Item *b = scene->items; b < a; b++)
            if (b->kind == ITEM_SHAPE && a->shape.start < b->shape.end && b->shape.start < a->shape.end)
                return BAD_INPUT(error,
                                 "the shapes '%s' and '%s' overlap in time; end one before the other starts",
                                 b->name, a->name);
    }
    return STURNUS_OK;
}

sturnus_status check_direction(const sturnus_scene *scene, sturnus_error *error) {
    Stop stops[MAX_ITEMS + 1];
    size_t count = list_stops(scene, stops);
    if (model_of(scene).runge_kutta && (count || item_at(scene, ITEM_SHAPE, 0)))
        return BAD_INPUT(error,
                         "these birds have no velocity to steer, so they cannot follow waypoints or shapes");
    if (count && scene->world.boundary == BOUNDARY_WRAP)
        return BAD_INPUT(error,
                         "a wrapped world has no centroid to take to a waypoint; set world.boundary = open");
    for (size_t i = 0; i < count; i++) {
        const float *to = stops[i].at.position;
        for (uint32_t axis = 0; axis < 3; axis++)
            if (axis >= scene->world.dimensions ? to[axis] != 0
                                                : scene->world.boundary == BOUNDARY_WALLS &&
                                                      fabsf(to[axis]) > scene->world.size[axis] / 2)
                return BAD_INPUT(error,
                                 "the waypoint '%s' lies outside the world; move it, or change world.size or "
                                 "world.dimensions",
                                 stops[i].name);
        if (!i) continue;
        double length = length_of(minus(VECTOR_AT(to), VECTOR_AT(stops[i - 1].at.position))),
               seconds = stops[i].at.time - stops[i - 1].at.time;
        double needed = length > NEAR_ENOUGH ? length / cruising_speed(scene) + TURNING_SECONDS : 0.1;
        if (seconds < needed)
            return BAD_INPUT(error,
                             "the %.0f m from %s to the waypoint '%s' need %.1f s at %.3g m/s, and have "
                             "%.3g; give it a time of %.1f or later",
                             length, stops[i - 1].name, stops[i].name, ceil(10 * needed) / 10,
                             cruising_speed(scene), seconds, ceil(10 * (stops[i - 1].at.time + needed)) / 10);
    }
    return check_shapes(scene, error);
}

bool moved_start(const sturnus_scene *scene, float position[3]) {
    Stop stops[MAX_ITEMS + 1];
    if (!list_stops(scene, stops)) return false;
    memcpy(position, stops->at.position, sizeof stops->at.position);
    return length_of(minus(VECTOR_AT(position), VECTOR_AT(model_of(scene).initial(scene).centre))) >
           NEAR_ENOUGH;
}

// Only a model that keeps to a roost has a ground of its own accord.
void warn_of_route(const sturnus_scene *scene, sturnus_error *warnings) {
    if (!has_fixed_ground(scene) && !model_of(scene).stage(scene, (double[3]){0}, &(double){0})) return;
    double ground = ground_of(scene);
    const Item *item = NULL;
    for (size_t i = 0; (item = item_at(scene, ITEM_WAYPOINT, i)); i++)
        if (item->waypoint.position[1] < ground)
            add_remark(
                warnings,
                "The waypoint '%s' is at y = %g, below the ground at %.0f, so the flock will fly under the "
                "horizon; raise it, or lower starling.roost_height.",
                item->name, item->waypoint.position[1], ground);
}

// Returns the mean velocity from the previous stop to the next.
static double slope_at(const Stop *stops, size_t count, size_t i, int axis) {
    const WaypointSettings *before = &stops[i - (i > 0)].at, *after = &stops[i + (i + 1 < count)].at;
    return after->time > before->time
               ? ((double)after->position[axis] - before->position[axis]) / (after->time - before->time)
               : 0;
}

void home_at(const sturnus_scene *scene, double time, double place[3]) {
    roost_of(scene, place);
    route_at(scene, time, place, &(double){0});
}

bool route_at(const sturnus_scene *scene, double time, double place[3], double *next) {
    Stop stops[MAX_ITEMS + 1];
    size_t count = list_stops(scene, stops), i = 0;
    if (!count) return false;
    while (i + 1 < count && stops[i + 1].at.time <= time) i++;
    const WaypointSettings *from = &stops[i].at, *to = &stops[i + (i + 1 < count)].at;
    double span = (double)to->time - from->time, t = span > 0 ? (time - from->time) / span : 0;
    for (int axis = 0; axis < 3;
         axis++) { // This is a cubic Hermite curve, with slopes limited to the leg's own pace.
        double most = fabs((double)to->position[axis] - from->position[axis]) + NEAR_ENOUGH;
        double leaving = fmax(fmin(span * slope_at(stops, count, i, axis), most), -most);
        double arriving = fmax(fmin(span * slope_at(stops, count, i + (i + 1 < count), axis), most), -most);
        place[axis] = from->position[axis] +
                      ((double)to->position[axis] - from->position[axis]) * t * t * (3 - 2 * t) +
                      t * (1 - t) * (leaving * (1 - t) - arriving * t);
    }
    *next = span > 0 ? to->time : INFINITY;
    return true;
}
