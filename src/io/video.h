// The encoding of a video through ffmpeg.
#ifndef IO_VIDEO_H
#define IO_VIDEO_H
#include "base/process.h"
#include "io/encoders.h"

typedef struct {
    sturnus_file *file;
    Process *encoder; // It takes raw pixels through its pipe.
    Encoding encoding;
    uint32_t width, height;
    uint8_t *planes; // This holds a converted frame, if the encoder takes YUV.
} Video;

// Starts ffmpeg. Call end_video even after a failure.
sturnus_status begin_video(const char *path, const sturnus_picture *picture, double fps, VideoChoice choice,
                           bool replace, Video *video, sturnus_error *error);
// Sends one RGBA frame to ffmpeg. On failure it returns false and sets errno.
bool send_frame(const Video *video, const void *pixels);
// Waits for ffmpeg, and gives the video its name if `keep` and all went well.
sturnus_status end_video(Video *video, bool keep, sturnus_error *error);

#endif
