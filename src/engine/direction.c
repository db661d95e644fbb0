// The host's plan for waypoints and shapes in one step. The flock may stray from its route by a slack, which
// shrinks toward each waypoint.
#include "engine/simulation.h"

#include <math.h>

#define LONGEST_LEAD 2.0 // The limits on how far the flock looks ahead, in s.
#define SHORTEST_LEAD 0.5
#define SLACK_RATE 0.2 // The rate at which the slack shrinks, in cruising speeds.
#define MIN_SLACK 3.0  // The least slack, in m.
#define MAX_SLACK 4.0  // The most slack, in seconds of flight.

static void plan_route(const sturnus_scene *scene, double time, StepParams *params) {
    double place[3], next = 0, unused = 0;
    if (!route_at(scene, time, place, &next)) return;
    InitialConditions initial = model_of(scene).initial(scene);
    for (int axis = 0; axis < 3; axis++)
        params->world.home[axis] = (float)(place[axis] - initial.centre[axis]);
    if (isinf(next)) return;
    Direction *direction = &params->direction;
    double lead = fmin(next - time, LONGEST_LEAD), response = fmax(fmax(lead, SHORTEST_LEAD), 2 * params->dt);
    route_at(scene, time + lead, place, &unused);
    for (int axis = 0; axis < 3; axis++) direction->aim[axis] = (float)place[axis];
    direction->lead = (float)lead;
    direction->slack =
        (float)(MIN_SLACK + direction->cruise * fmin(SLACK_RATE * (next - time - lead), MAX_SLACK));
    direction->gain = (float)(4 / (response * response));
}

static void plan_shapes(const sturnus_simulation *simulation, double time, StepParams *params) {
    Direction *direction = &params->direction;
    const Item *item = NULL;
    double hold = 0; // Weights add up, so birds are not released between two adjacent shapes.
    for (size_t i = 0; (item = item_at(simulation->scene, ITEM_SHAPE, i)); i++) {
        const ShapeSettings *shape = &item->shape;
        double weight = fmin(fmin(time - shape->start, shape->end + SHAPE_RAMP - time) / SHAPE_RAMP, 1);
        if (weight <= 0) continue;
        hold += weight;
        if (direction->shape_targets && time > shape->end) continue;
        direction->first_target = simulation->shapes[i].first;
        direction->shape_targets = simulation->shapes[i].count;
        direction->cell = shape->width / (float)simulation->shapes[i].columns;
        direction->corner[0] = shape->centre[0] - 0.5F * shape->width;
        direction->corner[1] = shape->centre[1] - 0.5F * direction->cell * (float)simulation->shapes[i].rows;
        direction->corner[2] = shape->centre[2];
        direction->recalls = simulation->scene->world.shapes_recall;
        // A text's depth follows its type, since perspective would smear the ends of a long, deep line.
        float em = direction->cell * (float)simulation->shapes[i].em;
        direction->half_depth = fmaxf(em > 0 ? 0.25F * em : 0.08F * shape->width, 2 * direction->cruise);
    }
    direction->weight = (float)fmin(hold, 1);
    direction->gain *= 1 - direction->weight;
}

bool plan_direction(sturnus_simulation *simulation) {
    StepParams *params = &simulation->params;
    if (!simulation->shape_count && !item_at(simulation->scene, ITEM_WAYPOINT, 0)) return false;
    if (is_landing(simulation)) {
        plan_route(simulation->scene, simulation->scene->landing.start, params);
        return false;
    }
    float cruise = cruising_speed(simulation->scene);
    params->direction = (Direction){.cruise = cruise, .hardest_turn = 1.6F * cruise};
    plan_route(simulation->scene, time_of(simulation), params);
    plan_shapes(simulation, time_of(simulation), params);
    return params->direction.gain > 0 || params->direction.weight > 0;
}
