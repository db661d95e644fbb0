// What is behind the birds: a picture, an image sequence, or a video that ffmpeg decodes frame by frame.
#ifndef IO_FOOTAGE_H
#define IO_FOOTAGE_H
#include "base/status.h"

typedef struct Footage Footage;

// Returns whether a path names a video or an image sequence.
bool is_footage(const char *path);
sturnus_status count_footage(const char *path, uint32_t *frames, sturnus_error *error);
// Finds a video's frames a second, which are its average if they are uneven. Of anything else it is 0.
sturnus_status rate_of_footage(const char *path, double *fps, sturnus_error *error);
bool has_sound(const char *path);

// Reads a picture or a frame of footage as sRGB, scaled and cropped to fill width * height pixels. Colours
// that cannot be converted add a warning. *footage starts as NULL, and keeps the decoder for the next frame.
sturnus_status read_background(Footage **footage, const char *path, uint32_t frame, uint32_t width,
                               uint32_t height, uint8_t *pixels, sturnus_error *warnings,
                               sturnus_error *error);
void close_footage(Footage *footage);

#endif
