// The starling model against the field measurements. It prints the figures of docs/validation.md.
#include "analysis/frame.h"
#include "reference.h"

#define FIGURES (sizeof(sturnus_figures) / sizeof(double))
#define SETTLING_STEPS 750 // 30 s
#define SAMPLE_STEPS 100   // 4 s

static int seeds = 3, samples = 15;
static const sturnus_options one_thread = {.backend = STURNUS_BACKEND_CPU, .threads = 1};

static sturnus_figures figures_now(sturnus_simulation *simulation) {
    sturnus_figures figures;
    sturnus_flock flock = birds_of(simulation);
    bool sampled = false;
    OK(analyze_frame(&flock, flock.count, 1, 300000, &figures, &sampled, &last_error));
    sturnus_flock_free(&flock);
    return figures;
}

static sturnus_figures field_means(uint32_t birds) {
    sturnus_figures mean = {0};
    for (int seed = 1; seed <= seeds; seed++) {
        sturnus_simulation *simulation =
            simulation_of(scene_of("field flock.birds=%u flock.seed=%d", birds, seed), &one_thread, NULL);
        for (int sample = 0; sample < samples; sample++) {
            OK(sturnus_step(simulation, sample ? SAMPLE_STEPS : SETTLING_STEPS, &last_error));
            sturnus_figures figures = figures_now(simulation);
            for (size_t i = 0; i < FIGURES; i++)
                ((double *)&mean)[i] += ((double *)&figures)[i] / (seeds * samples);
        }
        sturnus_destroy(simulation);
    }
    return mean;
}

TEST(the_field_scene_has_the_murmurations_own_bird_rules) {
    sturnus_scene *field = scene_of("field"),
                  *murmuration = scene_of("murmuration starling.falcons=0 starling.gusts=0");
    assert_memory_equal(rule_of(field), rule_of(murmuration), sizeof field->rules[0]);
    assert_true(field->flock.dt == murmuration->flock.dt);
    sturnus_scene_free(field);
    sturnus_scene_free(murmuration);
}

TEST(the_field_scene_lies_within_the_field_ranges_and_its_correlation_grows_with_it) {
    double sums[4] = {0}; // of L, xi, L^2 and L xi, over the four sizes
    for (uint32_t birds = 500; birds <= 4000; birds *= 2) {
        sturnus_figures f = field_means(birds);
        print_message("%u birds: L %.1f m, xi %.1f m\n", birds, f.diameter, f.correlation_length);
        const double terms[4] = {f.diameter, f.correlation_length, f.diameter * f.diameter,
                                 f.diameter * f.correlation_length};
        for (int i = 0; i < 4; i++) sums[i] += terms[i];
        if (birds != 2000) continue;
        print_message("  speed %.2f, nearest %.2f +- %.2f (%.3f%% under 0.38), proportions 1 : %.2f : %.2f, "
                      "tilt %.3f, polarisation %.3f\n  gamma",
                      f.speed, f.nearest_distance, f.nearest_spread, 100 * f.share_too_close,
                      f.proportions[0], f.proportions[1], f.tilt, f.polarisation);
        for (int rank = 0; rank < STURNUS_RANKS; rank++) print_message(" %.2f", f.anisotropy[rank]);
        print_message("\n");
        BETWEEN(f.speed, 7, 15);
        BETWEEN(f.nearest_distance, 0.68, 1.51);
        BETWEEN(f.nearest_spread / f.nearest_distance, 0.2,
                0.36); // a lattice has 0, and birds at random 0.36
        NEAR(f.share_too_close, 0, 0.005);
        BETWEEN(f.proportions[0], 1.9, 3.6);
        BETWEEN(f.proportions[1], 4, 8.4);
        BETWEEN(f.tilt, 0.8, 0.99);
        BETWEEN(f.polarisation, 0.93, 0.99);
        BETWEEN(f.anisotropy[0], 0.5, 1);
        NEAR(f.anisotropy[6], 1.0 / 3, 0.2);
    }
    double slope = (4 * sums[3] - sums[0] * sums[1]) / (4 * sums[2] - sums[0] * sums[0]);
    print_message("slope of xi against L: %.3f\n", slope);
    BETWEEN(slope, 0.25, 0.45);
}

// Follows the first stoop's wave: for each bird that copies a roll, when, and how far it was at the strike
// from the first bird to be alarmed. The slope is the wave's speed through the flock.
TEST(an_escape_wave_runs_outward_at_a_real_speed_and_dies_out) {
    enum { BIRDS = 20000, AFTER = 200 };
    sturnus_simulation *simulation =
        simulation_of(scene_of("falcon flock.birds=%d starling.falcon_rest=600", BIRDS), &on_cpu, NULL);
    float *alarms = zeroed(BIRDS, sizeof *alarms);
    int *onsets = zeroed(BIRDS, sizeof *onsets), since = 0;
    sturnus_flock at_strike = {0};
    size_t first = 0, alarmed = 0;
    for (int step = 0; step < 1000 && (!since || alarmed); step++) {
        OK(sturnus_step(simulation, 1, &last_error));
        OK(read_fields(simulation, STARLING_ALARM, 1, alarms, &last_error));
        alarmed = 0;
        for (size_t id = 0; id < BIRDS; id++) {
            if (alarms[id] == 0) continue;
            if (!alarmed++ && !since) first = id;
            if (!onsets[id]) onsets[id] = since + 1;
        }
        if (alarmed && !since) at_strike = birds_of(simulation);
        since += alarmed > 0;
    }
    REQUIRE(at_strike.birds && !alarmed, "the wave never began, or never ended");

    double n = 0, t = 0, d = 0, tt = 0, td = 0;
    for (size_t id = 0; id < BIRDS; id++) {
        if (onsets[id] < 25 || onsets[id] > AFTER)
            continue; // in the first second the falcon itself spreads it
        double seconds = onsets[id] * simulation->dt,
               distance = gap_between(at_strike.birds[id].position, at_strike.birds[first].position);
        n++, t += seconds, d += distance, tt += seconds * seconds, td += seconds * distance;
    }
    double speed = (n * td - t * d) / (n * tt - t * t);
    print_message("wave: %.1f m/s through %.0f birds; all calm after %.1f s\n", speed, n,
                  since * simulation->dt);
    BETWEEN(speed, 4, 25);
    BETWEEN(n, BIRDS / 4.0, BIRDS);
    free(alarms);
    free(onsets);
    sturnus_flock_free(&at_strike);
    sturnus_destroy(simulation);
}

int main(int count, char **words) {
    if (count == 3) {
        seeds = (int)strtol(words[1], NULL, 10);
        samples = (int)strtol(words[2], NULL, 10);
    }
    const struct CMUnitTest tests[] = {TESTS};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
