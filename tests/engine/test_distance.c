// Flocks that are very far from the origin or from a predator. Takes an OpenCL device, to use in place of the
// CPU backend.
#include "fixtures.h"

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
            &chosen_device, &flock);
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
    choose_device(count, words);
    return RUN_TESTS();
}
