// The neighbour searches lose no neighbour and count none twice.
#include "fixtures.h"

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

int main(void) { return RUN_TESTS(); }
