// The faults that flocking simulators are known for: lost neighbours, bouncing edges, NaNs and drift.
#include "reference.h"

static const char *const plain_scenes[] = {"boids",       "boids-2d", "starling", "weighted",
                                           "weighted-3d", "cones",    "aero"};

TEST(boxes_of_few_cells_count_each_neighbour_once) {
    static const double radii_across[] = {0.6, 1, 1.02, 1.9, 2.03, 2.7, 3.04, 3.5, 4.3};
    uint64_t chance = 1;
    for (size_t i = 0; i < 2 * COUNT_OF(radii_across); i++) {
        uint32_t dimensions = 2 + i % 2;
        double edge = 3.5 * radii_across[i / 2];
        sturnus_flock start = random_flock(&chance, 90, dimensions, edge, 6);
        sturnus_simulation *simulation = simulation_of(
            scene_of("boids world.boundary=wrap world.dimensions=%u world.size=%g", dimensions, edge),
            &on_cpu, &start);
        check_against(reference_boids, simulation, 2, 1e-5);
        sturnus_destroy(simulation);
        sturnus_flock_free(&start);
    }
}

TEST(the_grid_gives_the_bits_of_all_pairs_on_awkward_flocks) {
    static const char *const boundaries[] = {"open", "wrap", "walls"};
    uint64_t chance = 2;
    for (uint32_t trial = 0; trial < 10 * COUNT_OF(plain_scenes); trial++) {
        double x = uniform(&chance, 2, 90), y = uniform(&chance, 2, 40), z = uniform(&chance, 2, 40);
        sturnus_scene *scene =
            scene_of("%s world.boundary=%s world.size=%f,%f,%f", plain_scenes[trial % COUNT_OF(plain_scenes)],
                     boundaries[one_of(&chance, 3)], x, y, z);
        sturnus_flock start = awkward_flock(&chance, scene->world.dimensions);
        sturnus_options all_pairs = on_cpu, grid = on_cpu;
        all_pairs.all_pairs = true;
        grid.lanes = trial % 2 ? 4 : 0;
        uint64_t expected = hash_after(sturnus_scene_copy(scene), &all_pairs, &start, 4);
        REQUIRE(hash_after(scene, &grid, &start, 4) == expected, "trial %u differs", trial);
        sturnus_flock_free(&start);
    }
}

TEST(birds_on_opposite_faces_of_a_wrapped_world_fly_alike_at_every_width) {
    uint64_t chance = 3;
    sturnus_flock start = random_flock(&chance, 12, 2, 6, 5);
    start.birds[0].position[0] = start.birds[2].position[0] = -4;
    start.birds[1].position[0] = 4;
    start.birds[1].position[1] = start.birds[0].position[1];
    sturnus_options narrow = on_cpu;
    narrow.lanes = 4;
    const char *scene = "boids-2d world.boundary=wrap world.size=8";
    assert_int_equal(hash_after(scene_of("%s", scene), &narrow, &start, 1),
                     hash_after(scene_of("%s", scene), &on_cpu, &start, 1));
    sturnus_flock_free(&start);
}

TEST(the_five_nearest_are_exact_at_any_distance) {
    uint64_t chance = 6;
    for (int trial = 0; trial < 12; trial++) {
        sturnus_flock start = awkward_flock(&chance, 2 + trial % 2);
        uint64_t expected =
            hash_after(scene_of("leader world.dimensions=%d", 2 + trial % 2),
                       &(sturnus_options){.backend = STURNUS_BACKEND_CPU, .all_pairs = true}, &start, 2);
        assert_int_equal(
            hash_after(scene_of("leader world.dimensions=%d", 2 + trial % 2), &on_cpu, &start, 2), expected);
        sturnus_flock_free(&start);
    }
}

TEST(shifting_a_wrapped_world_by_half_leaves_the_forces_alone) {
    uint64_t chance = 3;
    sturnus_flock start = random_flock(&chance, 600, 3, 16, 6), after[2];
    for (int shifted = 0; shifted < 2; shifted++) {
        for (size_t i = 0; i < 3 * start.count; i++) {
            float *p = &start.birds[i / 3].position[i % 3];
            *p = shifted ? *p + 8 : roundf(*p * 1024) / 1024; // so that the shift itself is exact
        }
        after[shifted] = flock_after(scene_of("boids world.boundary=wrap world.size=16"), &start, 1);
    }
    for (size_t i = 0; i < start.count; i++)
        NEAR(gap_between(after[0].birds[i].velocity, after[1].birds[i].velocity), 0, 1e-5);
    sturnus_flock_free(&start);
    sturnus_flock_free(&after[0]);
    sturnus_flock_free(&after[1]);
}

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

TEST(walls_turn_birds_back_even_square_on) {
    sturnus_bird lone = {{0, 0, 0}, {8, 0, 0}};
    for (int crowd = 0; crowd < 2; crowd++) {
        sturnus_simulation *simulation =
            simulation_of(scene_of("boids world.size=40 flock.birds=500"), &on_cpu,
                          crowd ? NULL : &(sturnus_flock){&lone, 1, false});
        double farthest = 0;
        for (int step = 0; step < 500; step++) {
            OK(sturnus_step(simulation, 1, &last_error));
            sturnus_flock flock = birds_of(simulation);
            for (size_t i = 0; i < 3 * flock.count; i++)
                farthest = fmax(farthest, fabsf(flock.birds[i / 3].position[i % 3]));
            sturnus_flock_free(&flock);
        }
        BETWEEN(farthest, 15, 20);
        sturnus_destroy(simulation);
    }
}

TEST(drawing_and_reading_at_any_rate_leave_the_flight_alone) {
    uint64_t chance = 4, expected = hash_after(scene_of("starling flock.birds=700"), &on_cpu, NULL, 120);
    sturnus_simulation *simulation = simulation_of(scene_of("starling flock.birds=700"), &on_cpu, NULL);
    for (double time = 0; time < 4.8;) {
        time = fmin(time + uniform(&chance, 0, 0.2), 4.8);
        OK(sturnus_step(simulation, sturnus_steps_until(simulation, time), &last_error));
        free(picture_of(
            simulation,
            (sturnus_picture){.width = 32, .height = 18, .lag = sturnus_describe(simulation).time - time}));
        OK(sturnus_set(simulation, "camera.zoom", "2", &last_error));
    }
    assert_int_equal(sturnus_describe(simulation).step, 120);
    assert_int_equal(hash_of(simulation), expected);
    sturnus_destroy(simulation);
}

TEST(a_step_restores_the_callers_floating_point_mode) {
    hash_after(scene_of("boids flock.birds=2000"), &on_cpu, NULL, 2);
    volatile float tiny = 1e-38F;
    assert_true(tiny / 16 > 0);
}

TEST(stragglers_around_a_dense_clump_find_their_neighbours) {
    uint64_t chance = 5;
    sturnus_flock start = random_flock(&chance, 12000, 3, 1, 1);
    for (size_t i = 0; i < start.count; i += 20)
        for (int axis = 0; axis < 3; axis++) start.birds[i].position[axis] *= 30;
    for (int wraps = 0; wraps < 2; wraps++) {
        const char *scene = wraps ? "starling world.boundary=wrap world.size=30" : "starling";
        sturnus_simulation *simulation = simulation_of(scene_of("%s", scene), &on_cpu, &start);
        OK(sturnus_step(simulation, 2, &last_error));
        assert_true(simulation->params.grid.has_blocks);
        assert_int_equal(hash_of(simulation),
                         hash_after(scene_of("%s", scene),
                                    &(sturnus_options){.backend = STURNUS_BACKEND_CPU, .all_pairs = true},
                                    &start, 2));
        sturnus_destroy(simulation);
    }
    sturnus_flock_free(&start);
}

TEST(a_bad_start_is_refused) {
    sturnus_simulation *simulation = NULL;
    sturnus_scene *scene = scene_of("boids-2d");
    sturnus_bird bird = {{0, NAN, 0}, {0}};
    REFUSED(sturnus_create(scene, &on_cpu, &(sturnus_flock){&bird, 1, false}, &simulation, &last_error),
            "not finite");
    bird = (sturnus_bird){{0, 0, 1}, {0}};
    REFUSED(sturnus_create(scene, &on_cpu, &(sturnus_flock){&bird, 1, false}, &simulation, &last_error),
            "world is 2D");
    REFUSED(sturnus_create(scene, &on_cpu, &(sturnus_flock){&bird, 0, false}, &simulation, &last_error),
            "from 1 to");
    sturnus_scene_free(scene);
}

int main(void) { return RUN_TESTS(); }
