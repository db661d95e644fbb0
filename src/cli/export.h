// What a render hands to a 3D program, at the film's own frames: its camera, and its birds as PLY or USD.
#ifndef CLI_EXPORT_H
#define CLI_EXPORT_H
#include "cli/usd.h"

typedef struct {
    // The caller fills these in. Either path may be NULL.
    const char *birds_path, *camera_path;
    bool replace, carries_on;   // --force; and --continue, or a resumed film
    uint32_t order;             // of the camera's angles
    uint32_t first_number;      // that the birds' files give to frame 0
    double first_camera_number; // and that the camera's file gives to it
    Usd usd;

    sturnus_file *camera_file, *usd_file;
    FrameLines camera_lines;
    double angles[3]; // of the last frame's camera
} Export;

// Checks that the frames from `first` up to `end` can be written. End the export even after a failure.
sturnus_status begin_export(Export *out, uint32_t first, uint32_t end, sturnus_error *error);
// Whether a frame must be flown for the export's sake.
bool export_needs(const Export *out, uint32_t frame);
// Takes the camera of the last picture without writing it, so that the angles of a shard go on from those
// before it.
void follow_camera(Export *out, const sturnus_simulation *simulation);
// Writes a frame whose picture has been begun.
sturnus_status export_frame(Export *out, sturnus_simulation *simulation, uint32_t frame, double lag,
                            sturnus_error *error);
// Makes the camera's file whole, so that it outlives a run that is killed after its checkpoint.
sturnus_status settle_export(Export *out, sturnus_error *error);
// Commits the files if `status` is good, and returns the status after that.
sturnus_status end_export(Export *out, sturnus_status status, sturnus_error *error);

#endif
