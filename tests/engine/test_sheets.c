// The pull that flattens a flock into sheets. Its double-precision version is written from docs/models.md.
#include "fixtures.h"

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
