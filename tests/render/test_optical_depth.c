// Birds that are very faint, or very many to a pixel. Takes an OpenCL device, to use in place of the CPU
// backend.
#include "fixtures.h"

typedef struct {
    double depth;     // per unit of ink, in square picture heights
    double colour[3]; // the mean, from 0 to 255
} Ink;

static Ink ink_of(const char *keys, uint32_t side, double shutter) {
    sturnus_scene *scene = scene_of(FROM_AFAR "%s", keys);
    double per_pixel = 1 / (number_of(scene, "look.ink") * side * side);
    sturnus_simulation *simulation = simulation_from(scene, flock_at(100000, 0, 200));
    uint8_t *pixels =
        picture_of(simulation,
                   (sturnus_picture){.width = side, .height = side, .shutter = shutter, .transparent = true});
    Ink ink = {0};
    for (size_t i = 0; i < (size_t)side * side; i++) {
        double depth = -log(1 - pixels[4 * i + 3] / 255.0) * per_pixel;
        ink.depth += depth;
        for (size_t channel = 0; channel < 3; channel++)
            ink.colour[channel] += depth * pixels[4 * i + channel];
    }
    for (size_t channel = 0; channel < 3; channel++) ink.colour[channel] /= ink.depth;
    free(pixels);
    sturnus_destroy(simulation);
    return ink;
}

TEST(far_birds_keep_their_optical_depth_in_a_small_picture_with_thin_ink_and_blur) {
    double depth = ink_of("look.ink=4", 720, 0).depth;
    NEAR(ink_of("look.ink=4", 40, 0).depth / depth, 1, 0.02);
    NEAR(ink_of("look.ink=1", 160, 0.016).depth / depth, 1, 0.02);
    NEAR(ink_of("look.ink=1", 16, 0.016).depth / depth, 1, 0.05);
}

TEST(far_birds_keep_their_tint) {
    Ink large = ink_of("look.colour=speed look.ink=20", 720, 0),
        small = ink_of("look.colour=speed look.ink=20", 40, 0.016);
    for (size_t channel = 0; channel < 3; channel++) NEAR(small.colour[channel], large.colour[channel], 2);
}

// Returns how much the reflection darkens the green of the whole picture. The flock is so high that its
// reflection falls on open water.
static double reflection_in(uint32_t side) {
    sturnus_simulation *simulation =
        simulation_from(scene_of(FROM_AFAR "look.ink=20"), flock_at(50000, 0, 500));
    double sums[2] = {0};
    for (int shown = 0; shown < 2; shown++) {
        OK(sturnus_set(simulation, "look.reflection", shown ? "1" : "0", &last_error));
        uint8_t *pixels = picture_of(simulation, (sturnus_picture){.width = side, .height = side});
        for (size_t i = 0; i < (size_t)side * side; i++) sums[shown] += pixels[4 * i + 1];
        free(pixels);
    }
    sturnus_destroy(simulation);
    return (sums[0] - sums[1]) / (side * side);
}

TEST(far_birds_keep_their_reflection) { BETWEEN(reflection_in(64) / reflection_in(512), 0.85, 1.15); }

TEST(a_pixel_under_too_many_birds_to_sum_is_opaque_plumage) {
    sturnus_simulation *simulation =
        simulation_from(scene_of("boids camera.position=0,0,4 look.wingspan=1 look.ink=20 look.colour=speed "
                                 "look.plumage=102030"),
                        flock_at(60000, 0, 0));
    uint8_t *pixels =
        picture_of(simulation, (sturnus_picture){.width = 41, .height = 41, .transparent = true});
    assert_memory_equal(pixels + (size_t)4 * (20 * 41 + 20), ((uint8_t[]){0x10, 0x20, 0x30, 255}), 4);
    free(pixels);
    sturnus_destroy(simulation);
}

int main(int count, char **words) {
    choose_device(count, words);
    return RUN_TESTS();
}
