// The baseline of PNG encoding, which is stb_image_write with its defaults.
#include "baseline.h"

#include <stdlib.h>

#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STB_IMAGE_WRITE_STATIC
#define STBI_WRITE_NO_STDIO
#ifndef __clang_analyzer__
#include <stb_image_write.h>
#else
unsigned char *stbi_write_png_to_mem(const unsigned char *pixels, int stride, int width, int height,
                                     int channels, int *size);
#endif

size_t baseline_png_size(const uint8_t *rgb, uint32_t width, uint32_t height) {
    int size = 0;
    free(stbi_write_png_to_mem(rgb, 0, (int)width, (int)height, 3, &size));
    return (size_t)size;
}
