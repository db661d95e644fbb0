// The reader of image files.
#ifndef BASE_IMAGE_H
#define BASE_IMAGE_H
#include "base/status.h"

#define LARGEST_IMAGE_FILE ((size_t)256 << 20)

sturnus_status check_picture(const sturnus_picture *picture, sturnus_error *error);

typedef struct {
    uint32_t width, height;
    uint8_t *pixels; // RGBA bytes, top row first. The caller frees them.
} Image;

// Reads a PNG, a BMP or a JPEG. It is rotated by its Exif tag, and its colours are left as they are.
sturnus_status read_image(const char *path, Image *image, sturnus_error *error);
// Reads an image, scaled and cropped to fill width * height pixels.
sturnus_status read_image_to_fill(const char *path, uint32_t width, uint32_t height, uint8_t *pixels,
                                  sturnus_error *error);

// ---- The parts of an image file ----

// A run of a file's bytes. Whatever is asked for beyond its end is empty, or 0.
typedef struct {
    const uint8_t *at;
    size_t size;
} Bytes;

Bytes slice_of(Bytes bytes, size_t start, size_t size);
bool starts_with(Bytes bytes, const char *start, size_t size);
uint32_t number_in(Bytes bytes, size_t at, size_t size, bool big_endian);
// Returns the data of a PNG's first chunk of a type.
Bytes png_chunk(Bytes file, const char *type);
// Returns the data of a JPEG's next segment. *at starts as 0, and is the file's size after the last one
// before the pixels.
Bytes next_jpeg_segment(Bytes file, size_t *at);

#endif
