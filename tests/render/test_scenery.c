// What a picture shows besides the birds: the light, the marsh, their reflection, and obstacles.
#include "support.h"

TEST(the_reflection_darkens_only_the_water_beneath_the_flock) {
    const sturnus_picture picture = {.width = 640, .height = 400};
    uint64_t chance = 28;
    uint8_t *pixels[2];
    sturnus_flock flock = random_flock(&chance, 20000, 3, 30, 1);
    for (int reflects = 0; reflects < 2; reflects++) {
        // The camera is level, 2 m above the water and 40 m below the flock, which lies to the right.
        sturnus_simulation *simulation =
            simulation_of(scene_of("starling starling.falcons=0 camera.position=-60,-40,300 "
                                   "camera.target=-60,-40,0 world.ground=-42 look.reflection=%d",
                                   reflects),
                          &on_cpu, &flock);
        free(picture_of(simulation, picture)); // Nothing of one picture may be left in the next.
        pixels[reflects] = picture_of(simulation, picture);
        sturnus_destroy(simulation);
    }
    double lost = 0, x = 0, y = 0, focal = 200 / tan(17.5 * M_PI / 180);
    for (int row = 0; row < 400; row++) {
        for (int column = 0; column < 640; column++) {
            int change = pixels[0][4 * (row * 640 + column)] - pixels[1][4 * (row * 640 + column)];
            assert_true(change >= 0 && (row >= 200 || change == 0));
            lost += change;
            x += change * (column - 320);
            y += change * (row - 200);
        }
    }
    BETWEEN(lost / (0.4 * pow(focal * 30 / 300, 2)), 25, 200); // This is the mean over its expected area.
    NEAR(x / lost, focal * 60 / 300, 5);
    NEAR(y / lost, focal * (2 + 0.4 * 42) / 300, 5);
    free(pixels[0]);
    free(pixels[1]);
    sturnus_flock_free(&flock);
}

TEST(an_obstacle_is_drawn_and_hides_the_birds_behind_it) {
    const sturnus_picture picture = {.width = 160, .height = 90};
    static const float places[][3] = {
        {0, 0, -20}, {0, 500, 0}, {0, 0, 20}, {0, 500, 0}}; // behind, away, in front, away
    uint8_t *pixels[4];
    for (int i = 0; i < 4; i++) {
        sturnus_bird bird = {{places[i][0], places[i][1], places[i][2]}, {5, 0, 0}};
        sturnus_simulation *simulation = simulation_of(
            scene_of("boids camera.elevation=0 look.wingspan=4 %s", i < 3 ? "obstacle.a.radius=10" : ""),
            &on_cpu, &(sturnus_flock){&bird, 1, false});
        pixels[i] = picture_of(simulation, picture);
        sturnus_destroy(simulation);
    }
    size_t size = (size_t)picture.width * picture.height * 4;
    assert_memory_equal(pixels[0], pixels[1], size);
    assert_true(memcmp(pixels[2], pixels[1], size) != 0 && memcmp(pixels[3], pixels[1], size) != 0);
    for (int i = 0; i < 4; i++) free(pixels[i]);
}

enum { WIDTH = 320, HEIGHT = 180, BYTES = 4 * WIDTH * HEIGHT };
static const sturnus_picture small = {.width = WIDTH, .height = HEIGHT};

// Returns a marsh with one bird, whose ground is at y = 0 and whose reed bed is 20 m in radius.
static sturnus_simulation *marsh_with(const char *settings, float x, float y, float z) {
    sturnus_bird bird = {{x, y, z}, {5, 0, 0}};
    return simulation_of(scene_of("starling starling.falcons=0 starling.roost_height=40 world.ground=0 "
                                  "landing.start=1000 landing.radius=20 %s",
                                  settings),
                         &on_cpu, &(sturnus_flock){&bird, 1, false});
}

// The bird is out of sight.
static uint8_t *empty_marsh(const char *settings, uint32_t steps) {
    sturnus_simulation *simulation = marsh_with(settings, 0, 50, 5000);
    OK(sturnus_step(simulation, steps, &last_error));
    uint8_t *pixels = picture_of(simulation, small);
    sturnus_destroy(simulation);
    return pixels;
}

static double mean_of_rows(const uint8_t *pixels, int first, int end) {
    double sum = 0;
    for (int i = 4 * WIDTH * first; i < 4 * WIDTH * end; i++) sum += i % 4 == 3 ? 0 : pixels[i];
    return sum / (3.0 * WIDTH * (end - first));
}

static double mean_change(const uint8_t *a, const uint8_t *b, int first, int end) {
    double sum = 0;
    for (int i = 4 * WIDTH * first; i < 4 * WIDTH * end; i++) sum += abs(a[i] - b[i]);
    return sum / (3.0 * WIDTH * (end - first));
}

static double brightness_with(sturnus_simulation *simulation, const char *key, double value) {
    char text[32];
    snprintf(text, sizeof text, "%g", value);
    OK(sturnus_set(simulation, key, text, &last_error));
    uint8_t *pixels = picture_of(simulation, (sturnus_picture){.width = WIDTH, .height = 40});
    double mean = mean_of_rows(pixels, 0, 40);
    free(pixels);
    return mean;
}

#define WATCHER "camera.position=0,2,200 camera.target=0,2,0 "

TEST(the_light_fades_steadily_as_the_sun_sinks) {
    static const char *const skies[] = {WATCHER "look.sky=dusk", WATCHER "look.sky=dawn",
                                        WATCHER "look.sky=overcast"};
    for (size_t sky = 0; sky < COUNT_OF(skies); sky++) {
        sturnus_simulation *simulation = marsh_with(skies[sky], 0, 50, 5000);
        double first = brightness_with(simulation, "look.sun", 2), last = first;
        for (int tenths = 19; tenths >= -100; tenths--) {
            double now = brightness_with(simulation, "look.sun", 0.1 * tenths);
            BETWEEN(last - now, 0, 2.5); // In levels of 255.
            last = now;
        }
        BETWEEN(last / first, 0.1, 0.3);
        sturnus_destroy(simulation);
    }
}

TEST(a_stop_of_exposure_halves_the_light) {
    sturnus_simulation *simulation = marsh_with(WATCHER, 0, 50, 5000);
    double usual = brightness_with(simulation, "look.exposure", 0);
    NEAR(pow(brightness_with(simulation, "look.exposure", -1) / usual, 2.2), 0.5, 0.02);
    BETWEEN(brightness_with(simulation, "look.exposure", 1) / usual, 1.05, pow(2, 1 / 2.2));
    sturnus_destroy(simulation);
}

TEST(a_dark_sky_has_no_step_of_more_than_one_level) {
    uint8_t *pixels =
        empty_marsh("camera.position=0,2,200 camera.target=0,50,0 camera.field_of_view=8 look.sun=-9", 0);
    for (int i = 4 * WIDTH; i < BYTES; i++) BETWEEN(pixels[i] - pixels[i - 4 * WIDTH], -1, 1);
    free(pixels);
}

TEST(the_water_moves_smoothly_and_repeats_while_the_land_stands_still) {
    static const uint32_t steps[] = {0, 1, 25, 250}; // Each is 0.04 s.
    uint8_t *pixels[COUNT_OF(steps)];
    for (size_t i = 0; i < COUNT_OF(steps); i++) pixels[i] = empty_marsh(WATCHER "look.clouds=0", steps[i]);
    double in_a_second = mean_change(pixels[0], pixels[2], 110, HEIGHT);
    BETWEEN(in_a_second, 3, 20);
    BETWEEN(mean_change(pixels[0], pixels[1], 110, HEIGHT) / in_a_second, 0.02, 0.2);
    BETWEEN(mean_change(pixels[0], pixels[3], 110, HEIGHT) / in_a_second, 0, 0.02);
    BETWEEN(mean_change(pixels[0], pixels[2], 70, HEIGHT / 2), 0, 0.02);
    for (size_t i = 0; i < COUNT_OF(steps); i++) free(pixels[i]);
}

TEST(trees_shift_against_the_sky_when_the_camera_moves) {
    uint8_t *here = empty_marsh(WATCHER, 0),
            *there = empty_marsh("camera.position=30,2,200 camera.target=30,2,0", 0);
    NEAR(mean_change(here, there, 0, 60), 0, 0);
    BETWEEN(mean_change(here, there, 78, 86), 5, 100);
    free(here);
    free(there);
}

TEST(the_reed_bed_stands_on_the_ground_at_its_height) {
    // The near edge of the bed is about 42 m from the camera, which is level with its middle.
    uint8_t *pixels = empty_marsh(
        "camera.position=0,1.25,78 camera.target=0,1.25,0 camera.field_of_view=10 look.sky=day", 0);
    double per_metre = HEIGHT / 2.0 / tan(5 * M_PI / 180) / 42;
    int stems = (int)(HEIGHT / 2.0 - 0.3 * per_metre), mirrored = (int)(HEIGHT / 2.0 + 2.5 * per_metre);
    BETWEEN(mean_of_rows(pixels, stems, stems + 1), 40, 110);
    BETWEEN(mean_of_rows(pixels, mirrored, mirrored + 1), 40, 110);
    BETWEEN(mean_of_rows(pixels, 0, 1), 200, 255);
    free(pixels);
}

TEST(reeds_that_are_close_stand_whole_against_the_sky) {
    uint8_t *pixels =
        empty_marsh("camera.position=0,1.7,33 camera.target=0,5,0 look.sky=day look.clouds=0", 0);
    // No row above the horizon, which is at row 118, is much darker than the one above it.
    for (int row = 1; row < 105; row++)
        BETWEEN(mean_of_rows(pixels, row - 1, row) - mean_of_rows(pixels, row, row + 1), -6, 6);
    int reeds = 0;
    for (int column = 0; column < WIDTH; column++) reeds += pixels[4 * (70 * WIDTH + column) + 2] < 150;
    BETWEEN(reeds, 0.03 * WIDTH, 0.7 * WIDTH);
    free(pixels);
}

TEST(the_marsh_is_light_from_above_and_has_no_dark_outlines) {
    uint8_t *pixels = empty_marsh("camera.position=0,325,100 camera.target=0,0,0 look.sun=1", 0);
    int dark = 0;
    for (int i = 0; i < BYTES; i += 4) dark += pixels[i] + pixels[i + 1] + pixels[i + 2] < 3 * 85;
    BETWEEN(dark, 0, 0.002 * WIDTH * HEIGHT);
    free(pixels);
}

static bool bird_shows(const char *camera, float x, float y, float z) {
    uint8_t *without = empty_marsh(camera, 0);
    sturnus_simulation *simulation = marsh_with(camera, x, y, z);
    uint8_t *with = picture_of(simulation, small);
    bool shows = memcmp(with, without, BYTES) != 0;
    free(with);
    free(without);
    sturnus_destroy(simulation);
    return shows;
}

TEST(a_bird_in_the_reeds_or_behind_them_is_hidden) {
    const char *low = "camera.position=0,2,70 camera.target=0,2,0 look.plumage=ff0000 look.reflection=0",
               *high = "camera.position=0,50,50 look.plumage=ff0000 look.reflection=0";
    assert_true(bird_shows(low, 0, 3, 0) && bird_shows(high, 0, 3, 0));
    assert_true(!bird_shows(low, 0, 1.5F, 0) && !bird_shows(high, 0, 1.5F, 0));
    assert_true(!bird_shows(low, 0, 1.5F, -40) && bird_shows(low, 0, 1.5F, 55));
}

TEST(a_far_flock_takes_some_of_the_skys_colour) {
    int darkest[2] = {255, 255};
    for (int far = 0; far < 2; far++) {
        sturnus_simulation *simulation =
            marsh_with(far ? "camera.position=0,900,2000 camera.target=0,1000,0 look.wingspan=200 look.ink=20"
                           : "camera.position=0,999,20 camera.target=0,1000,0 look.wingspan=2 look.ink=20",
                       0, 1000, 0);
        uint8_t *pixels = picture_of(simulation, small);
        for (int i = 2; i < BYTES * 6 / 10; i += 4)
            darkest[far] = pixels[i] < darkest[far] ? pixels[i] : darkest[far];
        free(pixels);
        sturnus_destroy(simulation);
    }
    BETWEEN(darkest[1] - darkest[0], 20, 60);
}

int main(void) { return RUN_TESTS(); }
