// The writer of PNG files with a label.
#ifndef IO_PNG_H
#define IO_PNG_H
#include "base/status.h"

// Like sturnus_print_png, with a comment of up to 100 bytes unless the label is empty. A `thorough` file is
// smaller, and takes much longer. libdeflate compresses it, so its bytes may differ between builds.
sturnus_status print_labelled_png(const sturnus_picture *picture, const uint8_t *pixels, const char *label,
                                  bool thorough, FILE *stream, sturnus_error *error);

#endif
