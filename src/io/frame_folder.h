// A folder of numbered PNG frames, or one still.
#ifndef IO_FRAME_FOLDER_H
#define IO_FRAME_FOLDER_H
#include "base/files.h"
#include "scene/pace.h"

// The times of frames whose pace has keyframes. The frame with the number `first` is at the time `start`.
typedef struct {
    const Pace *pace;
    double start, fps;
    uint32_t first;
} FrameTimes;

typedef struct {
    char path[LONGEST_PATH];
    sturnus_picture picture;
    bool replaces, continues;
    // The label that each frame gets.
    bool labelled;
    uint64_t scene;
    double start, seconds_per_frame;
    FrameTimes ramped; // If it has a pace, it replaces those two.
    bool thorough;     // If true, the PNGs are compressed further.
    uint64_t flight;   // A hash of the birds and the images, or 0 if the labels have none.
} FrameFolder;

// Makes the folder, and checks that the frames from `first` up to `end` can all be written.
sturnus_status prepare_folder(const FrameFolder *folder, uint32_t first, uint32_t end, sturnus_error *error);
sturnus_status check_labels(const FrameFolder *folder, uint32_t first, uint32_t end, sturnus_error *error);
bool has_whole_frame(const FrameFolder *folder, uint32_t frame);
// Writes one frame. Any thread may call it.
sturnus_status write_png_frame(const FrameFolder *folder, uint32_t frame, const uint8_t *pixels,
                               sturnus_error *error);
// Adds the hash of the flight, and any ramped times, to a film's labels. Call it before sturnus_film_label.
void label_flight(sturnus_film *film, uint64_t flight, FrameTimes ramped);

#endif
