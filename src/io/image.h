// A picture's size, and reading one to put behind the birds.
#ifndef IO_IMAGE_H
#define IO_IMAGE_H
#include "base/status.h"

sturnus_status check_picture(const sturnus_picture *picture, sturnus_error *error);
// Reads a PNG, JPEG or BMP, and scales and crops it to fill width * height RGBA pixels.
sturnus_status read_image(const char *path, uint32_t width, uint32_t height, uint8_t *pixels,
                          sturnus_error *error);

#endif
