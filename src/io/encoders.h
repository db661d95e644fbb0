// The choice of a video's encoder, as options for ffmpeg.
#ifndef IO_ENCODERS_H
#define IO_ENCODERS_H
#include "base/status.h"

#define MAX_ENCODER_NAME 40

typedef enum { DRAFT, GOOD, BEST, QUALITIES } Quality;

// Reads the name of a quality. NULL stands for GOOD.
sturnus_status read_quality(const char *name, Quality *quality, sturnus_error *error);

// What the user has asked for. NULL stands for the default.
typedef struct {
    const char *encoder, *quality;
} VideoChoice;

typedef struct {
    char name[MAX_ENCODER_NAME + 1];
    bool takes_yuv;     // If true, ffmpeg gets the frames of yuv.h. Otherwise it gets RGBA.
    bool needs_palette; // If true, ffmpeg must see every frame before it encodes the first.
    char options[700];  // These are words with single spaces between them.
    char remark[120];   // This tells the user of any change to the frames. It may be empty.
} Encoding;

// Works out how to encode the video that `path` names.
sturnus_status choose_encoding(const char *path, const sturnus_picture *picture, double fps,
                               VideoChoice choice, Encoding *encoding, sturnus_error *error);

#endif
