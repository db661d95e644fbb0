// Everything that is seen glides between steps. At a pace of 0.1, twelve frames share each step.
#include "fixtures.h"

#define BIRDS 2000
#define INTERVAL (0.1 / 30)
#define FRAMES_A_STEP 12

// Flies to a time as a film does, and returns the picture's lag.
static double fly_to(sturnus_simulation *simulation, double time) {
    OK(sturnus_step_for_pictures(simulation, sturnus_steps_until(simulation, time), &last_error));
    return time_of(simulation) - time;
}

static double degrees_between(const sturnus_pose *a, const sturnus_pose *b) {
    double cosine = 0;
    for (int i = 0; i < 4; i++) cosine += (double)a->orientation[i] * b->orientation[i];
    return acos(fmin(fabs(cosine), 1)) * 360 / M_PI;
}

// Returns the largest turn of any bird from one frame to the next, in degrees. At a pace of 1, poses snap.
static double largest_turn(double pace, uint64_t *hash) {
    static sturnus_pose poses[2][BIRDS];
    sturnus_simulation *simulation = simulation_of(
        scene_of("murmuration flock.birds=%d starling.falcon_rest=1 camera.pace=%g", BIRDS, pace), &on_cpu,
        NULL);
    double largest = 0;
    for (int frame = 0; frame < 3000; frame++) {
        double lag = fly_to(simulation, 10 + frame * INTERVAL);
        OK(sturnus_read_poses(simulation, lag, poses[frame % 2], &last_error));
        for (int id = 0; frame && id < BIRDS; id++)
            largest = fmax(largest, degrees_between(&poses[0][id], &poses[1][id]));
    }
    *hash = hash_of(simulation);
    sturnus_destroy(simulation);
    return largest;
}

TEST(a_birds_turn_in_a_step_is_spread_over_its_frames_and_the_flight_is_the_same) {
    uint64_t hashes[2];
    double snapped = largest_turn(1, &hashes[0]), glided = largest_turn(0.1, &hashes[1]);
    BETWEEN(snapped, 90, 180);
    BETWEEN(glided, 0, 1.05 * snapped / FRAMES_A_STEP);
    assert_int_equal(hashes[0], hashes[1]);
}

// The readings of one picture: the camera, and the wing tips of a bird and of the predators.
enum { PREDATORS = 3, READINGS = 4 + 2 * (1 + PREDATORS) };

static void read_picture(sturnus_simulation *simulation, double lag, double readings[READINGS]) {
    const sturnus_picture picture = {.width = 32, .height = 18, .lag = lag};
    sturnus_layers layers = sturnus_layers_of(simulation, &picture);
    float *sprites = zeroed(layers.sprite_bytes, 1);
    uint8_t *backdrop = zeroed(layers.backdrop_bytes, 1);
    OK(sturnus_draw_layers(simulation, &picture, sprites, backdrop, &last_error));
    const View *view = &simulation->drawing->view;
    *readings++ = view->forward[0];
    *readings++ = view->focal;
    *readings++ = view->ink;
    *readings++ = view->clouds;
    for (uint32_t i = 0; i <= PREDATORS; i++) {
        const float *sprite = sprites + (i ? first_predator_sprite(1) + (i - 1) * WIDEST_LANES : 0);
        *readings++ = sprite[(size_t)SPRITE_X * layers.sprite_stride];
        *readings++ = sprite[(size_t)(SPRITE_LEFT + 1) * layers.sprite_stride];
    }
    free(sprites);
    free(backdrop);
}

// A reading that snaps makes its whole change over a step in one frame.
static void check_gliding(const char *settings, int first, int end) {
    sturnus_simulation *simulation = simulation_of(
        scene_of("murmuration flock.birds=1 camera.pace=0.1 look.wingbeat=0 predator.a.hunts=false "
                 "keyframe.a.time=20 keyframe.a.predator.a.position=50,0,0 %s",
                 settings),
        &on_cpu, NULL);
    double readings[2][READINGS], largest[READINGS] = {0}, in_step[READINGS] = {0}, most[READINGS] = {0};
    for (int frame = 0; frame < 100 * FRAMES_A_STEP; frame++) {
        read_picture(simulation, fly_to(simulation, 6 + frame * INTERVAL), readings[frame % 2]);
        for (int i = first; frame && i < end; i++) {
            double change = fabs(readings[0][i] - readings[1][i]);
            largest[i] = fmax(largest[i], change);
            in_step[i] = frame % FRAMES_A_STEP == 1 ? change : in_step[i] + change;
            most[i] = fmax(most[i], in_step[i]);
        }
    }
    for (int i = first; i < end; i++)
        REQUIRE(most[i] > 0 && largest[i] < 0.2 * most[i],
                "reading %d moves by %g in a frame, and %g in a step", i, largest[i], most[i]);
    sturnus_destroy(simulation);
}

TEST(keyframed_values_glide) {
    check_gliding("keyframe.a.camera.fill=0.3 keyframe.a.look.ink=3 keyframe.a.look.clouds=1", 0, 4);
}

TEST(the_sprites_of_birds_and_predators_glide) {
    check_gliding("camera.position=0,-100,600 camera.field_of_view=60", 4, READINGS);
}

// Boids store no acceleration to steady it by.
TEST(the_ride_camera_glides) {
    check_gliding(
        "flock.model=boids world.size=12 flock.birds=100 flock.dt=0.04 camera.mode=ride camera.pace=0.1", 0,
        1);
}

TEST(a_keyframed_obstacle_glides_and_drawing_leaves_it_where_the_step_needs_it) {
    const char *const scene = "starling flock.birds=200 camera.position=0,0,100 obstacle.a.radius=10 "
                              "keyframe.a.time=0.4 keyframe.a.obstacle.a.centre=60,0,0";
    sturnus_simulation *simulation = simulation_of(scene_of("%s", scene), &on_cpu, NULL);
    for (int frame = 0; frame < 24; frame++) {
        double time = 0.1 + frame * INTERVAL, t = time / 0.4;
        sturnus_picture picture = {.width = 320, .height = 90, .lag = fly_to(simulation, time)};
        uint8_t *pixels = picture_of(simulation, picture);
        char centre[40];
        snprintf(centre, sizeof centre, "%.9g 0 0", 60 * t * t * (3 - 2 * t));
        // The same picture, with the obstacle simply standing at the frame's place.
        sturnus_simulation *copy = NULL;
        OK(sturnus_copy(simulation, &on_cpu, &copy, &last_error));
        OK(sturnus_set_many(copy, (const char *[]){"obstacle.a.centre", "keyframe.a.obstacle.a.centre"},
                            (const char *[]){centre, centre}, 2, &last_error));
        uint8_t *expected = picture_of(copy, picture);
        for (size_t i = 0; i < (size_t)4 * 320 * 90; i++) NEAR(pixels[i], expected[i], 1);
        free(pixels);
        free(expected);
        sturnus_destroy(copy);
    }
    assert_int_equal(hash_of(simulation),
                     hash_after(scene_of("%s", scene), &on_cpu, NULL, simulation->params.step));
    sturnus_destroy(simulation);
}

int main(void) { return RUN_TESTS(); }
