// Where rendered frames go: PNG files, a raw stream, or ffmpeg. They are written on other threads, so that
// encoding overlaps with simulating, through a few buffers that are used again and again.
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H
#include "cli/cli.h"

#include <sys/types.h>

typedef struct {
    const char *path; // a folder, a video's name, or "-"
    sturnus_picture picture;
    double fps;
    bool force, continues;
} Destination;

// ---- output.c ----

typedef struct Output Output;

// Checks that the frames from `first` up to `end` can all be written. Close the output even after a failure.
sturnus_status open_output(const Arguments *arguments, const Destination *destination, uint32_t first,
                           uint32_t end, Output **output, sturnus_error *error);
// False for a frame that --continue finds already made.
bool needs_frame(const Output *output, uint32_t frame);
// Waits for a free buffer.
sturnus_status borrow_pixels(Output *output, uint8_t **pixels, sturnus_error *error);
void submit_frame(Output *output, uint32_t frame);
// Waits until every submitted frame is written.
sturnus_status drain_output(Output *output, sturnus_error *error);
// Finishes a video if `status` is good, and returns the status after that.
sturnus_status close_output(Output *output, sturnus_status status, sturnus_error *error);

// ---- video.c ----

typedef struct {
    sturnus_file *file;
    FILE *complaints; // what ffmpeg prints
    pid_t encoder;
    int pipe; // its standard input
} Video;

bool is_video(const char *path);
// End the video even after a failure.
sturnus_status begin_video(const Arguments *arguments, const Destination *destination, Video *video,
                           sturnus_error *error);
// Waits for ffmpeg, and gives the video its name if `keep` and all went well.
sturnus_status end_video(Video *video, bool keep, sturnus_error *error);

#endif
