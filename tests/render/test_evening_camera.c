// The cameras of an evening, and the fading in of those that arrive.
#include "fixtures.h"

// Flies to a time, and draws it.
static uint8_t *picture_at(sturnus_simulation *simulation, double time, sturnus_picture picture) {
    OK(sturnus_step_for_pictures(simulation, sturnus_steps_until(simulation, time), &last_error));
    picture.lag = time_of(simulation) - time;
    return picture_of(simulation, picture);
}

// Returns the share of the birds in the air that a picture of this shape leaves out.
static double share_out_of_view(sturnus_simulation *simulation, uint32_t width, uint32_t height) {
    sturnus_flock flock = birds_of(simulation);
    size_t all = flock.count;
    flock.count = 0;
    for (size_t id = 0; id < all; id++)
        if (length_squared(VECTOR_AT(flock.birds[id].velocity)) > 0)
            flock.birds[flock.count++] = flock.birds[id];
    double share = (double)birds_out_of_view(simulation, width, height, &flock) / (double)all;
    sturnus_flock_free(&flock);
    return share;
}

static void watch_evening(const char *settings, uint32_t width, uint32_t height) {
    sturnus_simulation *simulation = simulation_of(scene_of("evening %s", settings), &on_cpu, NULL);
    const View *view = &simulation->drawing->view;
    double landing = simulation->scene->landing.start, missed = 0, moments = 0;
    double way = norm(triple(simulation->scene->landing.centre)) / cruising_speed(simulation->scene);
    View first = {0}, last = {0}, settled = {0};
    for (int moment = 0; moment <= 300; moment++) {
        double time = 0.4 * moment, share = share_out_of_view(simulation, width, height);
        if (!moment) first = last = *view;
        NEAR(gap_between(view->eye, first.eye), 0, 0);
        BETWEEN(view->eye[1] - ground_of(simulation->scene), 2, 20);
        BETWEEN(view->focal / first.focal, 0.6, 1.01);
        NEAR(log((double)view->focal / last.focal), 0, 0.05 * 0.4);
        // The horizon stays low in the picture.
        BETWEEN(0.5 - view->forward[1] / view->up[1] * view->focal / height, 0.03, 0.3);
        if (time < 5) NEAR(gap_between(view->forward, first.forward), 0, 1e-3);
        if (time > landing - 20) missed += share, moments++;
        if (time < landing + 8.5 + way) settled = *view;
        NEAR(gap_between(view->forward, settled.forward), 0, 0);
        NEAR(view->focal, settled.focal, 0);
        last = *view;
        OK(sturnus_step(simulation, 10, &last_error));
    }
    assert_int_equal(simulation->params.birds, 0);
    BETWEEN(missed / moments, 0, 0.03);
    sturnus_destroy(simulation);
}

TEST(the_tripod_waits_for_the_flock_follows_it_and_rests_through_the_landing) {
    watch_evening("flock.birds=2000", 16, 9);
    watch_evening("flock.birds=2000 flock.seed=2", 9, 16);
    watch_evening("flock.birds=10000 landing.centre=40,0,-20", 16, 9);
}

// Returns where a point is in the last picture, as shares of its width and height from the middle.
static Triple place_in_picture(const View *view, const float point[3]) {
    Triple offset = add(triple(point), -1, triple(view->eye));
    double depth = dot(offset, triple(view->forward)) / view->focal;
    assert_true(depth > 0);
    return triple((float[]){(float)(dot(offset, triple(view->right)) / depth / view->width),
                            (float)(dot(offset, triple(view->up)) / depth / view->height), 0});
}

TEST(the_tripod_stands_on_the_ground_and_follows_the_birds_to_a_far_or_a_deep_bed) {
    static const char *const stories[] = {
        "landing.centre=300,0,0", "landing.centre=0,0,150", "waypoint.a.time=60 waypoint.a.position=300,20,0",
        "world.ground=-60",       "world.ground=-150",      "camera.mode=fixed landing.centre=100,0,0"};
    for (size_t i = 0; i < COUNT_OF(stories); i++) {
        sturnus_simulation *simulation =
            simulation_of(scene_of("evening flock.birds=1000 %s", stories[i]), &on_cpu, NULL);
        const View *view = &simulation->drawing->view;
        double missed = 0;
        View last = {0};
        for (int second = 0; second <= 120; second++) {
            double share = share_out_of_view(simulation, 16, 9);
            if (!second) last = *view;
            if (second > 60) missed += share / 60;
            NEAR(gap_between(view->eye, last.eye), 0, 0);
            NEAR(log((double)view->focal / last.focal), 0, 0.05);
            last = *view;
            OK(sturnus_step(simulation, 25, &last_error));
        }
        float bed[3], radius = 0;
        landing_site(simulation->scene, bed, &radius);
        BETWEEN(missed, 0, 0.03);
        BETWEEN(view->eye[1] - bed[1], 2, 5);
        BETWEEN(sturnus_last_camera(simulation).field_of_view, 10, 45);
        NEAR(place_in_picture(view, bed).x, 0, 0.35);
        BETWEEN(place_in_picture(view, bed).y, -0.45, -0.2);
        sturnus_destroy(simulation);
    }
}

TEST(an_evening_with_the_default_camera_is_framed_closely) {
    sturnus_simulation *simulation = simulation_of(
        scene_of("boids flock.model=starling flock.birds=5000 landing.start=60 landing.duration=40"), &on_cpu,
        NULL);
    free(picture_at(simulation, 0, (sturnus_picture){.width = 16, .height = 9}));
    const View *view = &simulation->drawing->view;
    float tip[3] = {model_of(simulation->scene).initial(simulation->scene).half_size[0], 0, 0};
    BETWEEN(2 * place_in_picture(view, tip).x, 0.33, 0.9);
    BETWEEN(view->eye[1] - ground_of(simulation->scene), 2, 15);
    sturnus_destroy(simulation);
}

TEST(every_camera_stays_above_the_ground_and_sees_an_empty_sky_before_and_after) {
    static const char *const modes[] = {"ground camera.fill=0", "follow", "fixed", "ride camera.bird=299",
                                        "ride camera.bird=0 look.motion_blur=1"};
    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        sturnus_simulation *simulation =
            simulation_of(scene_of("murmuration flock.birds=300 starling.falcons=0 party.a.share=1 "
                                   "party.a.time=20 landing.start=60 landing.duration=30 camera.mode=%s",
                                   modes[i]),
                          &on_cpu, NULL);
        const View *view = &simulation->drawing->view;
        for (int time = 0; time <= 120; time += 4) {
            uint8_t *pixels = picture_at(simulation, time,
                                         (sturnus_picture){.width = 32, .height = 18, .transparent = true});
            NEAR(norm(triple(view->forward)), 1, 1e-4);
            BETWEEN(view->eye[1] - ground_of(simulation->scene), 0, 100);
            if (time == 0 || time == 120) {
                assert_int_equal(simulation->params.birds, 0);
                BETWEEN(norm(triple(view->eye)), 15, 1000);
                for (int pixel = 0; pixel < 32 * 18; pixel++) assert_int_equal(pixels[4 * pixel + 3], 0);
            }
            free(pixels);
        }
        sturnus_destroy(simulation);
    }
}

// Returns the largest gain of ink from one frame to the next, as a share of the most in any frame.
static double largest_gain(const char *settings) {
    sturnus_simulation *simulation = simulation_of(
        scene_of(
            "murmuration flock.birds=500 starling.falcons=0 camera.position=0,900,1 camera.field_of_view=40 "
            "look.wingspan=3 look.wingbeat=0 party.a.share=1 %s",
            settings),
        &on_cpu, NULL);
    double last = 0, most = 0, gain = 0;
    for (int frame = 0; frame < 180; frame++) {
        uint8_t *pixels = picture_at(simulation, 0.1 * frame,
                                     (sturnus_picture){.width = 200, .height = 200, .transparent = true});
        double ink = 0;
        for (int pixel = 0; pixel < 200 * 200; pixel++) ink += pixels[4 * pixel + 3];
        gain = fmax(gain, ink - last);
        most = fmax(most, last = ink);
        free(pixels);
    }
    sturnus_destroy(simulation);
    return gain / most;
}

TEST(a_party_that_starts_in_view_fades_in) { BETWEEN(largest_gain("party.a.time=17"), 0, 0.2); }

TEST(so_does_a_falcon) { BETWEEN(largest_gain("party.a.time=100 stoop.a.time=15"), 0, 0.2); }

int main(void) { return RUN_TESTS(); }
