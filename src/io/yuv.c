// See yuv.h. The loops are simple enough for a compiler to vectorise.
#include "io/yuv.h"

// The weights of red and blue in luma, from ITU-R BT.709.
#define RED 0.2126F
#define BLUE 0.0722F
#define GREEN (1 - RED - BLUE)
#define LUMA_RANGE (219.0F / 255)
#define CHROMA_RANGE (112.0F / 255)
#define RED_AND_BLUE 0xff00ffU

static float channel(uint32_t word, int shift, uint32_t mask) { return (float)(int)(word >> shift & mask); }

static void convert_luma(const uint32_t *restrict row, size_t width, uint8_t *restrict luma) {
    for (size_t x = 0; x < width; x++)
        luma[x] = (uint8_t)(16.5F + LUMA_RANGE * RED * channel(row[x], 0, 255) +
                            LUMA_RANGE * GREEN * channel(row[x], 8, 255) +
                            LUMA_RANGE * BLUE * channel(row[x], 16, 255));
    if (width % 2) luma[width] = luma[width - 1];
}

// Computes the chroma of the mean of four pixels. Red and blue are summed side by side in one word.
static inline void convert_block(uint32_t a, uint32_t b, uint32_t c, uint32_t d, uint8_t *cb, uint8_t *cr) {
    uint32_t outer = (a & RED_AND_BLUE) + (b & RED_AND_BLUE) + (c & RED_AND_BLUE) + (d & RED_AND_BLUE);
    uint32_t inner = (a & 0xff00U) + (b & 0xff00U) + (c & 0xff00U) + (d & 0xff00U);
    float red = channel(outer, 0, 1023), blue = channel(outer, 16, 1023);
    float luma = RED * red + GREEN * channel(inner, 8, 1023) + BLUE * blue;
    *cb = (uint8_t)(128.5F + CHROMA_RANGE / 4 / (1 - BLUE) * (blue - luma));
    *cr = (uint8_t)(128.5F + CHROMA_RANGE / 4 / (1 - RED) * (red - luma));
}

static void convert_chroma(const uint32_t *restrict upper, const uint32_t *restrict lower, size_t width,
                           uint8_t *restrict cb, uint8_t *restrict cr) {
    for (size_t x = 0; x < width / 2; x++)
        convert_block(upper[2 * x], upper[2 * x + 1], lower[2 * x], lower[2 * x + 1], cb + x, cr + x);
    if (width % 2)
        convert_block(upper[width - 1], upper[width - 1], lower[width - 1], lower[width - 1], cb + width / 2,
                      cr + width / 2);
}

void convert_to_yuv(const uint32_t *pixels, uint32_t width, uint32_t height, uint8_t *planes) {
    size_t pitch = even_side(width), area = pitch * even_side(height);
    for (size_t y = 0; y < height; y += 2) {
        const uint32_t *upper = pixels + y * width, *lower = y + 1 < height ? upper + width : upper;
        uint8_t *cb = planes + area + y * pitch / 4;
        convert_luma(upper, width, planes + y * pitch);
        convert_luma(lower, width, planes + (y + 1) * pitch);
        convert_chroma(upper, lower, width, cb, cb + area / 4);
    }
}
