// What a picture shows besides the birds: their reflection, and obstacles.
#include "support.h"

TEST(the_reflection_darkens_only_the_water_beneath_the_flock) {
    const sturnus_picture picture = {.width = 640, .height = 400};
    uint64_t chance = 28;
    uint8_t *pixels[2];
    sturnus_flock flock = random_flock(&chance, 20000, 3, 30, 1);
    for (int reflects = 0; reflects < 2; reflects++) {
        // The camera is level, 40 m below the flock, which lies to the right.
        sturnus_simulation *simulation =
            simulation_of(scene_of("starling starling.falcons=0 camera.position=-60,-40,300 "
                                   "camera.target=-60,-40,0 look.reflection=%d",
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
    NEAR(y / lost, 0.4 * focal * 40 / 300, 5);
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

int main(void) { return RUN_TESTS(); }
