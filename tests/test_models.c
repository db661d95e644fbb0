// The kernels against the double-precision references, and against cases worked out from the equations.
#include "reference.h"

TEST(boids_match_the_reference_on_random_flocks) {
    uint64_t chance = 1;
    for (int trial = 0; trial < 24; trial++) {
        uint32_t dimensions = 2 + trial % 2;
        double edge = uniform(&chance, 3, 25);
        sturnus_flock start = random_flock(&chance, 1 + one_of(&chance, 200), dimensions, edge, 7);
        sturnus_scene *scene =
            scene_of("boids world.dimensions=%u world.boundary=%s world.size=%g world.wind=0.5,-1,0 "
                     "boids.separation_radius=%g boids.alignment_radius=%g boids.cohesion_radius=%g",
                     dimensions, trial % 4 < 2 ? "wrap" : "open", edge, uniform(&chance, 0.5, 4),
                     uniform(&chance, 0.5, 4), uniform(&chance, 0.5, 4));
        sturnus_simulation *simulation = simulation_of(scene, &on_cpu, &start);
        check_against(reference_boids, simulation, 2, 1e-5);
        sturnus_destroy(simulation);
        sturnus_flock_free(&start);
    }
}

TEST(a_pair_of_boids_feels_each_rule_as_worked_out) {
    sturnus_bird pair[] = {{{0, 0, 0}, {1, 0, 0}}, {{0, 1, 0}, {0, 0, 2}}};
    const struct {
        const char *radii;
        float velocity[3];
    } cases[] = {{"boids.separation_radius=2", {1, -0.3F, 0}},
                 {"boids.alignment_radius=2", {1, 0, 1}},
                 {"boids.cohesion_radius=2", {1, 0.7F, 0}},
                 {"", {1, 0, 0}}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sturnus_flock after = flock_after(scene_of("boids world.boundary=open flock.dt=0.1 boids.min_speed=0 "
                                                   "boids.separation=3 boids.alignment=5 "
                                                   "boids.cohesion=7 boids.separation_radius=0.5 "
                                                   "boids.alignment_radius=0.5 boids.cohesion_radius=0.5 %s",
                                                   cases[i].radii),
                                          &(sturnus_flock){pair, 2, false}, 1);
        NEAR(gap_between(after.birds[0].velocity, cases[i].velocity), 0, 1e-6);
        sturnus_flock_free(&after);
    }
}

TEST(starlings_match_the_reference_in_calm_flight_and_under_attack) {
    for (uint32_t seed = 1; seed <= 2; seed++) {
        sturnus_simulation *simulation = simulation_of(
            scene_of("starling flock.birds=150 flock.seed=%u starling.roost_radius=%u", seed, 30 * seed - 25),
            &on_cpu, NULL);
        check_against(reference_starling, simulation, 2, 5e-5);
        // On to the moment when a falcon has alarmed some birds, but not yet all.
        size_t alarmed = 0;
        for (int step = 0; step < 1000 && alarmed < 10; step++) {
            float alarms[150];
            OK(sturnus_step(simulation, 1, &last_error));
            OK(read_fields(simulation, STARLING_ALARM, 1, alarms, &last_error));
            alarmed = 0;
            for (size_t id = 0; id < COUNT_OF(alarms); id++) alarmed += alarms[id] > 0;
        }
        assert_in_range(alarmed, 10, 149);
        check_against(reference_starling, simulation, 6, 5e-5);
        sturnus_destroy(simulation);
    }
}

TEST(scattered_starlings_match_the_reference) {
    uint64_t chance = 2;
    sturnus_flock start = random_flock(&chance, 200, 3, 22, 8);
    sturnus_simulation *simulation = simulation_of(scene_of("starling"), &on_cpu, &start);
    check_against(reference_starling, simulation, 3, 5e-5);
    sturnus_destroy(simulation);
    sturnus_flock_free(&start);
}

int main(void) {
    const struct CMUnitTest tests[] = {TESTS};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
