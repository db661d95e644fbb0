// The export of a film's camera and birds for a 3D program. Every frame has all the birds. Those that are not
// in the air wait where they will appear or stay where they landed, so motion blur leaves no streak.
#ifndef SHOT_EXPORT_H
#define SHOT_EXPORT_H
#include "shot/usd.h"

typedef struct {
    // The caller fills these in. Either path may be NULL.
    const char *birds_path, *camera_path;
    bool replace, carries_on;   // These come from --force, and from --continue or a resumed film.
    uint32_t order;             // The order of the camera's rotations.
    uint32_t first_number;      // The number of frame 0 in the birds' files.
    double first_camera_number; // The number of frame 0 in the camera's file.
    uint64_t camera_line;       // The hash that the line before the first frame must have, or 0 for any.
    Usd usd;

    sturnus_file *camera_file, *usd_file;
    FrameLines camera_lines;
    double angles[3]; // The last frame's Euler angles, in degrees.
} Export;

// Checks that the frames from `first` up to `end` can be written. End the export even after a failure.
sturnus_status begin_export(Export *out, uint32_t first, uint32_t end, sturnus_error *error);
// Returns whether the export needs this frame.
bool export_needs(const Export *out, uint32_t frame);
// Takes the camera of the last picture without writing it, so that the angles of a shard go on from those
// before it.
void follow_camera(Export *out, const sturnus_simulation *simulation);
// Writes a frame whose picture has been begun.
sturnus_status export_frame(Export *out, sturnus_simulation *simulation, uint32_t frame, double lag,
                            sturnus_error *error);
// Commits the frames so far, so that they survive a run that is killed after its checkpoint.
sturnus_status settle_export(Export *out, sturnus_error *error);
// Commits the files if `status` is good, and returns the status after that.
sturnus_status end_export(Export *out, sturnus_status status, sturnus_error *error);

#endif
