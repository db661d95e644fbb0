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

int main(void) { return RUN_TESTS(); }
