// The encoding of a video through ffmpeg.
#ifndef IO_VIDEO_H
#define IO_VIDEO_H
#include "base/process.h"
#include "io/encoders.h"

typedef struct {
    sturnus_file *file;
    Process *encoder; // It takes raw pixels through its pipe.
    Encoding encoding;
} Video;

// Starts ffmpeg. Call end_video even after a failure.
sturnus_status begin_video(const char *path, const sturnus_picture *picture, double fps, VideoChoice choice,
                           bool replace, Video *video, sturnus_error *error);
// Waits for ffmpeg, and gives the video its name if `keep` and all went well.
sturnus_status end_video(Video *video, bool keep, sturnus_error *error);

#endif
