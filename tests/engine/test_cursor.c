// How birds answer the cursor.
#include "reference.h"

TEST(a_cones_bird_veers_from_the_cursor_as_from_a_neighbour) {
    sturnus_bird bird = {{0, 2, 0}, {8, 0, 0}};
    sturnus_simulation *simulation = simulation_of(scene_of("cones cones.alignment=0 cones.separation=0.25"),
                                                   &on_cpu, &(sturnus_flock){&bird, 1, false});
    free(picture_of(simulation, (sturnus_picture){.width = 160, .height = 90}));
    sturnus_point(simulation, true, 0.5, 0.5);
    OK(sturnus_step(simulation, 1, &last_error));
    sturnus_flock after = birds_of(simulation);
    NEAR(gap_between(after.birds[0].velocity, (float[]){8, 2, 0}), 0, 1e-5);
    sturnus_flock_free(&after);
    sturnus_destroy(simulation);
}

TEST(a_lure_gathers_the_birds_that_a_fright_scatters) {
    size_t near[2] = {0};
    for (int lures = 0; lures < 2; lures++) {
        sturnus_simulation *simulation = simulation_of(
            scene_of("boids-2d flock.birds=400 world.size=60 world.cursor_size=0.15 world.cursor=%s",
                     lures ? "lures" : "frightens"),
            &on_cpu, NULL);
        free(picture_of(simulation, (sturnus_picture){.width = 32, .height = 32}));
        sturnus_point(simulation, true, 0.5, 0.5);
        OK(sturnus_step(simulation, sturnus_steps_until(simulation, 12), &last_error));
        sturnus_flock flock = birds_of(simulation);
        for (size_t id = 0; id < flock.count; id++)
            near[lures] += norm(triple(flock.birds[id].position)) < 13;
        sturnus_flock_free(&flock);
        sturnus_destroy(simulation);
    }
    REQUIRE(near[1] > 200 && near[0] < 100, "%zu birds are near a fright, and %zu near a lure", near[0],
            near[1]);
}

int main(void) { return RUN_TESTS(); }
