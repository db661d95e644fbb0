// See image.h. It uses stb_image.
#include "base/image.h"
#include "base/files.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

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
#define STBI_NO_SIMD // A JPEG must decode alike on every processor.
#define STBI_MAX_DIMENSIONS 16384
#include <stb_image.h>
#if __has_include(<stb_image_resize2.h>)
#include <stb_image_resize2.h>
#define RESIZE(...) stbir_resize_uint8_linear(__VA_ARGS__, STBIR_4CHANNEL)
#else
#include <stb_image_resize.h>
#define RESIZE(...) stbir_resize_uint8(__VA_ARGS__, 4)
#endif

Bytes slice_of(Bytes bytes, size_t start, size_t size) {
    return size && start <= bytes.size && size <= bytes.size - start ? (Bytes){bytes.at + start, size}
                                                                     : (Bytes){0};
}

bool starts_with(Bytes bytes, const char *start, size_t size) {
    return bytes.at && bytes.size >= size && memcmp(bytes.at, start, size) == 0;
}

uint32_t number_in(Bytes bytes, size_t at, size_t size, bool big_endian) {
    Bytes part = slice_of(bytes, at, size);
    uint32_t number = 0;
    for (size_t i = 0; i < part.size; i++) number = number << 8 | part.at[big_endian ? i : size - 1 - i];
    return number;
}

Bytes png_chunk(Bytes file, const char *type) {
    if (!starts_with(file, "\x89PNG", 4)) return (Bytes){0};
    for (size_t at = 8; at < file.size; at += 12 + (size_t)number_in(file, at, 4, true))
        if (starts_with(slice_of(file, at + 4, 4), type, 4))
            return slice_of(file, at + 8, number_in(file, at, 4, true));
    return (Bytes){0};
}

Bytes next_jpeg_segment(Bytes file, size_t *at) {
    size_t start = *at ? *at : 2;
    while (number_in(file, start, 2, true) == 0xffff) start++;
    size_t marker = number_in(file, start, 2, true), size = number_in(file, start + 2, 2, true);
    bool ended = !starts_with(file, "\xff\xd8", 2) || marker < 0xff00 || marker == 0xffda;
    *at = ended ? file.size : start + 2 + size;
    return ended ? (Bytes){0} : slice_of(file, start + 4, size - 2);
}

// Returns a picture's Exif orientation tag, from 1 to 8.
static unsigned orientation_of(Bytes file) {
    Bytes tiff = png_chunk(file, "eXIf");
    for (size_t at = 0; at < file.size && !tiff.size;) {
        Bytes segment = next_jpeg_segment(file, &at);
        if (starts_with(segment, "Exif\0", 6)) tiff = segment;
    }
    // Some programs put a JPEG's prefix in a PNG too.
    if (starts_with(tiff, "Exif\0", 6)) tiff = slice_of(tiff, 6, tiff.size - 6);
    bool big_endian = starts_with(tiff, "M", 1);
    size_t at = number_in(tiff, 4, 4, big_endian), count = number_in(tiff, at, 2, big_endian);
    for (at += 2; count-- > 0; at += 12)
        if (number_in(tiff, at, 2, big_endian) == 0x112) return number_in(tiff, at + 8, 2, big_endian);
    return 1;
}

// Returns whether an image file lacks its end marker. stb would silently invent the rest of a JPEG.
static bool is_truncated(const uint8_t *bytes, size_t size) {
    if (size >= 4 && memcmp(bytes, "\x89PNG", 4) == 0) return !memmem(bytes, size, "IEND", 4);
    if (size < 2 || memcmp(bytes, "\xff\xd8", 2) != 0) return false;
    size_t at = 2;
    while (at + 4 <= size && bytes[at] == 0xff && bytes[at + 1] != 0xda)
        at += bytes[at + 1] == 0xff ? 1 : 2 + number_in((Bytes){bytes, size}, at + 2, 2, true);
    return at + 4 > size || !memmem(bytes + at, size - at, "\xff\xd9", 2);
}

static Image upright(const uint8_t *pixels, uint32_t width, uint32_t height, unsigned orientation) {
    bool swaps = orientation >= 5 && orientation <= 8;
    bool mirrors = orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8;
    bool flips = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
    Image image = {swaps ? height : width, swaps ? width : height, malloc((size_t)width * height * 4)};
    for (size_t y = 0; image.pixels && y < height; y++) {
        for (size_t x = 0; x < width; x++) {
            size_t u = mirrors ? width - 1 - x : x, v = flips ? height - 1 - y : y;
            memcpy(image.pixels + 4 * (swaps ? u * height + v : v * width + u), pixels + 4 * (y * width + x),
                   4);
        }
    }
    return image;
}

sturnus_status read_image(const char *path, Image *image, sturnus_error *error) {
    char *bytes = NULL;
    size_t size = 0;
    TRY(read_whole_file(path, LARGEST_IMAGE_FILE, NULL, &bytes, &size, error));
    int wide = 0, tall = 0, channels = 0;
    bool cut = is_truncated((uint8_t *)bytes, size);
    errno = 0; // stb gives no reason for some allocations that fail.
    uint8_t *pixels =
        cut ? NULL : stbi_load_from_memory((uint8_t *)bytes, (int)size, &wide, &tall, &channels, 4);
    bool lacks_memory = !pixels && errno == ENOMEM;
    if (pixels)
        *image =
            upright(pixels, (uint32_t)wide, (uint32_t)tall, orientation_of((Bytes){(uint8_t *)bytes, size}));
    free(bytes);
    if (lacks_memory) return OUT_OF_MEMORY(error);
    if (cut || !size)
        return BAD_INPUT(error, "the picture '%s' is %s; save or copy it again", path,
                         cut ? "truncated" : "empty");
    if (!pixels)
        return BAD_INPUT(
            error,
            "cannot read the picture '%s' (%s); save it as a PNG or JPEG of at most 16384 pixels a side",
            path, stbi_failure_reason());
    stbi_image_free(pixels);
    return image->pixels ? STURNUS_OK : OUT_OF_MEMORY(error);
}

sturnus_status read_image_to_fill(const char *path, uint32_t width, uint32_t height, uint8_t *pixels,
                                  sturnus_error *error) {
    Image image = {0};
    TRY(read_image(path, &image, error));
    int wide = (int)image.width, tall = (int)image.height;
    double scale = fmin((double)wide / width, (double)tall / height);
    int kept_wide = (int)fmax(round(width * scale), 1), kept_tall = (int)fmax(round(height * scale), 1);
    const uint8_t *corner =
        image.pixels + ((size_t)(tall - kept_tall) / 2 * (size_t)wide + (size_t)(wide - kept_wide) / 2) * 4;
    bool done = true;
    if (kept_wide == (int)width &&
        kept_tall == (int)height) // Resampling would soften an image that already fits.
        for (size_t row = 0; row < height; row++)
            memcpy(pixels + row * width * 4, corner + row * (size_t)wide * 4, (size_t)width * 4);
    else
        done = RESIZE(corner, kept_wide, kept_tall, 4 * wide, pixels, (int)width, (int)height, 0);
    free(image.pixels);
    return done ? STURNUS_OK : OUT_OF_MEMORY(error);
}

sturnus_status check_picture(const sturnus_picture *picture, sturnus_error *error) {
    if (picture->width - 1 < STURNUS_LARGEST_PICTURE && picture->height - 1 < STURNUS_LARGEST_PICTURE)
        return STURNUS_OK;
    return BAD_INPUT(error, "a picture of %ux%u cannot be drawn; each side takes 1 to %u pixels",
                     picture->width, picture->height, STURNUS_LARGEST_PICTURE);
}
