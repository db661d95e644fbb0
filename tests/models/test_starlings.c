// The starling model against the field measurements. It prints the figures of docs/validation.md, and takes
// the numbers of seeds and of samples.
#include "reference.h"

#define SETTLING_STEPS 750 // 30 s
#define SAMPLE_STEPS 100   // 4 s

// The table of docs/validation.md has 8 seeds, and this many samples of each.
#define FULL_SAMPLES 30

static int seeds = 3, samples = 15;
static const sturnus_options one_thread = {.backend = STURNUS_BACKEND_CPU, .threads = 1};

// Over the seeds, of each one's mean over time.
typedef struct {
    Metrics mean, error;
} Estimate;

static Estimate estimate(const char *scene, uint32_t birds, int seed_count, int sample_count) {
    Estimate all = {0};
    double *means = (double *)&all.mean, *errors = (double *)&all.error;
    for (int seed = 1; seed <= seed_count; seed++) {
        double sums[METRIC_COUNT] = {0}, counts[METRIC_COUNT] = {0};
        sturnus_simulation *simulation =
            simulation_of(scene_of("%s flock.birds=%u flock.seed=%d", scene, birds, seed), &one_thread, NULL);
        for (int sample = 0; sample < sample_count; sample++) {
            OK(sturnus_step(simulation, sample ? SAMPLE_STEPS : SETTLING_STEPS, &last_error));
            sturnus_flock flock = birds_of(simulation);
            Metrics metrics = all_figures_of(&flock, 300000);
            for (size_t i = 0; i < METRIC_COUNT; i++)
                if (!isnan(((double *)&metrics)[i])) sums[i] += ((double *)&metrics)[i], counts[i]++;
            sturnus_flock_free(&flock);
        }
        for (size_t i = 0; i < METRIC_COUNT; i++)
            means[i] += sums[i] / counts[i] / seed_count,
                errors[i] += pow(sums[i] / counts[i], 2) / seed_count;
        sturnus_destroy(simulation);
    }
    for (size_t i = 0; i < METRIC_COUNT; i++)
        errors[i] = sqrt(fmax(errors[i] - means[i] * means[i], 0) / (seed_count - 1));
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

typedef struct {
    Metrics of_2000;
    double slope; // of the correlation length against the diameter, from 500 to 4,000 birds
} FieldScene;

// Returns the figures of the field scene, which is flown on the first call.
static const FieldScene *field_scene(void) {
    static FieldScene field;
    static bool flown;
    if (flown) return &field;
    double sums[4] = {0}; // of L, xi, L^2 and L xi, over the four sizes
    for (uint32_t birds = 500; birds <= 4000; birds *= 2) {
        Estimate e = estimate("field", birds, seeds, samples);
        sturnus_figures f = e.mean.plain;
        print_message("%u birds:\n", birds);
        SHOW(&e, plain.diameter), SHOW(&e, plain.correlation_length), SHOW(&e, speed_correlation_length);
        const double terms[4] = {f.diameter, f.correlation_length, f.diameter * f.diameter,
                                 f.diameter * f.correlation_length};
        for (int i = 0; i < 4; i++) sums[i] += terms[i];
        if (birds != 2000) continue;
        show_estimate(&e);
        field.of_2000 = e.mean;
    }
    field.slope = (4 * sums[3] - sums[0] * sums[1]) / (4 * sums[2] - sums[0] * sums[0]);
    print_message("slope of xi against L: %.3f\n", field.slope);
    flown = true;
    return &field;
}

TEST(the_field_scene_has_the_fields_speed_spacing_shape_and_polarisation) {
    sturnus_figures f = field_scene()->of_2000.plain;
    BETWEEN(f.speed, 7, 15);
    BETWEEN(f.nearest_distance, 0.68, 1.51);
    NEAR(f.share_too_close, 0, 0.005);
    BETWEEN(f.proportions[0], 1.9, 3.6);
    BETWEEN(f.proportions[1], 4, 8.4);
    BETWEEN(f.tilt, 0.8, 0.99);
    BETWEEN(f.polarisation, 0.93, 0.99);
}

// These bounds are our own, and only catch a change. The field has 0.70 to 0.85 for gamma(1), a third for
// gamma(7) and 0.35 for the slope, all of which the scene misses.
TEST(the_field_scene_keeps_its_own_anisotropy_and_correlation_slope) {
    sturnus_figures f = field_scene()->of_2000.plain;
    BETWEEN(f.nearest_spread / f.nearest_distance, 0.2, 0.36); // a lattice has 0, and birds at random 0.36
    BETWEEN(f.anisotropy[0], 0.5, 1);
    NEAR(f.anisotropy[6], 1.0 / 3, 0.2);
    BETWEEN(field_scene()->slope, 0.25, 0.45);
}

// Follows the first stoop's wave: for each bird that copies a roll, when, and how far it was at the strike
// from the first bird to be alarmed. The slope is the wave's speed through the flock.
static void check_escape_wave(const char *scene) {
    enum { BIRDS = 20000, AFTER = 200 };
    sturnus_simulation *simulation =
        simulation_of(scene_of("%s flock.birds=%d starling.falcon_rest=600", scene, BIRDS), &on_cpu, NULL);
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

TEST(an_escape_wave_runs_outward_at_a_real_speed_and_dies_out) {
    check_escape_wave("falcon");
    check_escape_wave("wild starling.falcons=1 starling.alarm_radius=12");
}

// The calm flock spreads slowly and differs little between seeds, so a short run cuts the seeds and not the
// samples.
static Estimate calm_wild_estimate(uint32_t birds) {
    const char *scene = "wild starling.falcons=0";
    Estimate e = samples < FULL_SAMPLES ? estimate(scene, birds, 2, FULL_SAMPLES)
                                        : estimate(scene, birds, seeds, samples);
    print_message("%u wild birds:\n", birds);
    SHOW(&e, plain.diameter), SHOW(&e, plain.correlation_length), SHOW(&e, speed_correlation_length),
        SHOW(&e, largest_group);
    return e;
}

// Returns the figures of 2,000 calm wild birds, which are flown on the first call.
static const Metrics *calm_wild(void) {
    static Estimate e;
    static bool flown;
    if (flown) return &e.mean;
    e = calm_wild_estimate(2000);
    show_estimate(&e);
    flown = true;
    return &e.mean;
}

TEST(the_calm_wild_flock_keeps_together_with_the_fields_speed_spacing_shape_and_correlation) {
    const Metrics *calm = calm_wild();
    BETWEEN(calm->largest_group, 0.95, 1.001);
    BETWEEN(calm->plain.speed, 7, 15);
    BETWEEN(calm->inner_distance, 0.68, 1.51);
    NEAR(calm->plain.share_too_close, 0, 0.005);
    BETWEEN(calm->plain.proportions[0], 1.9, 3.6);
    BETWEEN(calm->plain.proportions[1], 4, 8.4);
    for (uint32_t birds = 500; birds <= 4000; birds *= 2) {
        if (birds != 2000 && samples < FULL_SAMPLES) continue;
        sturnus_figures f = birds == 2000 ? calm->plain : calm_wild_estimate(birds).mean.plain;
        BETWEEN(f.correlation_length / f.diameter, 0.3, 0.4);
    }
}

// The field has 0.70 to 0.85 for gamma(1), and this flock has more.
TEST(the_calm_wild_flocks_nearest_neighbours_sit_to_the_side) {
    BETWEEN(calm_wild()->inner_anisotropy[0], 0.7, 1);
}

TEST(the_wild_flock_keeps_together_under_attack) {
    Estimate e = estimate("wild", 2000, seeds, samples);
    show_estimate(&e);
    BETWEEN(e.mean.largest_group, 0.95, 1.001);
    BETWEEN(e.mean.plain.polarisation, 0.93, 0.99);
}

// A bird far off moves the centroid and the mean velocity, which no wild bird may notice.
TEST(a_wild_bird_knows_nothing_of_birds_that_it_cannot_see) {
    uint64_t chance = 1;
    sturnus_flock start = random_flock(&chance, 301, 3, 8, 5), flown[2];
    for (int model = 0; model < 2; model++) {
        for (int side = 0; side < 2; side++) {
            start.birds[300] = (sturnus_bird){{side ? 4000 : -9000, 0, 0}, {0, 0, side ? 20 : -5}};
            flown[side] = flock_after(
                scene_of("%s starling.falcons=0 starling.gusts=0", model ? "wild" : "starling"), &start, 30);
        }
        double moved = 0;
        for (size_t id = 0; id < 300; id++)
            moved += gap_between(flown[0].birds[id].position, flown[1].birds[id].position);
        assert_int_equal(moved == 0, model);
        sturnus_flock_free(&flown[0]);
        sturnus_flock_free(&flown[1]);
    }
    sturnus_flock_free(&start);
}

static int by_distance(const void *a, const void *b) {
    return ((const Other *)a)->distance < ((const Other *)b)->distance ? -1 : 1;
}

// Holds the turn of the birds that are `chosen`, by id.
static void force_turn(sturnus_simulation *simulation, const bool *chosen) {
    Backend *backend = simulation->backend;
    size_t array = simulation->params.stride * sizeof(float);
    uint32_t *ids = zeroed(array, 1);
    backend->read(backend, BUFFER_state, FIELD_ID * array, array, ids);
    for (size_t slot = 0; slot < simulation->params.birds; slot++)
        if (chosen[ids[slot]])
            backend->write(backend, BUFFER_state,
                           place_of_field(&simulation->fields, "turn") * array + slot * sizeof(float),
                           sizeof(float), &(float){15});
    free(ids);
}

enum { TURNING_BIRDS = 2000, LEADERS = TURNING_BIRDS / 20 };

// The birds from front to back: each one's offset.x is how far behind it flies, and its distance is infinite.
static void rank_from_the_front(sturnus_simulation *simulation, Other *birds) {
    sturnus_flock flock = birds_of(simulation);
    Triple course = {0};
    for (size_t id = 0; id < flock.count; id++) course = add(course, 1, triple(flock.birds[id].velocity));
    for (size_t id = 0; id < flock.count; id++)
        birds[id] = (Other){id, {0, 0, 0}, -dot(direction(course), triple(flock.birds[id].position))};
    qsort(birds, flock.count, sizeof *birds, by_distance);
    for (size_t i = 0; i < flock.count; i++)
        birds[i].offset.x = birds[i].distance, birds[i].distance = INFINITY;
    sturnus_flock_free(&flock);
}

// In straight flight, the twentieth of the flock that flies in front is made to turn for a second. A bird has
// turned once it heads 10 degrees right of its twin, in a flock that is left alone. Gives the birds in the
// order of their turning, with its time as their distance.
static void time_the_turn(const char *scene, int seed, Other *birds) {
    sturnus_simulation *twins[2];
    for (int i = 0; i < 2; i++) {
        twins[i] = simulation_of(
            scene_of("%s flock.birds=%d flock.seed=%d starling.falcons=0 starling.roost_radius=1e5", scene,
                     TURNING_BIRDS, seed),
            &one_thread, NULL);
        OK(sturnus_step(twins[i], 300, &last_error));
    }
    bool chosen[TURNING_BIRDS] = {false};
    rank_from_the_front(twins[0], birds);
    for (size_t i = 0; i < LEADERS; i++) chosen[birds[i].id] = true;
    for (int step = 1; step <= 200; step++) {
        if (step <= 25) force_turn(twins[0], chosen);
        for (int i = 0; i < 2; i++) OK(sturnus_step(twins[i], 1, &last_error));
        sturnus_flock forced = birds_of(twins[0]), left = birds_of(twins[1]);
        for (Other *bird = birds; bird < birds + TURNING_BIRDS; bird++) {
            Triple course = direction(triple(left.birds[bird->id].velocity)),
                   right = {-course.z, 0, course.x};
            if (isinf(bird->distance) &&
                dot(direction(triple(forced.birds[bird->id].velocity)), right) > 0.174)
                bird->distance = step * twins[0]->dt;
        }
        sturnus_flock_free(&forced);
        sturnus_flock_free(&left);
    }
    qsort(birds, TURNING_BIRDS, sizeof *birds, by_distance);
    for (int i = 0; i < 2; i++) sturnus_destroy(twins[i]);
}

// A hundred birds at the start of that order, a third of the way on, and two thirds, give the front's speed
// early and late.
TEST(a_turn_that_a_few_birds_begin_crosses_the_wild_flock) {
    double speeds[2] = {0}, reached = 0;
    for (int seed = 1; seed <= seeds; seed++) {
        Other birds[TURNING_BIRDS];
        time_the_turn("wild", seed, birds);
        for (size_t i = 0; i < TURNING_BIRDS; i++)
            reached += isinf(birds[i].distance) ? 0 : 1.0 / TURNING_BIRDS / seeds;
        double time[3] = {0}, place[3] = {0};
        for (size_t third = 0; third < 3; third++)
            for (size_t i = 0; i < LEADERS; i++) {
                const Other *bird = &birds[third * (TURNING_BIRDS / 3) + i];
                time[third] += bird->distance, place[third] += bird->offset.x;
            }
        for (int half = 0; half < 2; half++)
            speeds[half] += (place[half + 1] - place[half]) / (time[half + 1] - time[half]) / seeds;
    }
    print_message("the turn's front: %.1f m/s, then %.1f; it reaches %.0f%% of the birds\n", speeds[0],
                  speeds[1], 100 * reached);
    BETWEEN(reached, 0.95, 1.001);
    BETWEEN(speeds[0], 9, 21);
    BETWEEN(speeds[1], 9, 21);
}

int main(int count, char **words) {
    if (count == 3) {
        seeds = (int)strtol(words[1], NULL, 10);
        samples = (int)strtol(words[2], NULL, 10);
    }
    return RUN_TESTS();
}
