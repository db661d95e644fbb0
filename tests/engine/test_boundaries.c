// The world's wrapped faces and walls.
#include "support.h"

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

int main(void) { return RUN_TESTS(); }
