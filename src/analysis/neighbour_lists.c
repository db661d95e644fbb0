// Each bird's neighbours, for the library's user. They are found on the host, exactly and in double
// precision.
#include "analysis/measure.h"
#include "engine/simulation.h"

#include <stdlib.h>

#define FIRST_GUESS \
    32 // The search within a radius starts with room for this many, and doubles it until all fit.

// Finds a point's neighbours into *hits, which grows as needed. Returns their number, or SIZE_MAX if memory
// runs out.
static size_t search(const Tree *tree, const Point *point, size_t most, double radius, Hit **hits,
                     size_t *capacity) {
    for (size_t room = most < FIRST_GUESS || isinf(radius) ? most : FIRST_GUESS;;
         room = most < 2 * room ? most : 2 * room) {
        if (room > *capacity) {
            free(*hits);
            *hits = malloc((*capacity = room) * sizeof **hits);
        }
        if (!*hits) return SIZE_MAX;
        for (size_t i = 0; i < room; i++) (*hits)[i] = (Hit){radius * radius, NULL};
        find_hits(tree, point, room, *hits);
        size_t found = 0;
        while (found < room && (*hits)[found].point) found++;
        if (found < room || room == most) return found;
    }
}

static bool list_neighbours(const Tree *tree, const sturnus_flock *flock, const float *statuses, size_t most,
                            double radius, sturnus_neighbours *lists) {
    Hit *hits = NULL;
    size_t capacity = 0, allocated = 0, id = 0;
    for (; id < flock->count; id++) {
        const float *at = flock->birds[id].position;
        size_t found = most && is_flying(statuses, id)
                           ? search(tree, &(Point){{at[0], at[1], at[2]}, id}, most, radius, &hits, &capacity)
                           : 0,
               start = lists->starts[id];
        if (found == SIZE_MAX) break;
        if (start + found >= allocated) {
            uint32_t *grown = realloc(lists->ids, (allocated = 2 * (start + found) + 1) * sizeof *grown);
            if (!grown) break;
            lists->ids = grown;
        }
        for (size_t i = 0; i < found; i++) lists->ids[start + i] = (uint32_t)hits[i].point->id;
        lists->starts[id + 1] = start + found;
    }
    free(hits);
    return id == flock->count;
}

sturnus_status sturnus_find_neighbours(sturnus_simulation *simulation, uint32_t k, double radius,
                                       sturnus_neighbours *neighbours, sturnus_error *error) {
    const World *world = &simulation->params.world;
    sturnus_flock flock;
    *neighbours = (sturnus_neighbours){0};
    if (!(radius >= 0) || (!k && radius == 0))
        return BAD_INPUT(error, "neighbours need a number or a radius above 0");
    TRY(sturnus_read_birds(simulation, &flock, error));
    Tree tree = {0};
    float *statuses = NULL;
    sturnus_status status = read_statuses(simulation, &statuses, error);
    Point *points = status == STURNUS_OK ? points_of(&flock) : NULL;
    size_t flying = 0;
    for (size_t id = 0; points && id < flock.count; id++)
        if (is_flying(statuses, id)) points[flying++] = points[id];
    neighbours->starts = calloc(flock.count + 1, sizeof *neighbours->starts);
    bool done = points && neighbours->starts && (!flying || build_tree(points, flying, &tree));
    for (uint32_t axis = 0; axis < world->dimensions && world->boundary == BOUNDARY_WRAP; axis++)
        tree.wrap[axis] = world->size[axis];
    done = done && list_neighbours(&tree, &flock, statuses, k && k < flying ? k : flying - 1,
                                   radius > 0 ? radius : INFINITY, neighbours);
    free(tree.nodes);
    free(points);
    free(statuses);
    sturnus_flock_free(&flock);
    TRY(status);
    return done ? STURNUS_OK : OUT_OF_MEMORY(error);
}

void sturnus_neighbours_free(sturnus_neighbours *neighbours) {
    free(neighbours->starts);
    free(neighbours->ids);
    *neighbours = (sturnus_neighbours){0};
}
