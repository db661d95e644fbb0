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
    double fps;
    FILE *spool; // This holds a GIF's frames as PNGs, until the last has come.
    uint32_t spooled;
} Video;

// Returns the exact rate that a rounded NTSC one stands for, such as 24000/1001 for 23.976, or else `fps`.
double exact_rate(double fps);
// Starts ffmpeg. Call end_video even after a failure.
sturnus_status begin_video(const char *path, const sturnus_picture *picture, double fps, VideoChoice choice,
                           bool replace, Video *video, sturnus_error *error);
// Sends one RGBA frame to ffmpeg. On failure it returns false and sets errno.
bool send_frame(Video *video, const void *pixels);
// Waits for ffmpeg, and gives the video its name if `keep` and all went well.
sturnus_status end_video(Video *video, bool keep, sturnus_error *error);
// Gives a finished video the sound of some seconds of footage. On failure the video stays as it was.
sturnus_status add_sound(const char *path, const char *footage, double start, double seconds,
                         sturnus_error *error);

#endif
