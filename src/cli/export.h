// What a render hands to a 3D program, at the film's own frames: its camera, and its birds as PLY or USD.
#ifndef CLI_EXPORT_H
#define CLI_EXPORT_H
#include "cli/chan.h"

enum {
    USD_POSITIONS,
    USD_VELOCITIES,
    USD_ORIENTATIONS,
    USD_WINGS,
    USD_PHASES,
    USD_CAMERA,
    USD_LENS,
    USD_TRACKS
};

// A .usda file lists all times of one attribute together, so each is gathered in a temporary file.
typedef struct {
    FILE *tracks[USD_TRACKS];
    uint32_t first, end; // the frames so far
    double fps, pace, aspect, wingspan;
    bool has_camera;
} Usd;

// usd.c
sturnus_status add_to_usd(Usd *usd, uint32_t frame, const sturnus_pose *poses, size_t count,
                          const sturnus_camera *camera, sturnus_error *error);
sturnus_status print_usd(Usd *usd, FILE *stream, sturnus_error *error);

typedef struct {
    const char *birds_path; // of PLY files, before they are numbered
    bool replace;
    uint32_t order;
    double first_number; // that the camera's file gives to frame 0
    sturnus_file *camera, *usd_file;
    Usd usd;
} Export;

// Either path may be NULL. End the export even after a failure.
sturnus_status begin_export(Export *out, const char *birds, const char *camera, uint32_t first, uint32_t end,
                            sturnus_error *error);
// After the frame's picture has been begun.
sturnus_status export_frame(Export *out, sturnus_simulation *simulation, uint32_t frame, double lag,
                            sturnus_error *error);
sturnus_status end_export(Export *out, sturnus_status status, sturnus_error *error);

#endif
