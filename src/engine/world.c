// The conversion of the scene's environment into the form that the kernels read.
#include "engine/simulation.h"

#include <string.h>

// Keen predators rank distances from 1 mm to 4,000 km. Those squares span 2^29 floats, and get every bit that
// the flock's ids leave free. The prey is then the nearest to within 2% up to 2 million birds, and 42% in the
// largest flock. Other predators rank from 1 to 255 m in six bits, as released flights need. Among birds of
// one rank, the prey is the one with the lowest id.
static PreyRanking prey_ranking(const sturnus_scene *scene) {
    if (!scene->world.keen_predators) return (PreyRanking){1, 65000, 21, ID_BITS};
    uint32_t id_bits = 32 - 29;
    while (1U << id_bits < scene->flock.birds) id_bits++;
    return (PreyRanking){0x1p-20F, 0x1.fffffep43F, 29 - (32 - id_bits), id_bits};
}

static void describe_world(const sturnus_scene *scene, World *world) {
    world->dimensions = scene->world.dimensions;
    world->boundary = scene->world.boundary;
    for (uint32_t axis = 0; axis < 3; axis++) {
        world->size[axis] = scene->world.size[axis];
        world->inverse_size[axis] = 1 / scene->world.size[axis];
        world->wind[axis] = axis < world->dimensions ? scene->world.wind[axis] : 0;
    }
    world->look_ahead = scene->world.look_ahead;
    world->body_length = scene->world.body_length;
    world->avoidance = scene->world.avoidance;
    world->prey = prey_ranking(scene);
    // A wall is a spring that stops the fastest bird well within the margin, even with its flock pushing from
    // behind.
    world->wall_margin = wall_margin_of(scene);
    float rate = model_of(scene).top_speed(scene) / world->wall_margin;
    world->wall_stiffness = 6 * rate * rate;
}

// Converts an obstacle. A 2D world is the slice through its centre, in which an upright cylinder is a
// rectangle.
static Obstacle obstacle_of(const ObstacleSettings *settings, uint32_t dimensions) {
    Obstacle obstacle = {.shape = settings->shape,
                         .half_size = {settings->radius, 0.5F * settings->height, settings->radius}};
    memcpy(obstacle.centre, settings->centre, sizeof obstacle.centre);
    for (int axis = 0; axis < 3 && settings->shape != OBSTACLE_CYLINDER; axis++)
        obstacle.half_size[axis] =
            settings->shape == OBSTACLE_BOX ? 0.5F * settings->size[axis] : settings->radius;
    if (dimensions == 3) return obstacle;
    obstacle.centre[2] = 0;
    // It is so deep that z is never the nearest way out.
    obstacle.half_size[2] = obstacle.half_size[0] + obstacle.half_size[1];
    if (obstacle.shape == OBSTACLE_CYLINDER) obstacle.shape = OBSTACLE_BOX;
    return obstacle;
}

static void place_obstacles(sturnus_simulation *simulation) {
    const sturnus_scene *scene = simulation->scene;
    Obstacle obstacles[MAX_ITEMS];
    uint32_t count = 0;
    for (size_t i = 0; i < scene->item_count; i++)
        if (scene->items[i].kind == ITEM_OBSTACLE)
            obstacles[count++] = obstacle_of(&scene->items[i].obstacle, scene->world.dimensions);
    simulation->params.world.obstacles = count;
    if (!count) return;
    size_buffer(simulation->backend, BUFFER_obstacles, count * sizeof *obstacles);
    simulation->backend->write(simulation->backend, BUFFER_obstacles, 0, count * sizeof *obstacles,
                               obstacles);
}

void send_world(sturnus_simulation *simulation) {
    describe_world(simulation->scene, &simulation->params.world);
    place_obstacles(simulation);
}
