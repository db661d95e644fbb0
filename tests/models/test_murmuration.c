// A long flight of the default scene. Takes BIRDS and SECONDS.
#include "fixtures.h"
#include "render/render.h"

static uint32_t birds = 20000, seconds = 300;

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
        OK(sturnus_set(simulation, "camera.fill", "0", &last_error));
        assert_int_equal(birds_out_of_view(simulation, 160, 90, &flock), 0);
        OK(sturnus_set(simulation, "camera.fill", own_fill, &last_error));
        assert_int_equal(birds_out_of_view(simulation, 90, 160, &flock), 0);
        assert_int_equal(birds_out_of_view(simulation, 160, 90, &flock), 0);
        for (size_t id = 0; id < flock.count; id++)
            REQUIRE(flock.birds[id].position[1] > simulation->drawing->view.eye[1],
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

TEST(the_murmuration_is_a_thin_sheet_nearly_all_in_one_piece_at_any_size) {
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
        BETWEEN(together, 0.95, 1.001);
        sturnus_destroy(simulation);
    }
}

int main(int count, char **words) {
    if (count == 3) {
        birds = (uint32_t)strtoul(words[1], NULL, 10);
        seconds = (uint32_t)strtoul(words[2], NULL, 10);
    }
    return RUN_TESTS();
}
