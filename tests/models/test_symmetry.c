// Birds that start alike come to differ, and no direction is favoured.
#include "fixtures.h"

TEST(birds_on_one_point_stay_finite_and_part) {
    for (size_t i = 0; i < 4 * COUNT_OF(plain_scenes); i++) {
        sturnus_flock start = {.count = i % 2 ? 2 : 300, .birds = zeroed(300, sizeof(sturnus_bird))};
        for (size_t id = 0; id < start.count; id++)
            start.birds[id] = (sturnus_bird){{1, 2, 0}, {i % 4 < 2 ? 0 : 5, 0, 0}};
        sturnus_flock after = flock_after(scene_of("%s", plain_scenes[i / 4]), &start, 40);
        for (size_t id = 1; id < after.count; id++)
            BETWEEN(gap_between(after.birds[id].position, after.birds[id - 1].position), 1e-4, 1e4);
        sturnus_flock_free(&start);
        sturnus_flock_free(&after);
    }
}

TEST(flocks_favour_no_heading) {
    enum { SEEDS = 150 };
    for (uint32_t dimensions = 2; dimensions <= 3; dimensions++) {
        Triple mean = {0};
        double order = 0;
        for (uint32_t seed = 0; seed < SEEDS; seed++) {
            sturnus_flock flock = flock_after(
                scene_of(
                    "boids world.boundary=wrap world.size=9 world.dimensions=%u flock.birds=40 flock.seed=%u",
                    dimensions, seed),
                NULL, 100);
            Triple heading = {0};
            for (size_t id = 0; id < flock.count; id++)
                heading = add(heading, 1.0 / 40, direction(triple(flock.birds[id].velocity)));
            mean = add(mean, 1.0 / SEEDS, heading);
            order += norm(heading) / SEEDS;
            sturnus_flock_free(&flock);
        }
        BETWEEN(order, 0.7, 1); // each flock did choose a heading
        NEAR(norm(mean), 0, 2.5 / sqrt(SEEDS));
    }
}

int main(void) { return RUN_TESTS(); }
