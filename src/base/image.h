// The reader of image files.
#ifndef BASE_IMAGE_H
#define BASE_IMAGE_H
#include "base/status.h"

sturnus_status check_picture(const sturnus_picture *picture, sturnus_error *error);

typedef struct {
    uint32_t width, height;
    uint8_t *pixels; // RGBA bytes, top row first. The caller frees them.
} Image;

// Reads a PNG, a BMP or a JPEG. A JPEG is rotated by its Exif tag.
sturnus_status read_image(const char *path, Image *image, sturnus_error *error);
// Reads an image, scaled and cropped to fill width * height pixels.
sturnus_status read_image_to_fill(const char *path, uint32_t width, uint32_t height, uint8_t *pixels,
                                  sturnus_error *error);

#endif
