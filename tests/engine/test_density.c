// The density field and the sheets, against double-precision versions written from docs/models.md.
#include "reference.h"

// Returns the push that each bird gets in the first step, and frees the scene.
static Triple *first_pushes(sturnus_scene *scene, const sturnus_flock *flock) {
    sturnus_simulation *simulation = simulation_of(scene, &on_cpu, flock);
    OK(sturnus_step(simulation, 1, &last_error));
    float *packed = zeroed(flock->count, sizeof *packed);
    Triple *pushes = zeroed(flock->count, sizeof *pushes);
    OK(read_fields(simulation, simulation->params.fields - 1, 1, packed, &last_error));
    for (size_t id = 0; id < flock->count; id++) {
        uint32_t bits = (uint32_t)packed[id];
        pushes[id] = (Triple){push_component(bits), push_component(bits >> 8), push_component(bits >> 16)};
    }
    free(packed);
    sturnus_destroy(simulation);
    return pushes;
}

static void place_at(sturnus_bird *bird, Triple place) {
    bird->position[0] = (float)place.x;
    bird->position[1] = (float)place.y;
    bird->position[2] = (float)place.z;
}

// Returns a bent, tilted slab that is denser at one end. Its birds' velocities vary along it.
static sturnus_flock lopsided_slab(uint64_t *chance, size_t count, double width, double thickness) {
    sturnus_flock flock = random_flock(chance, count, 3, 2, 1);
    Triple along =
        direction((Triple){uniform(chance, -1, 1), uniform(chance, -1, 1), uniform(chance, -1, 1)});
    Triple across = direction(add((Triple){0.3, 1, 0.2}, -dot(along, (Triple){0.3, 1, 0.2}), along));
    Triple aside = {along.y * across.z - along.z * across.y, along.z * across.x - along.x * across.z,
                    along.x * across.y - along.y * across.x};
    for (sturnus_bird *bird = flock.birds; bird < flock.birds + count; bird++) {
        Triple p = triple(bird->position);
        double x = p.x + 0.2 * p.x * p.x;
        place_at(bird, add(add(scale(0.5 * width * x, along), 0.35 * width * p.z, aside),
                           0.5 * thickness * p.y + 0.06 * width * sin(3 * x), across));
        bird->velocity[0] += (float)(8 + 4 * x);
        bird->velocity[1] += (float)(5 * p.z);
    }
    return flock;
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

// Runs one counting kernel, and returns the buffer of counts.
static uint32_t *counts_after(sturnus_simulation *simulation, Kernel kernel) {
    Backend *backend = simulation->backend;
    simulation->params.searched = true;
    sort_birds(simulation);
    launch(simulation, kernel, bird_items(simulation));
    uint32_t *counts = zeroed(backend->sizes[BUFFER_density_counts], 1);
    backend->read(backend, BUFFER_density_counts, 0, backend->sizes[BUFFER_density_counts], counts);
    return counts;
}

TEST(each_grid_holds_all_of_two_million_birds_in_a_flock_in_a_heap_and_scattered) {
    enum { BIRDS = 2000000 };
    static const double widths[] = {400, 0.01, 1e5};
    uint64_t chance = 30;
    for (size_t i = 0; i < COUNT_OF(widths); i++) {
        sturnus_flock flock = random_flock(&chance, BIRDS, 3, widths[i], 0.01);
        sturnus_simulation *simulation =
            simulation_of(scene_of("starling starling.edge=true"), &on_cpu, &flock);
        uint32_t *counts = counts_after(simulation, KERNEL_count_density);
        const DensityGrid grids[2] = {simulation->params.density.fine, simulation->params.density.coarse};
        for (int grid = 0; grid < 2; grid++) {
            double held = 0;
            for (uint32_t node = 0; node < grids[grid].size; node++) held += counts[grids[grid].first + node];
            // Each of a bird's four pairs of weights is rounded, by at most one part in 64 of the bird.
            NEAR(held / UNITS_PER_BIRD * (grid ? COARSE_SAMPLING : 1) / BIRDS, 1, i == 1 ? 4.0 / 64 : 0.01);
        }
        free(counts);
        sturnus_destroy(simulation);

        simulation = simulation_of(scene_of("murmuration"), &on_cpu, &flock);
        counts = counts_after(simulation, KERNEL_sum_cells);
        size_t held = 0;
        for (size_t entry = 0; entry < simulation->params.sheets.entries; entry++)
            held += counts[entry * RECORD_WORDS + ENTRY_BIRDS];
        assert_int_equal(held, BIRDS);
        free(counts);
        sturnus_destroy(simulation);
        sturnus_flock_free(&flock);
    }
}

// A matrix is its three rows.
static Triple times_matrix(const Triple rows[3], Triple v) {
    return (Triple){dot(rows[0], v), dot(rows[1], v), dot(rows[2], v)};
}

// Returns the sheets' push on one bird. It weighs every other bird, and has no cells.
static Triple sheet_push(const sturnus_scene *scene, const sturnus_flock *flock, size_t id) {
    double size = (double)flock->count / 1e5,
           range = number_of(scene, "starling.sheet_range") * pow(size, 0.25);
    double ahead = number_of(scene, "starling.anticipation"), weight = 0;
    Triple own = add(triple(flock->birds[id].position), ahead, triple(flock->birds[id].velocity));
    Triple mean = {0}, second[3] = {{0}};
    for (const sturnus_bird *other = flock->birds; other < flock->birds + flock->count; other++) {
        Triple d = add(add(triple(other->position), ahead, triple(other->velocity)), -1, own);
        double share = exp(-0.5 * dot(d, d) / (range * range));
        weight += share;
        mean = add(mean, share, d);
        for (int row = 0; row < 3; row++)
            second[row] = add(second[row], share * (double[]){d.x, d.y, d.z}[row], d);
    }
    mean = scale(1 / weight, mean);
    const Triple axes[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    Triple fall[3], across = mean;
    for (int row = 0; row < 3; row++)
        fall[row] = add(axes[row], -1 / (range * range),
                        add(scale(1 / weight, second[row]), -dot(mean, axes[row]), mean));
    double trace = 0;
    for (int row = 0; row < 3; row++) {
        Triple column = axes[row];
        for (int power = 0; power < 8; power++) column = times_matrix(fall, column);
        trace += dot(column, axes[row]);
    }
    for (int power = 0; power < 8; power++) across = times_matrix(fall, across);
    across = scale(1 / trace, across);
    double along =
        number_of(scene, "starling.sheet_tension") * pow(size, -0.15) -
        number_of(scene, "starling.sheet_pressure") * pow(size, -0.05) * weight / (2 * M_PI * range * range);
    return add(scale(number_of(scene, "starling.sheet_pull") * pow(size, -0.2), across), along,
               add(mean, -1, across));
}

TEST(the_sheets_push_is_that_of_a_sum_over_every_bird) {
    uint64_t chance = 31;
    for (int trial = 0; trial < 6; trial++) {
        size_t count = 3000 + one_of(&chance, 40000);
        sturnus_flock flock = lopsided_slab(&chance, count, sqrt((double)count / uniform(&chance, 1, 4)),
                                            uniform(&chance, 2, 5));
        sturnus_scene *scene =
            scene_of("murmuration flock.seed=%d starling.sheet_pull=%g starling.sheet_range=%g "
                     "starling.sheet_tension=%g "
                     "starling.sheet_pressure=%g starling.anticipation=%g",
                     trial, uniform(&chance, 1, 3), uniform(&chance, 6, 11), uniform(&chance, 0, 2),
                     uniform(&chance, 0.1, 0.6), uniform(&chance, 0, 1));
        Triple expected[300];
        for (size_t id = 0; id < COUNT_OF(expected); id++) expected[id] = sheet_push(scene, &flock, id);
        Triple *pushes = first_pushes(scene, &flock);
        double error = 0, size = 0;
        for (size_t id = 0; id < COUNT_OF(expected); id++) {
            error += pow(norm(add(pushes[id], -1, expected[id])), 2);
            size += dot(expected[id], expected[id]);
        }
        BETWEEN(sqrt(error / size), 0, 0.1);
        free(pushes);
        sturnus_flock_free(&flock);
    }
}

// The first 3,000 birds are a flock. The others are lone birds, which fill the table and collide in it. Some
// are a power of two of cells from the flock, where a key with too few bits would repeat.
TEST(with_sheets_no_bird_feels_one_that_is_far_away) {
    enum { FLOCK = 3000, BIRDS = 30000 };
    uint64_t chance = 32;
    sturnus_flock flock = random_flock(&chance, BIRDS, 3, 20, 0);
    const double cell = SHEET_CELL * 8.5 * pow(BIRDS / 1e5, 0.25);
    Triple *first = NULL;
    for (int trial = 0; trial < 3; trial++) {
        for (int i = 0; i < BIRDS - FLOCK; i++) {
            int x = i % 30 + 2, y = i / 30 % 30 + 2, z = i / 900 + 2;
            place_at(&flock.birds[FLOCK + i],
                     scale(uniform(&chance, 60, 60.1) + 13 * trial, (Triple){x, -y, z}));
            if (i >= 45) continue;
            place_at(&flock.birds[FLOCK + i], (Triple){0});
            flock.birds[FLOCK + i].position[i % 3] = (float)ldexp(trial == 1 ? -cell : cell, 3 + i / 3);
        }
        Triple *pushes = first_pushes(scene_of("murmuration starling.sheet_range=8.5"), &flock);
        for (int id = FLOCK; id < BIRDS; id++) NEAR(norm(pushes[id]), 0, 0);
        if (first) assert_memory_equal(pushes, first, FLOCK * sizeof *first);
        free(first);
        first = pushes;
    }
    double size = 0;
    for (int id = 0; id < FLOCK; id++) size += norm(first[id]) / FLOCK;
    BETWEEN(size, 1, 30);
    free(first);
    sturnus_flock_free(&flock);
}

TEST(two_balls_of_birds_far_apart_each_flatten_into_a_sheet) {
    uint64_t chance = 33;
    sturnus_flock start = random_flock(&chance, 16000, 3, 28, 1);
    for (size_t id = 0; id < start.count; id++) {
        start.birds[id].position[2] += id < 8000 ? 0 : 5000;
        start.birds[id].velocity[0] += 10;
    }
    for (int pulled = 0; pulled < 2; pulled++) {
        sturnus_flock flock =
            flock_after(scene_of("murmuration starling.falcons=0 starling.gusts=0 starling.roost_radius=1e5 "
                                 "starling.centre_pull=0 "
                                 "starling.regrouping=0 starling.height_pull=0 starling.sheet_pull=%g",
                                 pulled * 3.6),
                        &start, 250);
        for (size_t part = 0; part < 2; part++) {
            sturnus_flock half = flock;
            half.birds += 8000 * part;
            half.count = 8000;
            double flatness = all_figures_of(&half, 100).flatness;
            REQUIRE(pulled ? flatness < 0.5 : flatness > 0.65, "its flatness is %g", flatness);
        }
        sturnus_flock_free(&flock);
    }
    sturnus_flock_free(&start);
}

TEST(a_key_that_the_choice_of_sheets_makes_idle_gets_a_warning) {
    static const char *const cases[][2] = {
        {"murmuration", ""},
        {"murmuration starling.edge=false", ""},
        {"murmuration starling.openness=170", ""},
        {"murmuration starling.openness=0",
         "starling.openness has no effect while starling.sheets is true.\n"},
        {"starling starling.sheets=true", "starling.sheets has no effect until starling.edge is true.\n"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sturnus_simulation *simulation =
            simulation_of(scene_of("%s flock.birds=9", cases[i][0]), &on_cpu, NULL);
        assert_string_equal(sturnus_warnings(simulation), cases[i][1]);
        sturnus_destroy(simulation);
    }
}

int main(void) { return RUN_TESTS(); }
