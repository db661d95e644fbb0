// The PNG writer. It uses stb_image_write, with our own fast compression, or libdeflate's for a smaller file.
#include "io/png.h"
#include "io/deflate.h"

#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>

#define HEAD_SIZE 33 // The bytes of the signature and the header chunk.
#define THOROUGH_LEVEL 6
// Sky and water change least along a row, and trying all five filters costs more than it saves.
#define FILTER_SUB 1

static _Thread_local bool is_thorough; // stb has no way to pass this to its compressor.

static uint8_t *deflate_thoroughly(const uint8_t *bytes, size_t size, size_t *packed_size) {
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(THOROUGH_LEVEL);
    if (!compressor) return NULL;
    size_t bound = libdeflate_zlib_compress_bound(compressor, size);
    uint8_t *packed = malloc(bound);
    if (packed) *packed_size = libdeflate_zlib_compress(compressor, bytes, size, packed, bound);
    libdeflate_free_compressor(compressor);
    return packed;
}

static unsigned char *compress_for_stb(unsigned char *data, int size, int *packed_size, int quality) {
    (void)quality;
    size_t length = 0;
    unsigned char *packed = (is_thorough ? deflate_thoroughly : deflate_rows)(data, (size_t)size, &length);
    *packed_size = (int)length;
    return packed;
}

#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STB_IMAGE_WRITE_STATIC
#define STBI_WRITE_NO_STDIO
#define STBIW_ZLIB_COMPRESS compress_for_stb
#define STBIW_CRC32(bytes, size) libdeflate_crc32(0, bytes, (size_t)(size))
#ifndef __clang_analyzer__
#include <stb_image_write.h>
// stb takes its filter from a variable; ours is private to this file, and set once before any thread can read
// it.
__attribute__((constructor)) static void choose_filter(void) { stbi_write_force_png_filter = FILTER_SUB; }
#else
unsigned char *stbi_write_png_to_mem(const unsigned char *pixels, int stride, int width, int height,
                                     int channels, int *size);
#endif

static void print_comment(const char *label, FILE *stream) {
    char chunk[128];
    size_t size = (size_t)snprintf(chunk, sizeof chunk, "tEXtComment%c%.100s", 0, label);
    uint32_t sum = libdeflate_crc32(0, chunk, size);
    fwrite((uint8_t[]){0, 0, 0, (uint8_t)(size - 4)}, 4, 1, stream);
    fwrite(chunk, size, 1, stream);
    for (int shift = 24; shift >= 0; shift -= 8) fputc((int)(sum >> shift & 255), stream);
}

sturnus_status sturnus_print_png(const sturnus_picture *picture, const uint8_t *pixels, FILE *stream,
                                 sturnus_error *error) {
    return print_labelled_png(picture, pixels, "", false, stream, error);
}

sturnus_status print_labelled_png(const sturnus_picture *picture, const uint8_t *pixels, const char *label,
                                  bool thorough, FILE *stream, sturnus_error *error) {
    size_t count = (size_t)picture->width * picture->height;
    uint8_t *opaque = picture->transparent ? NULL : malloc(3 * count + 1);
    if (!picture->transparent && !opaque) return OUT_OF_MEMORY(error);
    for (size_t i = 0; opaque && i < count; i++) memcpy(opaque + 3 * i, pixels + 4 * i, 4);
    int size = 0;
    is_thorough = thorough;
    unsigned char *png = stbi_write_png_to_mem(opaque ? opaque : pixels, 0, (int)picture->width,
                                               (int)picture->height, opaque ? 3 : 4, &size);
    free(opaque);
    if (!png) return OUT_OF_MEMORY(error);
    fwrite(png, 1, HEAD_SIZE, stream);
    if (*label) print_comment(label, stream);
    fwrite(png + HEAD_SIZE, 1, (size_t)size - HEAD_SIZE, stream);
    free(png);
    return STURNUS_OK;
}
