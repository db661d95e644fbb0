// The birds with which a flight starts.
#include "support.h"

TEST(a_bad_start_is_refused) {
    sturnus_simulation *simulation = NULL;
    sturnus_scene *scene = scene_of("boids-2d");
    sturnus_bird bird = {{0, NAN, 0}, {0}};
    REFUSED(sturnus_create(scene, &on_cpu, &(sturnus_flock){&bird, 1, false}, &simulation, &last_error),
            "not finite");
    bird = (sturnus_bird){{0, 0, 1}, {0}};
    REFUSED(sturnus_create(scene, &on_cpu, &(sturnus_flock){&bird, 1, false}, &simulation, &last_error),
            "world is 2D");
    REFUSED(sturnus_create(scene, &on_cpu, &(sturnus_flock){&bird, 0, false}, &simulation, &last_error),
            "from 1 to");
    sturnus_scene_free(scene);
}

TEST(the_starting_direction_turns_and_may_be_left_to_the_seed) {
    double sum[2] = {0};
    for (int seed = 0; seed < 40; seed++) {
        sturnus_flock flock =
            flock_after(scene_of("field flock.birds=1 flock.seed=%d flock.random_heading=%d flock.heading=90",
                                 seed, seed > 0),
                        NULL, 0);
        const float *v = flock.birds->velocity;
        if (!seed) NEAR(gap_between(v, (float[]){6, 0, -8}), 1, 1e-3); // the scatter is 1 m/s
        sum[0] += v[0] / 40, sum[1] += v[2] / 40;
        sturnus_flock_free(&flock);
    }
    NEAR(hypot(sum[0], sum[1]), 0, 3.5);
}

int main(void) { return RUN_TESTS(); }
