// The clock of a film whose pace has keyframes.
#include "scene/pace.h"
#include "support.h"

#define RAMP                                                                                       \
    "starling flock.birds=10 keyframe.a.time=1 keyframe.a.camera.pace=1 keyframe.b.time=2 "        \
    "keyframe.b.camera.pace=%g keyframe.c.time=2.5 keyframe.c.camera.pace=%g keyframe.d.time=2.5 " \
    "keyframe.d.camera.pace=0.5 keyframe.e.time=4 keyframe.e.camera.pace=3"

TEST(a_frames_time_is_the_integral_of_the_pace) {
    sturnus_simulation *simulation = simulation_of(scene_of(RAMP, 0.05, 0.05), &on_cpu, NULL);
    double time = 0.25;
    for (int frame = 0; frame < 200; frame++) {
        NEAR(sturnus_time_after(simulation, 0.25, 0.1 * frame), time, 2e-4);
        for (int i = 0; i < 20000; i++)
            time += 5e-6 * number_at(&simulation->key_tracks, simulation->authored, "camera.pace", time);
    }
    BETWEEN(time, 4.5, 100);
    sturnus_destroy(simulation);
}

TEST(the_steepest_ramp_is_smooth_and_can_be_inverted) {
    sturnus_simulation *simulation = simulation_of(scene_of(RAMP, 0.001, 1e4), &on_cpu, NULL);
    Pace pace = pace_of(simulation->authored, &simulation->key_tracks);
    for (int i = 1; i < 5000; i++) {
        double seconds = 0.007 * i, time = time_after(&pace, 0, seconds);
        NEAR(film_seconds(&pace, 0, time), seconds, 1e-9);
        NEAR(film_seconds(&pace, time, 0), -seconds, 1e-9);
        if (fabs(time - 2.5) < 1e-3) continue;
        NEAR((time_after(&pace, 0, seconds + 1e-7) - time) * 1e7 /
                 number_at(&simulation->key_tracks, simulation->authored, "camera.pace", time),
             1, 1e-3);
    }
    sturnus_destroy(simulation);
}

TEST(a_steady_pace_is_a_plain_product) {
    sturnus_simulation *simulation =
        simulation_of(scene_of("boids flock.birds=10 camera.pace=0.3"), &on_cpu, NULL);
    for (int frame = 0; frame < 100; frame++)
        NEAR(sturnus_time_after(simulation, 20, frame / 30.0), 20 + frame / 30.0 * 0.3, 0);
    sturnus_destroy(simulation);
}

int main(void) { return RUN_TESTS(); }
