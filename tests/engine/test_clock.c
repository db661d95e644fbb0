// The clock of a very long flight. Takes an OpenCL device, to use in place of the CPU backend.
#include "fixtures.h"

#define MONTH 2592000.0 // in s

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

TEST(the_sky_and_the_water_move_a_little_in_every_step_at_any_age) {
    const sturnus_picture picture = {.width = 160, .height = 90};
    sturnus_simulation *simulation =
        simulation_from(scene_of(FROM_AFAR "look.wingspan=1e-6"), flock_at(1, 0, 0));
    for (size_t age = 0; age < COUNT_OF(ages); age++) {
        set_age(simulation, ages[age]);
        uint8_t *before = picture_of(simulation, picture);
        for (int step = 0; step < 10; step++) {
            simulation->params.step++;
            uint8_t *now = picture_of(simulation, picture);
            int change[2] = {0}; // In the sky, and from the skyline down.
            for (size_t i = 0; i < (size_t)picture.width * picture.height * 4; i++) {
                int *largest = &change[i / 4 / picture.width >= 40];
                *largest = abs(now[i] - before[i]) > *largest ? abs(now[i] - before[i]) : *largest;
            }
            NEAR(change[0], 1, 0);
            BETWEEN(change[1], 2, 20);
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

int main(int count, char **words) {
    choose_device(count, words);
    return RUN_TESTS();
}
