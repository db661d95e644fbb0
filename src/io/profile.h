// The colour space that a PNG or a JPEG declares.
#ifndef IO_PROFILE_H
#define IO_PROFILE_H
#include "io/colours.h"

// A picture that declares none is sRGB.
sturnus_status read_colours(const char *path, Colours *colours, sturnus_error *error);

#endif
