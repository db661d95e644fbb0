// Films as a caller of the library makes them. test_film.sh tries the rest through the program.
#include "base/files.h"
#include "base/image.h"
#include "io/yuv.h"
#include "support.h"

#include <unistd.h>

static const sturnus_picture picture = {.width = 32, .height = 18};
#define FRAME_BYTES ((size_t)32 * 18 * 4)

TEST(a_folder_gets_the_very_pixels_under_each_frames_number) {
    char folder[SCRATCH_NAME], path[64];
    name_scratch(folder);
    sturnus_film *film = NULL;
    uint8_t *pixels = NULL, read[FRAME_BYTES];
    OK(sturnus_film_begin(folder, &picture, 30, 5, 25, 0, &film, &last_error));
    for (uint32_t frame = 5; frame < 25; frame++) {
        OK(sturnus_film_pixels(film, &pixels, NULL));
        for (size_t i = 0; i < FRAME_BYTES; i++) pixels[i] = i % 4 == 3 ? 255 : (uint8_t)(i * frame);
        sturnus_film_submit(film, frame);
    }
    OK(sturnus_film_finish(film, &last_error));

    REFUSED(sturnus_film_begin(folder, &picture, 30, 0, 9, 0, &film, &last_error), "already exists");
    assert_null(film);
    OK(sturnus_film_begin(folder, &picture, 30, 0, 9, STURNUS_FILM_CONTINUE, &film, &last_error));
    assert_true(sturnus_film_needs(film, 4) && !sturnus_film_needs(film, 5));
    sturnus_film_abandon(film);
    for (uint32_t frame = 5; frame < 25; frame++) {
        snprintf(path, sizeof path, "%s/frame_%06u.png", folder, frame);
        OK(read_image_to_fill(path, picture.width, picture.height, read, &last_error));
        for (size_t i = 0; i < FRAME_BYTES; i++)
            assert_int_equal(read[i], i % 4 == 3 ? 255 : (uint8_t)(i * frame));
        remove(path);
    }
    assert_int_equal(rmdir(folder), 0);
}

// The coefficients are those that are commonly tabulated for BT.709, to four places.
TEST(yuv_frames_follow_bt709_and_double_an_odd_edge) {
    static const double matrix[3][4] = {
        {0.1826, 0.6142, 0.0620, 16}, {-0.1006, -0.3386, 0.4392, 128}, {0.4392, -0.3989, -0.0403, 128}};
    uint64_t chance = 709;
    for (int trial = 0; trial < 30; trial++) {
        uint32_t width = 1 + one_of(&chance, 70), height = 1 + one_of(&chance, 6);
        uint8_t *pixels = zeroed((size_t)width * height, 4), *planes = zeroed(yuv_bytes(width, height), 1);
        for (size_t i = 0; i < (size_t)width * height * 4; i++) pixels[i] = (uint8_t)one_of(&chance, 256);
        convert_to_yuv((const void *)pixels, width, height, planes);
        const uint8_t *sample = planes;
        for (int plane = 0; plane < 3; plane++) {
            uint32_t side = plane ? 2 : 1, across = even_side(width) / side;
            for (uint32_t i = 0; i < across * even_side(height) / side; i++) {
                double expected = matrix[plane][3];
                for (uint32_t k = 0; k < 3 * side * side; k++) {
                    size_t x = min_u32(i % across * side + k / 3 % side, width - 1),
                           y = min_u32(i / across * side + k / 3 / side, height - 1);
                    expected += matrix[plane][k % 3] * pixels[(y * width + x) * 4 + k % 3] / (side * side);
                }
                NEAR(*sample++, expected, 0.54);
            }
        }
        free(pixels);
        free(planes);
    }
}

TEST(an_impossible_film_is_refused) {
    sturnus_film *film = NULL;
    REFUSED(sturnus_film_begin("a.mp4", &(sturnus_picture){0}, 30, 0, 1, 0, &film, &last_error), "each side");
    REFUSED(sturnus_film_begin("a.mp4", &picture, NAN, 0, 1, 0, &film, &last_error), "frames a second");
    assert_false(path_exists("a.mp4"));
}

int main(void) { return RUN_TESTS(); }
