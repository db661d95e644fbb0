// Our PNG encoder, against the decoder of stb.
#include "support.h"

#ifndef __clang_analyzer__
#define STB_IMAGE_IMPLEMENTATION
#endif
#define STBI_ONLY_PNG
#ifndef __clang__ // GCC 14 warns of stb's code, once it is inlined.
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <stb_image.h>

TEST(a_png_decodes_to_the_same_pixels) {
    enum { WIDTH = 321, HEIGHT = 181 };
    const sturnus_picture small = {.width = WIDTH, .height = HEIGHT};
    sturnus_simulation *simulation = simulation_of(scene_of("starling"), &on_cpu, NULL);
    uint8_t *pixels = picture_of(simulation, small);
    char *png = NULL;
    size_t size = 0;
    FILE *stream = open_memory(&png, &size);
    OK(sturnus_print_png(&small, pixels, stream, &last_error));
    assert_true(close_memory(stream, &png, &size));
    int width = 0, height = 0, channels = 0;
    uint8_t *decoded = stbi_load_from_memory((uint8_t *)png, (int)size, &width, &height, &channels, 4);
    REQUIRE(decoded && width == WIDTH && height == HEIGHT, "not a PNG of the right size");
    assert_memory_equal(decoded, pixels, (size_t)WIDTH * HEIGHT * 4);
    stbi_image_free(decoded);
    free(png);
    free(pixels);
    sturnus_destroy(simulation);
}

int main(void) { return RUN_TESTS(); }
