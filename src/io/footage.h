// A background video, which ffmpeg decodes one frame after another.
#ifndef IO_FOOTAGE_H
#define IO_FOOTAGE_H
#include "base/status.h"

typedef struct Footage Footage;

bool is_footage(const char *path);
sturnus_status count_footage(const char *path, uint32_t *frames, sturnus_error *error);
// Scales and crops a frame to fill the picture. *footage starts as NULL, and keeps the decoder for the next
// frame.
sturnus_status read_footage(Footage **footage, const char *path, uint32_t frame, uint32_t width,
                            uint32_t height, uint8_t *pixels, sturnus_error *error);
void close_footage(Footage *data);

#endif
