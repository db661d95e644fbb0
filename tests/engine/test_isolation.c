// A flight is independent of its caller and of other simulations, and leaves them alone.
#include "base/threads.h"
#include "support.h"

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

static void step_often(void *simulation) {
    for (int step = 0; step < 40; step++) sturnus_step(simulation, 1, NULL);
}

TEST(two_simulations_in_one_process_leave_each_other_alone) {
    static const char *const scenes[] = {"starling flock.birds=900", "boids flock.birds=1100"};
    sturnus_simulation *simulations[2];
    Thread *threads[2];
    for (int i = 0; i < 2; i++) {
        sturnus_scene *scene = scene_of("%s", scenes[i]);
        OK(sturnus_create(scene, &on_cpu, NULL, &simulations[i], &last_error));
        sturnus_scene_free(scene);
    }
    for (int turn = 0; turn < 20; turn++) OK(sturnus_step(simulations[turn % 2], 1, &last_error));
    for (int i = 0; i < 2; i++) assert_non_null(threads[i] = start_thread(step_often, simulations[i]));
    for (int i = 0; i < 2; i++) join_thread(threads[i]);
    for (int i = 0; i < 2; i++) {
        assert_int_equal(hash_of(simulations[i]), hash_after(scene_of("%s", scenes[i]), &on_cpu, NULL, 50));
        sturnus_destroy(simulations[i]);
    }
}

int main(void) { return RUN_TESTS(); }
