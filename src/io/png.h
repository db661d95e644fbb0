// PNG files that say what made them.
#ifndef IO_PNG_H
#define IO_PNG_H
#include "base/status.h"

// As sturnus_print_png, with a comment of up to 100 letters unless that is empty.
sturnus_status print_labelled_png(const sturnus_picture *picture, const uint8_t *pixels, const char *label,
                                  FILE *stream, sturnus_error *error);

#endif
