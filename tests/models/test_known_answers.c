// Results from the literature, and from calculus, that the models must reproduce.
#include "reference.h"

static sturnus_measures after_steps(sturnus_simulation *simulation, uint32_t steps) {
    sturnus_measures measures;
    OK(sturnus_step(simulation, steps, &last_error));
    OK(sturnus_measure(simulation, true, &measures, &last_error));
    return measures;
}

TEST(the_leaders_flock_settles_near_the_published_diameters) {
    static const double cases[][2] = {{10, 1.4}, {30, 1.05}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        double mean = 0;
        for (int seed = 1; seed <= 10; seed++) {
            sturnus_simulation *simulation = simulation_of(
                scene_of("leader flock.dt=10/49 flock.birds=%g flock.seed=%d", cases[i][0], seed), &on_cpu,
                NULL);
            after_steps(simulation, 29);
            for (int step = 30; step <= 49; step++) mean += after_steps(simulation, 1).diameter / 200;
            sturnus_destroy(simulation);
        }
        print_message("%g birds: %.3f\n", cases[i][0], mean);
        NEAR(mean, cases[i][1], 0.1);
    }
}

TEST(the_leaders_path_converges_at_fourth_order) {
    // B' = g (C - B) with C = (sin at, cos at) is linear, and solved exactly.
    const double g = 2, a = 0.4, t = 2, k = g / (g * g + a * a);
    const Triple exact = {k * (g * sin(a * t) - a * cos(a * t)) + (3 + k * a) * exp(-g * t),
                          k * (g * cos(a * t) + a * sin(a * t)) + (-2 - k * g) * exp(-g * t), 0};
    double last_error_size = 0;
    for (uint32_t steps = 10; steps <= 40; steps *= 2) {
        sturnus_flock after =
            flock_after(scene_of("leader flock.dt=2/%u", steps),
                        &(sturnus_flock){&(sturnus_bird){{3, -2, 0}, {0}}, 1, false}, steps);
        double size = norm(add(triple(after.birds[0].position), -1, exact));
        print_message("%u steps: error %.3g\n", steps, size);
        if (last_error_size > 0) NEAR(log2(last_error_size / size), 4, 0.35);
        last_error_size = size;
        sturnus_flock_free(&after);
    }
}

TEST(vicsek_polarisation_falls_with_noise_as_in_other_implementations) {
    static const double ranges[][2] = {{0.94, 0.95}, {0.78, 0.80}, {0.54, 0.56}, {0.20, 0.27}, {0.06, 0.07}};
    for (int noise = 1; noise <= 5; noise++) {
        sturnus_simulation *simulation =
            simulation_of(scene_of("vicsek vicsek.noise=%d", noise),
                          &(sturnus_options){.backend = STURNUS_BACKEND_CPU, .threads = 1}, NULL);
        double mean = 0;
        after_steps(simulation, 1000);
        for (int sample = 0; sample < 1000; sample++) mean += after_steps(simulation, 10).polarisation / 1000;
        print_message("noise %d: %.3f\n", noise, mean);
        BETWEEN(mean, ranges[noise - 1][0], ranges[noise - 1][1]);
        sturnus_destroy(simulation);
    }
}

TEST(the_aero_flock_holds_its_height_and_stays_together) {
    sturnus_simulation *simulation = simulation_of(scene_of("aero"), &on_cpu, NULL);
    for (int part = 0; part < 4; part++) {
        sturnus_measures measures = after_steps(simulation, 750); // two minutes in all
        NEAR(measures.centroid[1], 0, 3);
        BETWEEN(measures.diameter, 20, 50);
        BETWEEN(measures.nearest_distance, 1, 2);
        // In level flight the power goes to drag: half of 0.4 x 1.2 x 0.003, times the cube of the speed.
        NEAR(measures.energy / sturnus_describe(simulation).time, 7.2e-4 * pow(measures.speed, 3), 0.2);
    }
    sturnus_destroy(simulation);
}

int main(void) { return RUN_TESTS(); }
