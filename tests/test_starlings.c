// The starling model against the field measurements. It prints the figures of docs/validation.md.
#include "reference.h"

#define SETTLING_STEPS 750 // 30 s
#define SAMPLE_STEPS 100   // 4 s

static int seeds = 3, samples = 15;
static const sturnus_options one_thread = {.backend = STURNUS_BACKEND_CPU, .threads = 1};

// Over the seeds, of each one's mean over time.
typedef struct {
    Figures mean, error;
} Estimate;

static Estimate estimate(const char *scene, uint32_t birds) {
    Estimate all = {0};
    double *means = (double *)&all.mean, *errors = (double *)&all.error;
    for (int seed = 1; seed <= seeds; seed++) {
        double sums[FIGURE_COUNT] = {0}, counts[FIGURE_COUNT] = {0};
        sturnus_simulation *simulation =
            simulation_of(scene_of("%s flock.birds=%u flock.seed=%d", scene, birds, seed), &one_thread, NULL);
        for (int sample = 0; sample < samples; sample++) {
            OK(sturnus_step(simulation, sample ? SAMPLE_STEPS : SETTLING_STEPS, &last_error));
            sturnus_flock flock = birds_of(simulation);
            Figures figures = all_figures_of(&flock, 300000);
            for (size_t i = 0; i < FIGURE_COUNT; i++)
                if (!isnan(((double *)&figures)[i])) sums[i] += ((double *)&figures)[i], counts[i]++;
            sturnus_flock_free(&flock);
        }
        for (size_t i = 0; i < FIGURE_COUNT; i++)
            means[i] += sums[i] / counts[i] / seeds, errors[i] += pow(sums[i] / counts[i], 2) / seeds;
        sturnus_destroy(simulation);
    }
    for (size_t i = 0; i < FIGURE_COUNT; i++)
        errors[i] = sqrt(fmax(errors[i] - means[i] * means[i], 0) / (seeds - 1));
    return all;
}

#define SHOW(e, member) print_message("  %s %.4g +- %.2g\n", #member, (e)->mean.member, (e)->error.member)

static void show_estimate(const Estimate *e) {
    SHOW(e, plain.speed), SHOW(e, plain.nearest_distance), SHOW(e, inner_distance),
        SHOW(e, plain.nearest_spread);
    SHOW(e, plain.share_too_close), SHOW(e, plain.proportions[0]), SHOW(e, plain.proportions[1]),
        SHOW(e, plain.tilt);
    SHOW(e, plain.polarisation), SHOW(e, largest_group);
    for (int rank = 0; rank < STURNUS_RANKS; rank++)
        print_message("  gamma(%d) %.2f +- %.2f, corrected %.2f +- %.2f\n", rank + 1,
                      e->mean.plain.anisotropy[rank], e->error.plain.anisotropy[rank],
                      e->mean.inner_anisotropy[rank], e->error.inner_anisotropy[rank]);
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
        Estimate e = estimate("field", birds);
        sturnus_figures f = e.mean.plain;
        print_message("%u birds:\n", birds);
        SHOW(&e, plain.diameter), SHOW(&e, plain.correlation_length), SHOW(&e, speed_correlation_length);
        const double terms[4] = {f.diameter, f.correlation_length, f.diameter * f.diameter,
                                 f.diameter * f.correlation_length};
        for (int i = 0; i < 4; i++) sums[i] += terms[i];
        if (birds != 2000) continue;
        show_estimate(&e);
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
