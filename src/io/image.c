// See image.h; the work is stb's.
#include "io/image.h"
#include "base/files.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_IMAGE_FILE ((size_t)256 << 20)

#ifndef __clang_analyzer__
#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_RESIZE_IMPLEMENTATION
#define STB_IMAGE_STATIC
#define STB_IMAGE_RESIZE_STATIC
#endif
#define STBI_ONLY_PNG
#define STBI_ONLY_JPEG
#define STBI_ONLY_BMP
#define STBI_NO_STDIO
#define STBI_NO_SIMD // so that a JPEG decodes alike on every processor
#define STBI_MAX_DIMENSIONS 16384
#include <stb_image.h>
#if __has_include(<stb_image_resize2.h>)
#include <stb_image_resize2.h>
#define RESIZE(...) stbir_resize_uint8_linear(__VA_ARGS__, STBIR_4CHANNEL)
#else
#include <stb_image_resize.h>
#define RESIZE(...) stbir_resize_uint8(__VA_ARGS__, 4)
#endif

sturnus_status read_image(const char *path, uint32_t width, uint32_t height, uint8_t *pixels,
                          sturnus_error *error) {
    char *bytes = NULL;
    size_t size = 0;
    TRY(read_whole_file(path, LARGEST_IMAGE_FILE, NULL, &bytes, &size, error));
    int wide = 0, tall = 0, channels = 0;
    uint8_t *image = stbi_load_from_memory((uint8_t *)bytes, (int)size, &wide, &tall, &channels, 4);
    free(bytes);
    if (!image)
        return BAD_INPUT(
            error,
            "cannot read the picture '%s' (%s); save it as a PNG or JPEG of at most 16384 pixels a side",
            path, stbi_failure_reason());
    double scale = fmin((double)wide / width, (double)tall / height);
    int kept_wide = (int)fmax(round(width * scale), 1), kept_tall = (int)fmax(round(height * scale), 1);
    const uint8_t *corner =
        image + ((size_t)(tall - kept_tall) / 2 * (size_t)wide + (size_t)(wide - kept_wide) / 2) * 4;
    bool done = true;
    if (kept_wide == (int)width &&
        kept_tall == (int)height) // resampling would soften footage that fits already
        for (size_t row = 0; row < height; row++)
            memcpy(pixels + row * width * 4, corner + row * (size_t)wide * 4, (size_t)width * 4);
    else
        done = RESIZE(corner, kept_wide, kept_tall, 4 * wide, pixels, (int)width, (int)height, 0);
    stbi_image_free(image);
    return done ? STURNUS_OK : OUT_OF_MEMORY(error);
}

sturnus_status check_picture(const sturnus_picture *picture, sturnus_error *error) {
    if (picture->width - 1 < STURNUS_LARGEST_PICTURE && picture->height - 1 < STURNUS_LARGEST_PICTURE)
        return STURNUS_OK;
    return BAD_INPUT(error, "a picture of %ux%u cannot be drawn; each side takes 1 to %u pixels",
                     picture->width, picture->height, STURNUS_LARGEST_PICTURE);
}
