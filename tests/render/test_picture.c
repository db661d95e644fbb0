// How the birds look in a picture.
#include "render/render.h"
#include "support.h"

enum { WIDTH = 321, HEIGHT = 181 };
static const sturnus_picture small = {.width = WIDTH, .height = HEIGHT};

typedef struct {
    double amount, x, y; // optical depth in all, and its centre
} Ink;

// What the birds add to the picture, found by drawing again with birds too small to see.
static Ink ink_of(sturnus_simulation *simulation, sturnus_picture picture) {
    uint8_t *with = picture_of(simulation, picture);
    OK(sturnus_set(simulation, "look.ink", "0.01", &last_error));
    uint8_t *without = picture_of(simulation, picture);
    OK(sturnus_set(simulation, "look.ink", "1", &last_error));
    Ink ink = {0};
    for (size_t y = 0, i = 1; y < picture.height; y++) {
        for (size_t x = 0; x < picture.width; x++, i += 4) {
            double depth = log((without[i] + 1.0) / (with[i] + 1.0));
            ink = (Ink){ink.amount + depth, ink.x + depth * ((double)x + 0.5),
                        ink.y + depth * ((double)y + 0.5)};
        }
    }
    free(with);
    free(without);
    return (Ink){ink.amount, ink.x / ink.amount, ink.y / ink.amount};
}

static Ink ink_of_one(sturnus_scene *scene, sturnus_bird bird, double lag) {
    sturnus_simulation *simulation = simulation_of(scene, &on_cpu, &(sturnus_flock){&bird, 1, false});
    Ink ink = ink_of(simulation, (sturnus_picture){.width = WIDTH, .height = HEIGHT, .lag = lag});
    sturnus_destroy(simulation);
    return ink;
}

TEST(a_bird_at_plus_y_is_in_the_top_rows_and_plus_x_on_the_right) {
    for (int dimensions = 2; dimensions <= 3; dimensions++) {
        Ink ink = ink_of_one(scene_of("boids world.dimensions=%d world.size=40 look.wingspan=3", dimensions),
                             (sturnus_bird){{15, 15, 0}, {5, 0, 0}}, 0);
        BETWEEN(ink.x, 0.6 * WIDTH, WIDTH);
        BETWEEN(ink.y, 0, 0.3 * HEIGHT);
    }
}

TEST(a_dart_shows_its_heading) {
    for (int sign = -1; sign <= 1; sign += 2) { // its weight is at the back
        Ink ink = ink_of_one(scene_of("boids-2d world.size=10 look.wingspan=3"),
                             (sturnus_bird){{0}, {0, 5.0F * (float)sign, 0}}, 0);
        NEAR(ink.x, WIDTH / 2.0, 0.2);
        BETWEEN(sign * (ink.y - HEIGHT / 2.0), 3, 15);
    }
}

TEST(a_frame_between_steps_shows_the_bird_on_its_way) {
    const sturnus_bird bird = {{0}, {8, 0, 0}};
    double now = ink_of_one(scene_of("boids-2d world.size=10"), bird, 0).x;
    NEAR(now - ink_of_one(scene_of("boids-2d world.size=10"), bird, 0.03).x, 8 * 0.03 * HEIGHT / 10, 0.2);
}

TEST(a_flocks_darkness_changes_by_under_a_fifth_where_splats_give_way_to_silhouettes) {
    double per_area[2];
    for (int near = 0; near < 2; near++) {
        double wingspan = near ? 2.6 : 0.7; // about 8.6 and 2.3 pixels
        sturnus_simulation *simulation = simulation_of(
            scene_of("boids flock.birds=150 world.size=40 look.wingspan=%g", wingspan), &on_cpu, NULL);
        per_area[near] = ink_of(simulation, small).amount / (wingspan * wingspan);
        sturnus_destroy(simulation);
    }
    BETWEEN(per_area[1] / per_area[0], 0.8, 1.2);
}

TEST(wings_that_face_the_camera_are_darker) {
    double amount[2];
    for (int banked = 0; banked < 2; banked++) {
        sturnus_simulation *simulation = simulation_of(
            scene_of("starling flock.birds=500 starling.falcons=0 camera.mode=follow camera.elevation=0"),
            &on_cpu, NULL);
        float turn[500];
        for (size_t i = 0; i < COUNT_OF(turn); i++) turn[i] = banked ? 25 : 0;
        simulation->backend->write(simulation->backend, BUFFER_state,
                                   sizeof(float) * (STARLING_ACCELERATION + 2) * simulation->params.stride,
                                   sizeof turn, turn);
        amount[banked] = ink_of(simulation, small).amount;
        sturnus_destroy(simulation);
    }
    BETWEEN(amount[1] / amount[0], 1.5, 5);
}

TEST(a_picture_does_not_depend_on_those_drawn_before) {
    uint64_t chance = 1;
    sturnus_simulation *simulation = simulation_of(scene_of("starling camera.zoom=9"), &on_cpu, NULL);
    uint8_t *first = picture_of(simulation, small);
    for (int i = 0; i < 30; i++)
        free(picture_of(simulation, (sturnus_picture){.width = i % 2 ? WIDTH - 3 : 1 + one_of(&chance, 70),
                                                      .height = i % 2 ? HEIGHT : 1 + one_of(&chance, 70)}));
    uint8_t *again = picture_of(simulation, small);
    assert_memory_equal(first, again, (size_t)WIDTH * HEIGHT * 4);
    REFUSED(sturnus_draw(simulation, &(sturnus_picture){0}, first, &last_error), "0x0");
    free(first);
    free(again);
    sturnus_destroy(simulation);
}

TEST(motion_blur_spreads_a_bird_along_its_path_and_keeps_its_weight) {
    sturnus_bird bird = {{0}, {8, 0, 0}};
    sturnus_simulation *simulation = simulation_of(scene_of("boids-2d world.size=20 look.wingspan=0.6"),
                                                   &on_cpu, &(sturnus_flock){&bird, 1, false});
    double depth[2] = {0}, spread[2] = {0};
    for (int blurred = 0; blurred < 2; blurred++) {
        uint8_t *pixels = picture_of(
            simulation, (sturnus_picture){
                            .width = WIDTH, .height = HEIGHT, .shutter = 0.3 * blurred, .transparent = true});
        for (size_t i = 0; i < (size_t)WIDTH * HEIGHT; i++) {
            double own = -log(1 - pixels[4 * i + 3] / 255.0);
            depth[blurred] += own;
            spread[blurred] += own * pow((double)(i % WIDTH) - WIDTH / 2.0, 2);
        }
        free(pixels);
    }
    NEAR(depth[1] / depth[0], 1, 0.05);
    NEAR(sqrt(spread[1] / depth[1]), 8 * 0.3 * HEIGHT / 20 / sqrt(12), 0.5);
    sturnus_destroy(simulation);
}

TEST(the_legend_of_a_field_spans_the_field_of_every_bird) {
    uint64_t chance = 33;
    for (int trial = 0; trial < 12; trial++) {
        uint32_t birds = 2 + one_of(&chance, 3000), lowest = one_of(&chance, birds - 1);
        sturnus_simulation *simulation =
            simulation_of(scene_of("aero flock.birds=%u look.colour=energy", birds), &on_cpu, NULL);
        float *values = zeroed(birds, sizeof *values);
        for (int round = 0; round < 2; round++) { // The second range is the narrower.
            for (uint32_t id = 0; id < birds; id++) values[id] = (float)uniform(&chance, -0.1, 0.1);
            values[lowest] = round ? -1.5F : -4;
            values[birds - 1] = round ? 0.3F : 7;
            OK(sturnus_write_field(simulation, "energy", values, birds, &last_error));
            free(picture_of(simulation, (sturnus_picture){.width = 4, .height = 4}));
            sturnus_legend legend;
            assert_true(sturnus_last_legend(simulation, &legend));
            NEAR(legend.values[0], round ? -2 : -5, 1e-4);
            NEAR(legend.values[STURNUS_LEGEND_STOPS - 1], round ? 0.5 : 10, 1e-4);
        }
        free(values);
        sturnus_destroy(simulation);
    }
}

TEST(a_birds_colour_is_the_one_that_the_legend_gives_for_its_speed_or_heading) {
    const sturnus_picture picture = {.width = 41, .height = 41};
    for (int heading = 0; heading < 2; heading++) {
        sturnus_legend legend = {.values = {[5] = 1}};
        for (int round = 0; round < 2; round++) { // the first only fetches the legend
            double angle = heading ? legend.values[5] * M_PI / 180 : 0,
                   speed = heading ? 6 : legend.values[5];
            sturnus_bird bird = {.velocity = {(float)(speed * cos(angle)), (float)(speed * sin(angle))}};
            sturnus_simulation *simulation =
                simulation_of(scene_of("boids-2d camera.mode=follow camera.zoom=6 look.ink=20 look.colour=%s",
                                       heading ? "heading" : "speed"),
                              &on_cpu, &(sturnus_flock){&bird, 1, false});
            uint8_t *pixels = picture_of(simulation, picture);
            assert_true(sturnus_last_legend(simulation, &legend));
            for (int channel = 0; round && channel < 3; channel++)
                NEAR(pixels[(20 * 41 + 20) * 4 + channel], legend.colours[5] >> (16 - 8 * channel) & 255, 2);
            free(pixels);
            sturnus_destroy(simulation);
        }
    }
}

// The span lies almost along the body in the picture, so a wing that was cut square to its span would stand
// far out from the body.
TEST(a_foreshortened_wing_stays_between_its_root_and_its_tip) {
    const float size = 200, tip_x = -60, tip_y = -25;
    double area = 0;
    for (int row = -100; row < 100; row++) {
        for (int column = -100; column < 100; column++) {
            float cover = wing_cover((float)column, (float)row, tip_x, tip_y, size, 0, 0, 0, size);
            REQUIRE(cover == 0 || (row <= 8 && (float)row >= tip_y - 3), "it covers (%d, %d)", column, row);
            area += cover;
        }
    }
    BETWEEN(area / (WING_CHORD * size * -tip_y), 0.9, 1.4);
}

int main(void) { return RUN_TESTS(); }
