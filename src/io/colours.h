// The colour space of a background, and its conversion to sRGB by ffmpeg.
#ifndef IO_COLOURS_H
#define IO_COLOURS_H
#include "base/status.h"

#define SRGB_PRIMARIES "bt709"
#define SRGB_CURVE "iec61966-2-1"
#define LONGEST_CONVERSION 500

typedef struct {
    // These are ffmpeg's names, and never a file's own text. Either is NULL if ffmpeg has no name for it.
    const char *primaries, *transfer;
    char name[120]; // What a warning calls it.
} Colours;

// Describes a colour space by its code points in ITU-T H.273.
Colours colours_of_codes(unsigned primaries, unsigned transfer);
// Describes the colour space in a line from ffmpeg's showinfo filter.
Colours colours_of_report(const char *report);

// Finds the filters with which this ffmpeg converts frames to sRGB. Each ends in a comma. There are none if
// the frames are sRGB already, or if they cannot be converted, which adds a warning about `path`.
sturnus_status choose_conversion(const Colours *colours, const char *path, char filters[LONGEST_CONVERSION],
                                 sturnus_error *warnings, sturnus_error *error);
// Passes RGBA pixels through those filters, in place.
sturnus_status convert_pixels(const char *filters, uint32_t width, uint32_t height, uint8_t *pixels,
                              sturnus_error *error);

#endif
