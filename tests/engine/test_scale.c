// Very faint, dense, old and distant flocks. With the argument DEVICE it checks that OpenCL device's GPU
// path, and not the CPU backend.
#include "support.h"

#define MONTH 2592000.0 // in s

static sturnus_options options = {.backend = STURNUS_BACKEND_CPU};

// Returns `count` birds that fly along x, in a cube of this edge around (x, 0, 0).
static sturnus_flock flock_at(size_t count, float x, double edge) {
    uint64_t chance = 1;
    sturnus_flock flock = random_flock(&chance, count, 3, edge, 0);
    for (size_t i = 0; i < count; i++) flock.birds[i].position[0] += x, flock.birds[i].velocity[0] = 10;
    return flock;
}

static sturnus_simulation *simulation_from(sturnus_scene *scene, sturnus_flock flock) {
    sturnus_simulation *simulation = simulation_of(scene, &options, &flock);
    sturnus_flock_free(&flock);
    return simulation;
}

// ---- Optical depth ----

#define FROM_AFAR \
    "starling starling.falcons=0 look.haze=0 camera.position=0,-300,3000 camera.field_of_view=30 "

typedef struct {
    double depth;     // per unit of ink, in square picture heights
    double colour[3]; // the mean, from 0 to 255
} Ink;

static Ink ink_of(const char *keys, uint32_t side, double shutter) {
    sturnus_scene *scene = scene_of(FROM_AFAR "%s", keys);
    double per_pixel = 1 / (number_of(scene, "look.ink") * side * side);
    sturnus_simulation *simulation = simulation_from(scene, flock_at(100000, 0, 200));
    uint8_t *pixels =
        picture_of(simulation,
                   (sturnus_picture){.width = side, .height = side, .shutter = shutter, .transparent = true});
    Ink ink = {0};
    for (size_t i = 0; i < (size_t)side * side; i++) {
        double depth = -log(1 - pixels[4 * i + 3] / 255.0) * per_pixel;
        ink.depth += depth;
        for (size_t channel = 0; channel < 3; channel++)
            ink.colour[channel] += depth * pixels[4 * i + channel];
    }
    for (size_t channel = 0; channel < 3; channel++) ink.colour[channel] /= ink.depth;
    free(pixels);
    sturnus_destroy(simulation);
    return ink;
}

TEST(far_birds_keep_their_optical_depth_in_a_small_picture_with_thin_ink_and_blur) {
    double depth = ink_of("look.ink=4", 720, 0).depth;
    NEAR(ink_of("look.ink=4", 40, 0).depth / depth, 1, 0.02);
    NEAR(ink_of("look.ink=1", 160, 0.016).depth / depth, 1, 0.02);
    NEAR(ink_of("look.ink=1", 16, 0.016).depth / depth, 1, 0.05);
}

TEST(far_birds_keep_their_tint) {
    Ink large = ink_of("look.colour=speed look.ink=20", 720, 0),
        small = ink_of("look.colour=speed look.ink=20", 40, 0.016);
    for (size_t channel = 0; channel < 3; channel++) NEAR(small.colour[channel], large.colour[channel], 2);
}

// Returns how much the reflection darkens the green of the whole picture.
static double reflection_in(uint32_t side) {
    sturnus_simulation *simulation =
        simulation_from(scene_of(FROM_AFAR "look.ink=20"), flock_at(50000, 0, 200));
    double sums[2] = {0};
    for (int shown = 0; shown < 2; shown++) {
        OK(sturnus_set(simulation, "look.reflection", shown ? "1" : "0", &last_error));
        uint8_t *pixels = picture_of(simulation, (sturnus_picture){.width = side, .height = side});
        for (size_t i = 0; i < (size_t)side * side; i++) sums[shown] += pixels[4 * i + 1];
        free(pixels);
    }
    sturnus_destroy(simulation);
    return (sums[0] - sums[1]) / (side * side);
}

TEST(far_birds_keep_their_reflection) { BETWEEN(reflection_in(64) / reflection_in(512), 0.8, 1.5); }

TEST(a_pixel_under_too_many_birds_to_sum_is_opaque_plumage) {
    sturnus_simulation *simulation =
        simulation_from(scene_of("boids camera.position=0,0,4 look.wingspan=1 look.ink=20 look.colour=speed "
                                 "look.plumage=102030"),
                        flock_at(60000, 0, 0));
    uint8_t *pixels =
        picture_of(simulation, (sturnus_picture){.width = 41, .height = 41, .transparent = true});
    assert_memory_equal(pixels + (size_t)4 * (20 * 41 + 20), ((uint8_t[]){0x10, 0x20, 0x30, 255}), 4);
    free(pixels);
    sturnus_destroy(simulation);
}

// ---- Clocks ----

// The first minute, the turns of the folded time, the wraps of the wings' clock, a month, and the last steps.
static const double ages[] = {30, 21600, 43200, 65536, 65536 / 6.5, MONTH, 0.04 * (UINT32_MAX - 30.0)};

// Sets the clock to a little before that age.
static void set_age(sturnus_simulation *simulation, double age) {
    simulation->params.step = (uint32_t)(age / simulation->dt) - 5;
}

TEST(wings_beat_evenly_and_each_in_its_own_phase_at_any_age) {
    enum { BIRDS = 200 };
    sturnus_simulation *simulation = simulation_from(scene_of("starling"), flock_at(BIRDS, 0, 20));
    double paces[BIRDS];
    for (size_t age = 0; age < COUNT_OF(ages); age++) {
        sturnus_pose before[BIRDS], now[BIRDS];
        set_age(simulation, ages[age]);
        for (int step = 0; step < 10; step++) {
            OK(sturnus_read_poses(simulation, 0, before, &last_error));
            OK(sturnus_step(simulation, 1, &last_error));
            OK(sturnus_read_poses(simulation, 0, now, &last_error));
            double mean_cosine = 0;
            for (size_t id = 0; id < BIRDS; id++) {
                double pace = remainder(now[id].wing_phase - before[id].wing_phase, 1) / simulation->dt;
                if (!age && !step) paces[id] = pace;
                BETWEEN(pace, 0.89 * 6.5, 1.11 * 6.5);
                NEAR(pace, paces[id], 0.01);
                mean_cosine += cos(2 * M_PI * now[id].wing_phase) / BIRDS;
            }
            NEAR(mean_cosine, 0, 0.25);
        }
    }
    sturnus_destroy(simulation);
}

TEST(the_sky_moves_a_little_in_every_step_at_any_age) {
    const sturnus_picture picture = {.width = 160, .height = 90};
    sturnus_simulation *simulation =
        simulation_from(scene_of(FROM_AFAR "look.wingspan=1e-6"), flock_at(1, 0, 0));
    for (size_t age = 0; age < COUNT_OF(ages); age++) {
        set_age(simulation, ages[age]);
        uint8_t *before = picture_of(simulation, picture);
        for (int step = 0; step < 10; step++) {
            simulation->params.step++;
            uint8_t *now = picture_of(simulation, picture);
            int change = 0;
            for (size_t i = 0; i < (size_t)picture.width * picture.height * 4; i++)
                change = abs(now[i] - before[i]) > change ? abs(now[i] - before[i]) : change;
            NEAR(change, 1, 0);
            free(before);
            before = now;
        }
        free(before);
    }
    sturnus_destroy(simulation);
}

TEST(a_lasting_weave_keeps_time_at_any_age) {
    sturnus_scene *scene = scene_of("starling starling.lasting_weave=true");
    for (size_t age = 0; age < COUNT_OF(ages); age++) {
        for (int step = -5; step < 5; step++) {
            StarlingTimeParams before, now;
            model_of(scene).prepare(scene, ages[age] + 0.04 * step, &before);
            model_of(scene).prepare(scene, ages[age] + 0.04 * (step + 1), &now);
            NEAR(fabsf(now.seconds - before.seconds), 0.04, 0.002);
        }
    }
    sturnus_scene_free(scene);
}

TEST(the_last_step_is_taken_and_the_next_refused) {
    sturnus_simulation *simulation = simulation_from(scene_of("starling"), flock_at(9, 0, 5));
    simulation->params.step = UINT32_MAX - 40;
    OK(sturnus_step(simulation, 39, &last_error));
    REFUSED(sturnus_step(simulation, 1, &last_error), "larger flock.dt");
    REFUSED(sturnus_profile_step(simulation, &(sturnus_profile){0}, &last_error), "at most");
    sturnus_destroy(simulation);
}

// ---- Distances ----

TEST(a_keen_hunter_picks_the_nearest_bird_at_any_distance) {
    static const struct {
        size_t birds;
        double edge, distance;
    } cases[] = {{2, 50, 300},       {2000, 50, 300},  {2048, 1, 0},
                 {2049, 1000, 3000}, {2000, 1e5, 1e6}, {50000, 200, 500}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sturnus_flock flock = flock_at(cases[i].birds, 0, cases[i].edge);
        sturnus_simulation *simulation = simulation_of(
            scene_of("starling starling.falcons=0 world.keen_predators=true predator.a.hunts=true "
                     "predator.a.position=%g,0,0",
                     cases[i].distance),
            &options, &flock);
        OK(sturnus_step(simulation, 1, &last_error));
        PredatorState hunter;
        simulation->backend->read(simulation->backend, BUFFER_predator_states, 0, sizeof hunter, &hunter);
        REQUIRE(hunter.prey_id < flock.count, "there is no bird %u", hunter.prey_id);
        double nearest = INFINITY;
        for (size_t id = 0; id < flock.count; id++)
            nearest = fmin(nearest, gap_between(hunter.threat, flock.birds[id].position));
        NEAR(gap_between(hunter.threat, flock.birds[hunter.prey_id].position) / nearest, 1, 0.001);
        sturnus_flock_free(&flock);
        sturnus_destroy(simulation);
    }
}

TEST(a_flock_that_is_too_far_for_floats_is_refused_but_not_while_one_bird_is_near) {
    for (int one_is_near = 0; one_is_near < 2; one_is_near++) {
        sturnus_flock flock = flock_at(150, 4e6F, 300);
        if (one_is_near) flock.birds[149].position[0] = 0;
        sturnus_simulation *simulation = simulation_from(scene_of("boids world.boundary=open"), flock);
        if (one_is_near)
            OK(sturnus_step(simulation, 1100, &last_error));
        else
            REFUSED(sturnus_step(simulation, 1100, &last_error), "at step 1024 every bird");
        hash_of(simulation); // the birds can still be saved
        sturnus_destroy(simulation);
    }
}

TEST(millions_of_birds_may_start_at_a_distant_waypoint) {
    sturnus_destroy(simulation_from(scene_of("boids world.boundary=open waypoint.a.position=3000,0,0"),
                                    flock_at(2000000, 3000, 200)));
}

int main(int count, char **words) {
    if (count == 2)
        options = (sturnus_options){.backend = STURNUS_BACKEND_OPENCL, .device = words[1], .lanes = 1};
    return RUN_TESTS();
}
