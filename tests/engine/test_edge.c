// The density field that gives the starlings their edge. Its double-precision version is written from
// docs/models.md.
#include "fixtures.h"

#define CELL 2.5 // In m.

// Returns the density that a cloud-in-cell count and its blur give on average, at a height above a layer
// whose middle has this density. Along one axis, that is the layer convolved with a triangle and with 1/4,
// 1/2, 1/4.
static double blurred_layer(double height, double half_thickness, double density) {
    double sum = 0;
    for (int i = -400; i <= 400; i++) {
        double cells = i / 200.0, weight = 0;
        for (int tap = -1; tap <= 1; tap++) weight += (tap ? 0.25 : 0.5) * fmax(1 - fabs(cells - tap), 0);
        sum += fabs(height + cells * CELL) < half_thickness ? weight / 200 : 0;
    }
    return density * sum;
}

// The reference has no grid. It is the potential of a continuous layer, differenced over a cell at every
// offset.
TEST(the_push_on_a_flat_layer_is_that_of_the_continuous_potential) {
    enum { BIRDS = 60000, BANDS = 6, SEEDS = 24 };
    const double side = 120, half = 4.5, density = BIRDS / (side * side * 2 * half);
    uint64_t chance = 25;
    for (int axis = 0; axis < 3; axis++) {
        double sums[BANDS] = {0}, expected[BANDS] = {0}, counts[BANDS] = {0};
        sturnus_flock flock = random_flock(&chance, BIRDS, 3, side, 5);
        for (sturnus_bird *bird = flock.birds; bird < flock.birds + BIRDS; bird++)
            bird->position[axis] *= (float)(2 * half / side);
        for (int seed = 0; seed < SEEDS; seed++) {
            Triple *pushes =
                first_pushes(scene_of("starling starling.edge=true starling.openness=0 "
                                      "starling.surface_tension=40 starling.crowding=0 flock.seed=%d",
                                      seed),
                             &flock);
            for (int id = seed; id < BIRDS; id += 5) {
                const float *p = flock.birds[id].position;
                if (fabsf(p[(axis + 1) % 3]) > 50 || fabsf(p[(axis + 2) % 3]) > 50) continue;
                int band = (int)(fabsf(p[axis]) / half * BANDS) % BANDS;
                double push = (double[]){pushes[id].x, pushes[id].y, pushes[id].z}[axis];
                sums[band] += p[axis] > 0 ? push : -push;
                counts[band]++;
            }
            free(pushes);
        }
        for (int band = 0; band < BANDS; band++) {
            for (int i = 0; i < 100; i++) {
                int place = i / 10;
                double low = (band + (place + 0.5) / 10) * half / BANDS - (i % 10 + 0.5) / 10 * CELL;
                double below = blurred_layer(low, half, density),
                       above = blurred_layer(low + CELL, half, density);
                expected[band] += 40 * (above / (above + 0.15) - below / (below + 0.15)) / CELL / 100;
            }
            NEAR(sums[band] / counts[band], expected[band], 0.06 + 0.08 * fabs(expected[band]));
        }
        assert_true(expected[BANDS - 1] < -1);
        sturnus_flock_free(&flock);
    }
}

static Metrics metrics_after(const char *scene, uint32_t steps) {
    sturnus_flock flock = flock_after(scene_of("%s", scene), NULL, steps);
    Metrics metrics = all_figures_of(&flock, 1000);
    sturnus_flock_free(&flock);
    return metrics;
}

#define EDGED \
    "starling flock.birds=60000 starling.centre_pull=0.09 starling.max_acceleration=50 starling.gusts=3.2"

TEST(a_flock_with_the_edge_is_as_dense_at_its_border_as_in_its_core_and_is_not_without) {
    Metrics with = metrics_after(EDGED " starling.edge=true", 500);
    BETWEEN(with.core_to_border, 0.9, 1.1);
    BETWEEN(with.plain.share_too_close, 0, 0.01);
    BETWEEN(metrics_after(EDGED, 500).core_to_border, 0.5, 0.8);
}

TEST(each_part_of_a_split_flock_keeps_its_edge_however_far_apart_they_are) {
    enum { HALF = 15000 };
    uint64_t chance = 27;
    for (int trial = 0; trial < 5; trial++) {
        sturnus_flock flock = random_flock(&chance, (size_t)2 * HALF, 3, 36, 5);
        const float shift[3] = {(float)uniform(&chance, 200, 9000), (float)uniform(&chance, -300, 300),
                                (float)uniform(&chance, -9000, 9000)};
        for (int i = 0; i < 3 * HALF; i++) flock.birds[i / 3].position[i % 3] += shift[i % 3];
        Triple *pushes = first_pushes(scene_of("starling starling.edge=true starling.openness=0"), &flock);
        double inward[2] = {0}, counts[2] = {0};
        for (int id = 0; id < 2 * HALF; id++) {
            double x = flock.birds[id].position[0] - (id < HALF ? shift[0] : 0);
            inward[id / HALF] += fabs(x) < 17 ? 0 : x > 0 ? -pushes[id].x : pushes[id].x;
            counts[id / HALF] += fabs(x) >= 17;
        }
        for (int part = 0; part < 2; part++) BETWEEN(inward[part] / counts[part], 3, 12);
        free(pushes);
        sturnus_flock_free(&flock);
    }
}

// A cube of nodes around the origin, large enough that nothing wraps.
enum { NODES = 64 };
typedef struct {
    double cell, shift[3], at[NODES][NODES][NODES];
} Mesh;

// Adds a bird to the corners of its cell if `gradient` is NULL. Otherwise it adds the mesh's gradient there.
static void visit_corners(Mesh *mesh, const float position[3], double weight, Triple *gradient) {
    for (int corner = 0; corner < 8; corner++) {
        int node[3];
        double share[3], slope[3];
        for (int axis = 0; axis < 3; axis++) {
            double at = position[axis] / mesh->cell + mesh->shift[axis] + 0.5 * NODES;
            node[axis] = (int)at + (corner >> axis & 1);
            assert_in_range(node[axis], 1, NODES - 2);
            share[axis] = 1 - fabs(at - node[axis]);
            slope[axis] = (corner >> axis & 1 ? 1 : -1) / mesh->cell;
        }
        double *value = &mesh->at[node[0]][node[1]][node[2]];
        if (gradient)
            *gradient = add(*gradient, *value,
                            (Triple){slope[0] * share[1] * share[2], share[0] * slope[1] * share[2],
                                     share[0] * share[1] * slope[2]});
        else
            *value += weight * share[0] * share[1] * share[2] / pow(mesh->cell, 3);
    }
}

// Returns the blurred density of one bird in every `sampling`.
static Mesh *blurred_mesh(const sturnus_flock *flock, uint32_t seed, double cell, size_t sampling) {
    Mesh *counts = zeroed(1, sizeof *counts), *blurred = zeroed(1, sizeof *blurred);
    Vector shift = random_in_cube(random_key(seed, NO_BIRD, 0), STREAM_WORLD, 3);
    counts->cell = blurred->cell = cell;
    const double shifts[3] = {shift.x, shift.y, shift.z};
    memcpy(counts->shift, shifts, sizeof shifts);
    memcpy(blurred->shift, shifts, sizeof shifts);
    for (size_t id = 0; id < flock->count; id += sampling)
        visit_corners(counts, flock->birds[id].position, (double)sampling, NULL);
    for (int n = 0; n < NODES * NODES * NODES; n++) {
        int x = n % NODES, y = n / NODES % NODES, z = n / NODES / NODES;
        for (int tap = 0; tap < 27 && counts->at[x][y][z] > 0; tap++) {
            int dx = tap % 3 - 1, dy = tap / 3 % 3 - 1, dz = tap / 9 - 1;
            blurred->at[x + dx][y + dy][z + dz] += counts->at[x][y][z] / (8 << (abs(dx) + abs(dy) + abs(dz)));
        }
    }
    free(counts);
    return blurred;
}

// The second flock has over 1,024 birds at a node of each grid, which is more than 16 bits can count.
TEST(the_edges_push_is_the_gradient_of_its_potential_in_a_thin_flock_and_in_a_crush) {
    static const struct {
        double width, thickness, range, openness, crowding;
    } cases[] = {{90, 25, 19, 170, 40}, {14, 4, 30, 300, 0.5}};
    uint64_t chance = 29;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sturnus_flock flock = lopsided_slab(&chance, 100000, cases[i].width, cases[i].thickness);
        uint32_t seed = one_of(&chance, 1000);
        Triple *pushes = first_pushes(scene_of("starling starling.edge=true starling.openness_range=%g "
                                               "starling.openness=%g starling.crowding=%g "
                                               "starling.surface_tension=60 flock.seed=%u",
                                               cases[i].range, cases[i].openness, cases[i].crowding, seed),
                                      &flock);
        Mesh *near = blurred_mesh(&flock, seed, 2.5, 1), *far = blurred_mesh(&flock, seed, cases[i].range, 4);
        for (int n = 0; n < NODES * NODES * NODES; n++) {
            int x = n % NODES, y = n / NODES % NODES, z = n / NODES / NODES;
            double density = near->at[x][y][z];
            near->at[x][y][z] = 60 * density / (density + 0.15) - cases[i].crowding * fmax(density - 0.45, 0);
            far->at[x][y][z] *= -cases[i].openness;
        }
        double size = 0;
        for (size_t id = 0; id < flock.count; id++) {
            Triple expected = {0};
            visit_corners(near, flock.birds[id].position, 0, &expected);
            visit_corners(far, flock.birds[id].position, 0, &expected);
            NEAR(norm(add(pushes[id], -1, expected)), 0, 0.4); // A stored push is within 0.22 of its value.
            size += norm(expected) / (double)flock.count;
        }
        BETWEEN(size, 2, 20);
        free(near), free(far), free(pushes);
        sturnus_flock_free(&flock);
    }
}

int main(void) { return RUN_TESTS(); }
