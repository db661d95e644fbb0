// How a scene's predators move.
#include "support.h"

TEST(a_hunter_catches_up_and_a_fixed_predator_stays) {
    sturnus_bird bird = {{0, 0, 0}, {0, 4, 0}};
    sturnus_simulation *simulation =
        simulation_of(scene_of("boids world.boundary=open boids.min_speed=0 boids.max_speed=100 "
                               "predator.a.hunts=true predator.a.position=40,0,0 predator.a.strength=0 "
                               "predator.b.position=-50,1,2"),
                      &on_cpu, &(sturnus_flock){&bird, 1, false});
    OK(sturnus_step(simulation, 200, &last_error));
    PredatorState hunts[2];
    simulation->backend->read(simulation->backend, BUFFER_predator_states, 0, sizeof hunts, hunts);
    BETWEEN(gap_between(hunts[0].self.position, (float[]){0, 32, 0}), 0, 6);
    assert_memory_equal(hunts[1].self.position, ((float[]){-50, 1, 2}), 12);
    sturnus_destroy(simulation);
}

int main(void) { return RUN_TESTS(); }
