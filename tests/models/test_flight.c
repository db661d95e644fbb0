// A long flight of the default scene. Takes BIRDS and SECONDS.
#include "reference.h"
#include "render/render.h"

static uint32_t birds = 20000, seconds = 300;

static double share_in_view(sturnus_simulation *simulation, const char *fill, uint32_t width, uint32_t height,
                            const sturnus_flock *flock) {
    const View *view = &simulation->view;
    OK(sturnus_set(simulation, "camera.fill", fill, &last_error));
    free(picture_of(simulation, (sturnus_picture){.width = width, .height = height}));
    size_t seen = 0;
    for (size_t id = 0; id < flock->count; id++) {
        Triple offset = add(triple(flock->birds[id].position), -1, triple(view->eye));
        double depth = dot(offset, triple(view->forward)) / view->focal;
        seen += fabs(dot(offset, triple(view->right))) < depth * view->width / 2 &&
                fabs(dot(offset, triple(view->up))) < depth * view->height / 2;
    }
    return (double)seen / (double)flock->count;
}

// The geometric mean density of birds a cubic metre, and the share that have nobody within sight.
static void crowding_of(sturnus_simulation *simulation, double *density, double *lonely) {
    size_t stride = simulation->params.stride, alone = 0;
    float *neighbour_stats = zeroed(NEIGHBOUR_STATS * stride, sizeof *neighbour_stats);
    simulation->backend->read(simulation->backend, BUFFER_neighbour_stats, 0,
                              NEIGHBOUR_STATS * stride * sizeof *neighbour_stats, neighbour_stats);
    double logarithms = 0;
    for (size_t i = 0; i < birds; i++) {
        double count = neighbour_stats[STAT_COUNT * stride + i];
        alone += count == 0;
        logarithms +=
            log(count / (4 * M_PI / 3 * pow(neighbour_stats[STAT_RADIUS_SQUARED * stride + i], 1.5)) + 1e-3);
    }
    *lonely = (double)alone / birds;
    *density = exp(logarithms / birds);
    free(neighbour_stats);
}

TEST(the_murmuration_stays_in_view_and_together_and_keeps_changing_shape) {
    sturnus_simulation *simulation =
        simulation_of(scene_of("murmuration flock.birds=%u", birds), &on_cpu, NULL);
    assert_true(number_of(simulation->scene, "starling.sight") == 3);
    char own_fill[32];
    snprintf(own_fill, sizeof own_fill, "%g", number_of(simulation->scene, "camera.fill"));
    double last_width = 0, change = 0;
    for (uint32_t second = 2; second <= seconds; second += 2) {
        OK(sturnus_step(simulation, sturnus_steps_until(simulation, second), &last_error));
        sturnus_flock flock = birds_of(simulation);
        double density = 0, lonely = 0;
        crowding_of(simulation, &density, &lonely);
        BETWEEN(share_in_view(simulation, "0", 160, 90, &flock), 0.995, 1.001);
        BETWEEN(share_in_view(simulation, own_fill, 90, 160, &flock), 0.998, 1.001);
        BETWEEN(share_in_view(simulation, own_fill, 160, 90, &flock), 0.998, 1.001);
        for (size_t id = 0; id < flock.count; id++)
            REQUIRE(flock.birds[id].position[1] > simulation->view.eye[1],
                    "a bird is below the horizon at %u s", second);
        BETWEEN(density, 0.1, 3);
        BETWEEN(lonely, -0.001, 0.001);
        sturnus_flock_free(&flock);

        Flock moments;
        simulation->backend->read(simulation->backend, BUFFER_flock, 0, sizeof moments, &moments);
        double width = sqrt((double)moments.moments[3] / moments.moments[4]);
        if (last_width > 0) change += fabs(log(width / last_width));
        last_width = width;
        if (second % 30 != 0) continue;
        BETWEEN(change, 0.7, 30); // in every half minute
        change = 0;
    }
    sturnus_destroy(simulation);
}

TEST(the_murmuration_is_a_thin_sheet_in_one_piece_at_any_size) {
    static const uint32_t sizes[] = {4000, 20000, 100000};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        sturnus_simulation *simulation =
            simulation_of(scene_of("murmuration flock.birds=%u flock.seed=7", sizes[i]), &on_cpu, NULL);
        double flatness = 0, too_close = 0, together = 0;
        for (int moment = 0; moment < 4; moment++) {
            OK(sturnus_step(simulation, moment ? 200 : 500, &last_error));
            sturnus_flock flock = birds_of(simulation);
            Metrics metrics = all_figures_of(&flock, 100);
            flatness += metrics.flatness / 4;
            too_close += metrics.plain.share_too_close / 4;
            together += metrics.largest_group / 4;
            sturnus_flock_free(&flock);
        }
        BETWEEN(flatness, 0.2, 0.5);
        BETWEEN(too_close, -0.001, 0.01);
        BETWEEN(together, 0.9, 1.001);
        sturnus_destroy(simulation);
    }
}

TEST(the_watcher_keeps_a_natural_view_of_a_flock_that_travels_far_and_spreads_into_a_wide_word) {
    sturnus_simulation *simulation = simulation_of(
        scene_of("murmuration flock.birds=3000 waypoint.a.time=30 waypoint.a.position=0,-40,150 "
                 "shape.a.centre=0,-40,150 shape.a.width=250 shape.a.start=30 shape.a.end=90"),
        &on_cpu, NULL);
    for (int moment = 0; moment < 12; moment++) {
        OK(sturnus_step(simulation, 125, &last_error));
        sturnus_flock flock = birds_of(simulation);
        BETWEEN(share_in_view(simulation, "0.92", 160, 90, &flock), 0.99, 1.001);
        BETWEEN(sturnus_last_camera(simulation).field_of_view, 10, 55);
        BETWEEN(simulation->view.forward[1], 0.05, 0.45);
        sturnus_flock_free(&flock);
    }
    sturnus_destroy(simulation);
}

TEST(the_camera_moves_without_jerks) {
    sturnus_simulation *simulation = simulation_of(scene_of("murmuration flock.birds=2000"), &on_cpu, NULL);
    const View *view = &simulation->view;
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

int main(int count, char **words) {
    if (count == 3) {
        birds = (uint32_t)strtoul(words[1], NULL, 10);
        seconds = (uint32_t)strtoul(words[2], NULL, 10);
    }
    return RUN_TESTS();
}
