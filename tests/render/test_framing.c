// How the cameras frame the default scene's flock.
#include "fixtures.h"
#include "render/render.h"

// Returns the share of the picture's width or height that the birds span, whichever is larger.
static double span_of(sturnus_simulation *simulation, uint32_t width, uint32_t height) {
    uint8_t *pixels =
        picture_of(simulation, (sturnus_picture){.width = width, .height = height, .transparent = true});
    uint32_t low[2] = {width, height}, high[2] = {0};
    for (uint32_t i = 0; i < width * height; i++) {
        const uint32_t at[2] = {i % width, i / width};
        for (int axis = 0; axis < 2 && pixels[4 * i + 3] > 20; axis++) {
            low[axis] = min_u32(low[axis], at[axis]);
            high[axis] = max_u32(high[axis], at[axis]);
        }
    }
    free(pixels);
    return fmax((double)(high[0] - low[0]) / width, (double)(high[1] - low[1]) / height);
}

TEST(the_flock_spans_about_two_thirds_of_a_wide_picture_and_more_of_an_upright_one) {
    sturnus_simulation *simulation = simulation_of(scene_of("murmuration flock.birds=30000"), &on_cpu, NULL);
    double wide = 0, upright = 0;
    for (int moment = 0; moment < 10; moment++) {
        OK(sturnus_step(simulation, moment ? 100 : 400, &last_error));
        wide += span_of(simulation, 160, 90) / 10;
        upright += span_of(simulation, 90, 160) / 10;
    }
    BETWEEN(wide, 0.6, 0.8);
    BETWEEN(upright, 0.75, 0.97);
    sturnus_destroy(simulation);
}

TEST(the_watcher_keeps_a_natural_view_of_a_flock_that_travels_far_and_spreads_into_a_wide_word) {
    sturnus_simulation *simulation = simulation_of(
        scene_of("murmuration flock.birds=3000 waypoint.a.time=30 waypoint.a.position=0,-40,150 "
                 "shape.a.centre=0,-40,150 shape.a.width=250 shape.a.start=30 shape.a.end=90"),
        &on_cpu, NULL);
    for (int moment = 0; moment < 12; moment++) {
        OK(sturnus_step(simulation, 125, &last_error));
        sturnus_flock flock = birds_of(simulation);
        assert_int_equal(birds_out_of_view(simulation, 160, 90, &flock), 0);
        BETWEEN(sturnus_last_camera(simulation).field_of_view, 10, 55);
        BETWEEN(simulation->drawing->view.forward[1], 0.05, 0.45);
        sturnus_flock_free(&flock);
    }
    sturnus_destroy(simulation);
}

TEST(the_camera_moves_without_jerks) {
    sturnus_simulation *simulation = simulation_of(scene_of("murmuration flock.birds=2000"), &on_cpu, NULL);
    const View *view = &simulation->drawing->view;
    Triple aim[3] = {0};
    double zoom[3] = {0};
    for (int frame = 0; frame < 1800; frame++) {
        double time = frame / 30.0;
        OK(sturnus_step(simulation, sturnus_steps_until(simulation, time), &last_error));
        free(picture_of(
            simulation,
            (sturnus_picture){.width = 16, .height = 9, .lag = sturnus_describe(simulation).time - time}));
        aim[frame % 3] = triple(view->forward);
        zoom[frame % 3] = log((double)view->focal);
        if (frame < 2) continue;
        // The change of speed from frame to frame, in pixels of a 1080p picture.
        NEAR(norm(add(add(aim[frame % 3], -2, aim[(frame + 2) % 3]), 1, aim[(frame + 1) % 3])) * view->focal *
                 120,
             0, 0.5);
        NEAR((zoom[frame % 3] - 2 * zoom[(frame + 2) % 3] + zoom[(frame + 1) % 3]) * 960, 0, 0.5);
    }
    sturnus_destroy(simulation);
}

// What the zoom has done so far. A reversal is a turn back by over half a percent.
typedef struct {
    double last, extreme, direction, fastest; // Logarithms of the focal length, and its change in a second.
    int reversals;
} Zoom;

static void follow_zoom(Zoom *zoom, const View *view, double seconds) {
    double now = log((double)view->focal);
    if (zoom->last == 0) zoom->last = zoom->extreme = now;
    zoom->fastest = fmax(zoom->fastest, fabs(now - zoom->last) / seconds);
    zoom->last = now;
    if ((now - zoom->extreme) * zoom->direction <= 0 && fabs(now - zoom->extreme) < 0.005) return;
    zoom->reversals += (now - zoom->extreme) * zoom->direction < 0;
    zoom->direction = now > zoom->extreme ? 1 : -1;
    zoom->extreme = now;
}

TEST(the_zoom_does_not_hunt_and_the_flock_stays_in_view) {
    for (int seed = 1; seed <= 4; seed++) {
        sturnus_simulation *simulation = simulation_of(
            scene_of("murmuration flock.birds=%d flock.seed=%d", seed == 1 ? 20000 : 2000, seed), &on_cpu,
            NULL);
        Zoom zooms[2] = {0};
        for (int moment = 0; moment <= 300; moment++) {
            OK(sturnus_step(simulation, moment ? 10 : 500, &last_error));
            sturnus_flock flock = birds_of(simulation);
            for (int upright = 0; upright < 2; upright++) {
                BETWEEN(birds_out_of_view(simulation, upright ? 9 : 16, upright ? 16 : 9, &flock), 0,
                        0.001 * (double)flock.count);
                follow_zoom(&zooms[upright], &simulation->drawing->view, 0.4);
            }
            sturnus_flock_free(&flock);
        }
        for (int upright = 0; upright < 2; upright++) {
            BETWEEN(zooms[upright].reversals, 0, 6);
            BETWEEN(zooms[upright].fastest, 0, 0.05);
        }
        sturnus_destroy(simulation);
    }
}

TEST(nor_does_it_hunt_when_the_flock_is_framed_by_its_spread) {
    static const char *const scenes[] = {"starling", "wild", "starling camera.fill=0"};
    for (size_t i = 0; i < COUNT_OF(scenes); i++) {
        sturnus_simulation *simulation =
            simulation_of(scene_of("%s flock.birds=2000", scenes[i]), &on_cpu, NULL);
        Zoom zoom = {0};
        double missed = 0;
        for (int moment = 0; moment < 300; moment++) {
            OK(sturnus_step(simulation, moment ? 10 : 500, &last_error));
            sturnus_flock flock = birds_of(simulation);
            missed += (double)birds_out_of_view(simulation, 16, 9, &flock) / (300.0 * (double)flock.count);
            follow_zoom(&zoom, &simulation->drawing->view, 0.4);
            sturnus_flock_free(&flock);
        }
        BETWEEN(zoom.reversals, 0, 6);
        BETWEEN(zoom.fastest, 0, 0.05);
        BETWEEN(missed, 0, 0.03);
        sturnus_destroy(simulation);
    }
}

TEST(the_lens_follows_a_flock_that_shrinks_for_good_and_a_checkpoint_keeps_it) {
    sturnus_simulation
        *resumed = NULL,
        *simulation = simulation_of(
            scene_of("murmuration flock.birds=2000 camera.distance=150 starling.falcons=0 keyframe.a.time=10 "
                     "keyframe.a.starling.centre_pull=8"),
            &on_cpu, NULL);
    const sturnus_picture picture = {.width = 64, .height = 36, .lag = 0.01};
    free(picture_of(simulation, picture));
    double first = simulation->drawing->view.focal;
    OK(sturnus_step(simulation, 600, &last_error));
    char name[SCRATCH_NAME];
    name_scratch(name);
    FILE *stream = fopen(name, "wb");
    OK(sturnus_print_checkpoint(simulation, "", stream, &last_error));
    fclose(stream);
    OK(sturnus_resume(name, &on_cpu, &resumed, NULL, &last_error));
    remove(name);
    for (int i = 0; i < 2; i++) {
        OK(sturnus_step(i ? resumed : simulation, 100, &last_error));
        free(picture_of(i ? resumed : simulation, picture));
    }
    BETWEEN(simulation->drawing->view.focal / first, 1.1, 3);
    NEAR(resumed->drawing->view.focal, simulation->drawing->view.focal, 0);
    sturnus_destroy(resumed);
    sturnus_destroy(simulation);
}

int main(void) { return RUN_TESTS(); }
