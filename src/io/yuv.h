// The conversion of RGBA frames to planar YUV 4:2:0, in BT.709 with limited range. It is several times as
// fast as ffmpeg's, and leaves 1.5 bytes a pixel for the pipe instead of 4.
#ifndef IO_YUV_H
#define IO_YUV_H
#include <stddef.h>
#include <stdint.h>

// An odd side is padded to an even one, by doubling its last row or column.
static inline uint32_t even_side(uint32_t side) { return side + side % 2; }
static inline size_t yuv_bytes(uint32_t width, uint32_t height) {
    return (size_t)even_side(width) * even_side(height) / 2 * 3;
}

void convert_to_yuv(const uint32_t *pixels, uint32_t width, uint32_t height, uint8_t *planes);

#endif
