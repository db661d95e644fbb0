// The camera's path through its keyframes.
#include "render/render.h"
#include "support.h"

TEST(keyframes_are_met_exactly_and_joined_smoothly_without_overshoot) {
    sturnus_scene *scene =
        scene_of("starling keyframe.c.time=9 keyframe.c.azimuth=100 keyframe.a.time=1 keyframe.b.time=3 "
                 "keyframe.b.azimuth=90 keyframe.b.zoom=4 camera.elevation=20");
    NEAR(viewpoint_at(scene, 0).azimuth, 0, 0);
    NEAR(viewpoint_at(scene, 3).azimuth, 90, 0);
    NEAR(viewpoint_at(scene, 50).azimuth, 100, 0);
    NEAR(viewpoint_at(scene, 2).zoom, 2, 1e-5);
    NEAR(viewpoint_at(scene, 2).elevation, 20, 0);
    for (int i = 0; i < 1000; i++) {
        double before = viewpoint_at(scene, 0.01 * i).azimuth,
               now = viewpoint_at(scene, 0.01 * (i + 1)).azimuth,
               after = viewpoint_at(scene, 0.01 * (i + 2)).azimuth;
        BETWEEN(now, before - 1e-4, 100.0001);
        NEAR(after - 2 * now + before, 0, 0.02); // a corner would make it 0.4
    }
    OK(sturnus_scene_set(scene, "keyframe.d.time", "3", &last_error));
    REFUSED(check_scene(scene, &last_error), "both at 3 s");
    sturnus_scene_free(scene);
}

TEST(an_exposure_stays_on_its_frames_side_of_a_cut) {
    sturnus_scene *scene = scene_of("starling keyframe.a.time=0 keyframe.b.time=1 keyframe.c.time=1.001 "
                                    "keyframe.c.azimuth=90");
    NEAR(time_within_take(scene, 1, 1.008, 0.04), 1, 0);
    NEAR(time_within_take(scene, 1, 0.992, 0.04), 0.992, 0);
    NEAR(time_within_take(scene, 1.005, 0.997, 0.04), 1.001, 1e-6);
    NEAR(time_within_take(scene, 1.005, 1.013, 0.04), 1.013, 0);
    NEAR(time_within_take(scene, 1.0005, 1.008, 0.04), 1.0005, 0);
    sturnus_scene_free(scene);
}

TEST(a_path_with_a_keyframe_in_every_frame_has_no_cut) {
    sturnus_scene *scene = scene_of("starling keyframe.a.time=1 keyframe.b.time=1.04 keyframe.b.azimuth=1 "
                                    "keyframe.c.time=1.08 keyframe.c.azimuth=2");
    NEAR(time_within_take(scene, 1.04, 1.05, 0.04), 1.05, 0);
    NEAR(time_within_take(scene, 1.04, 1.03, 0.04), 1.03, 0);
    sturnus_scene_free(scene);
}

int main(void) { return RUN_TESTS(); }
