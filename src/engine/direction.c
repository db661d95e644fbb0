// What waypoints and shapes ask of a step. The flock is on a leash from its route, which shortens toward each
// waypoint.
#include "engine/simulation.h"

#include <math.h>

#define LONGEST_LEAD 2.0 // s that the flock looks ahead
#define SHORTEST_LEAD 0.5
#define LEASH_PACE 0.2     // cruising speeds at which the leash shortens
#define SHORTEST_LEASH 3.0 // m
#define LONGEST_LEASH 4.0  // s of flight
#define SHAPE_RAMP 1.5     // s in which a shape takes hold, and lets go

static void plan_route(const sturnus_scene *scene, double time, Job *job) {
    double place[3], next = 0, unused = 0;
    if (!route_at(scene, time, place, &next)) return;
    Nest nest = model_of(scene).nest(scene);
    for (int axis = 0; axis < 3; axis++) job->world.home[axis] = (float)(place[axis] - nest.centre[axis]);
    if (isinf(next)) return;
    Direction *wish = &job->direction;
    double lead = fmin(next - time, LONGEST_LEAD), response = fmax(fmax(lead, SHORTEST_LEAD), 2 * job->dt);
    route_at(scene, time + lead, place, &unused);
    for (int axis = 0; axis < 3; axis++) wish->aim[axis] = (float)place[axis];
    wish->lead = (float)lead;
    wish->slack =
        (float)(SHORTEST_LEASH + wish->cruise * fmin(LEASH_PACE * (next - time - lead), LONGEST_LEASH));
    wish->gain = (float)(4 / (response * response));
}

static void plan_shapes(const sturnus_simulation *simulation, double time, Job *job) {
    Direction *wish = &job->direction;
    const Item *item = NULL;
    double hold = 0; // where one shape follows another, the birds are never let go
    for (size_t i = 0; (item = item_at(simulation->scene, ITEM_SHAPE, i)); i++) {
        const ShapeSettings *shape = &item->shape;
        double weight = fmin(fmin(time - shape->start, shape->end + SHAPE_RAMP - time) / SHAPE_RAMP, 1);
        if (weight <= 0) continue;
        hold += weight;
        if (wish->spots && time > shape->end) continue;
        wish->first_spot = simulation->shapes[i].first;
        wish->spots = simulation->shapes[i].count;
        wish->cell = shape->width / (float)simulation->shapes[i].columns;
        wish->corner[0] = shape->centre[0] - 0.5F * shape->width;
        wish->corner[1] = shape->centre[1] - 0.5F * wish->cell * (float)simulation->shapes[i].rows;
        wish->corner[2] = shape->centre[2];
        wish->half_depth = fmaxf(0.08F * shape->width, 2 * wish->cruise);
    }
    wish->weight = (float)fmin(hold, 1);
    wish->gain *= 1 - wish->weight;
}

bool plan_direction(sturnus_simulation *simulation) {
    Job *job = &simulation->job;
    if (!simulation->shape_count && !item_at(simulation->scene, ITEM_WAYPOINT, 0)) return false;
    float cruise = cruising_speed(simulation->scene);
    job->direction = (Direction){.cruise = cruise, .hardest_turn = 1.6F * cruise};
    plan_route(simulation->scene, time_of(simulation), job);
    plan_shapes(simulation, time_of(simulation), job);
    return job->direction.gain > 0 || job->direction.weight > 0;
}
