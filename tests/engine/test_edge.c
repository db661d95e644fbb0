// The density field that gives the starlings their edge, and the picture that shows it.
#include "kernels/world/density_push.h"
#include "support.h"

#define CELL 2.5 // In m.

static void read_pushes(sturnus_simulation *simulation, float (*pushes)[3]) {
    uint32_t birds = simulation->params.birds;
    float *packed = zeroed(birds, sizeof *packed);
    OK(read_fields(simulation, simulation->params.fields - 1, 1, packed, &last_error));
    for (uint32_t id = 0; id < birds; id++)
        for (int axis = 0; axis < 3; axis++)
            pushes[id][axis] = push_component((uint32_t)packed[id] >> 8 * axis);
    free(packed);
}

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
    float(*pushes)[3] = zeroed(BIRDS, sizeof *pushes);
    uint64_t chance = 25;
    for (int axis = 0; axis < 3; axis++) {
        double sums[BANDS] = {0}, expected[BANDS] = {0}, counts[BANDS] = {0};
        sturnus_flock flock = random_flock(&chance, BIRDS, 3, side, 5);
        for (sturnus_bird *bird = flock.birds; bird < flock.birds + BIRDS; bird++)
            bird->position[axis] *= (float)(2 * half / side);
        for (int seed = 0; seed < SEEDS; seed++) {
            sturnus_simulation *simulation =
                simulation_of(scene_of("starling starling.edge=true starling.openness=0 "
                                       "starling.surface_tension=40 starling.crowding=0 flock.seed=%d",
                                       seed),
                              &on_cpu, &flock);
            OK(sturnus_step(simulation, 1, &last_error));
            read_pushes(simulation, pushes);
            sturnus_destroy(simulation);
            for (int id = seed; id < BIRDS; id += 5) {
                const float *p = flock.birds[id].position;
                if (fabsf(p[(axis + 1) % 3]) > 50 || fabsf(p[(axis + 2) % 3]) > 50) continue;
                int band = (int)(fabsf(p[axis]) / half * BANDS) % BANDS;
                sums[band] += p[axis] > 0 ? pushes[id][axis] : -pushes[id][axis];
                counts[band]++;
            }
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
    free(pushes);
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
    BETWEEN(with.core_to_border, 0.9, 1.5);
    BETWEEN(with.plain.share_too_close, 0, 0.01);
    BETWEEN(metrics_after(EDGED, 500).core_to_border, 0.5, 0.8);
}

// In a ball of random points, the nearest distance goes as the inverse cube root of the density.
TEST(a_ball_whose_core_is_thinner_by_a_known_factor_is_measured_so) {
    uint64_t chance = 26;
    for (int thinning = 1; thinning <= 2; thinning++) {
        sturnus_flock flock = random_flock(&chance, 60000, 3, 2, 1);
        size_t kept = 0;
        for (size_t i = 0; i < flock.count; i++) {
            double radius = gap_between(flock.birds[i].position, (float[3]){0});
            if (radius < 1 && (radius > 0.8 || i % (size_t)thinning == 0))
                flock.birds[kept++] = flock.birds[i];
        }
        flock.count = kept;
        NEAR(all_figures_of(&flock, 1000).core_to_border, cbrt(thinning), 0.04);
        sturnus_flock_free(&flock);
    }
}

TEST(each_part_of_a_split_flock_keeps_its_edge_however_far_apart_they_are) {
    enum { HALF = 15000 };
    float(*pushes)[3] = zeroed((size_t)2 * HALF, sizeof *pushes);
    uint64_t chance = 27;
    for (int trial = 0; trial < 5; trial++) {
        sturnus_flock flock = random_flock(&chance, (size_t)2 * HALF, 3, 36, 5);
        const float shift[3] = {(float)uniform(&chance, 200, 9000), (float)uniform(&chance, -300, 300),
                                (float)uniform(&chance, -9000, 9000)};
        for (int i = 0; i < 3 * HALF; i++) flock.birds[i / 3].position[i % 3] += shift[i % 3];
        sturnus_simulation *simulation =
            simulation_of(scene_of("starling starling.edge=true starling.openness=0"), &on_cpu, &flock);
        OK(sturnus_step(simulation, 1, &last_error));
        read_pushes(simulation, pushes);
        double inward[2] = {0}, counts[2] = {0};
        for (int id = 0; id < 2 * HALF; id++) {
            double x = flock.birds[id].position[0] - (id < HALF ? shift[0] : 0);
            inward[id / HALF] += fabs(x) < 17 ? 0 : x > 0 ? -pushes[id][0] : pushes[id][0];
            counts[id / HALF] += fabs(x) >= 17;
        }
        for (int part = 0; part < 2; part++) BETWEEN(inward[part] / counts[part], 3, 12);
        sturnus_destroy(simulation);
        sturnus_flock_free(&flock);
    }
    free(pushes);
}

TEST(a_copy_made_between_two_updates_flies_the_same) {
    sturnus_simulation *simulation = simulation_of(scene_of("murmuration flock.birds=3000"), &on_cpu, NULL),
                       *copy = NULL;
    OK(sturnus_step(simulation, 6, &last_error));
    OK(sturnus_copy(simulation, &on_cpu, &copy, &last_error));
    OK(sturnus_step(copy, 9, &last_error));
    assert_int_equal(hash_of(copy), hash_after(scene_of("murmuration flock.birds=3000"), &on_cpu, NULL, 15));
    sturnus_destroy(copy);
    sturnus_destroy(simulation);
}

// Returns the share of the picture's width or height that the birds span, whichever is larger.
static double span_of(sturnus_simulation *simulation, uint32_t width, uint32_t height) {
    uint8_t *pixels =
        picture_of(simulation, (sturnus_picture){.width = width, .height = height, .transparent = true});
    uint32_t low[2] = {width, height}, high[2] = {0};
    for (uint32_t i = 0; i < width * height; i++) {
        const uint32_t at[2] = {i % width, i / width};
        for (int axis = 0; axis < 2 && pixels[4 * i + 3] > 20; axis++) {
            low[axis] = min_u32(low[axis], at[axis]);
            high[axis] = max_u32(high[axis], at[axis]);
        }
    }
    free(pixels);
    return fmax((double)(high[0] - low[0]) / width, (double)(high[1] - low[1]) / height);
}

TEST(the_flock_spans_about_two_thirds_of_a_wide_picture_and_more_of_an_upright_one) {
    sturnus_simulation *simulation = simulation_of(scene_of("murmuration flock.birds=30000"), &on_cpu, NULL);
    double wide = 0, upright = 0;
    for (int moment = 0; moment < 10; moment++) {
        OK(sturnus_step(simulation, moment ? 100 : 400, &last_error));
        wide += span_of(simulation, 160, 90) / 10;
        upright += span_of(simulation, 90, 160) / 10;
    }
    BETWEEN(wide, 0.6, 0.8);
    BETWEEN(upright, 0.75, 0.97);
    sturnus_destroy(simulation);
}

TEST(the_reflection_darkens_only_the_water_beneath_the_flock) {
    const sturnus_picture picture = {.width = 640, .height = 400};
    uint64_t chance = 28;
    uint8_t *pixels[2];
    sturnus_flock flock = random_flock(&chance, 20000, 3, 30, 1);
    for (int reflects = 0; reflects < 2; reflects++) {
        // The camera is level, 40 m below the flock, which lies to the right.
        sturnus_simulation *simulation =
            simulation_of(scene_of("starling starling.falcons=0 camera.position=-60,-40,300 "
                                   "camera.target=-60,-40,0 look.reflection=%d",
                                   reflects),
                          &on_cpu, &flock);
        free(picture_of(simulation, picture)); // Nothing of one picture may be left in the next.
        pixels[reflects] = picture_of(simulation, picture);
        sturnus_destroy(simulation);
    }
    double lost = 0, x = 0, y = 0, focal = 200 / tan(17.5 * M_PI / 180);
    for (int row = 0; row < 400; row++) {
        for (int column = 0; column < 640; column++) {
            int change = pixels[0][4 * (row * 640 + column)] - pixels[1][4 * (row * 640 + column)];
            assert_true(change >= 0 && (row >= 200 || change == 0));
            lost += change;
            x += change * (column - 320);
            y += change * (row - 200);
        }
    }
    BETWEEN(lost / (0.4 * pow(focal * 30 / 300, 2)), 25, 200); // This is the mean over its expected area.
    NEAR(x / lost, focal * 60 / 300, 5);
    NEAR(y / lost, 0.4 * focal * 40 / 300, 5);
    free(pixels[0]);
    free(pixels[1]);
    sturnus_flock_free(&flock);
}

// The span lies almost along the body in the picture, so a wing that was cut square to its span would stand
// far out from the body.
TEST(a_foreshortened_wing_stays_between_its_root_and_its_tip) {
    const float size = 200, tip_x = -60, tip_y = -25;
    double area = 0;
    for (int row = -100; row < 100; row++) {
        for (int column = -100; column < 100; column++) {
            float cover = wing_cover((float)column, (float)row, tip_x, tip_y, size, 0, 0, 0, size);
            REQUIRE(cover == 0 || (row <= 8 && (float)row >= tip_y - 3), "it covers (%d, %d)", column, row);
            area += cover;
        }
    }
    BETWEEN(area / (WING_CHORD * size * -tip_y), 0.9, 1.4);
}

int main(void) { return RUN_TESTS(); }
