// A film as one .usda file: a point instancer of birds, and the camera.
#ifndef SHOT_USD_H
#define SHOT_USD_H
#include "shot/frame_lines.h"

// The attributes that change from frame to frame. Those before USD_EXTENT have a value for each bird.
enum {
    USD_POSITIONS,
    USD_VELOCITIES,
    USD_ORIENTATIONS,
    USD_WINGS,
    USD_PHASES,
    USD_EXTENT,
    USD_CAMERA,
    USD_LENS,
    USD_INVISIBLE,
    USD_TRACKS
};

// The file lists all times of one attribute together, so each is gathered in a temporary file. With each
// checkpoint those are copied to hidden parts beside the file, from which a killed film is carried on.
typedef struct {
    FrameLines tracks[USD_TRACKS];
    sturnus_file *parts[USD_TRACKS];
    const char *path;
    bool has_parts; // If true, the resumed checkpoint was saved along with parts.
    uint64_t line;  // The hash that the positions before the first frame must have, or 0 for any.
    double fps, aspect, wingspan;
    double pace; // That of the frame which is being added.
    bool has_camera, has_status;
} Usd;

// With `carries_on`, it keeps the earlier frames of the file. End it even after a failure.
sturnus_status begin_usd(Usd *usd, bool carries_on, bool may_replace, uint32_t first_number,
                         sturnus_error *error);
// `statuses` is as read_statuses gives it.
sturnus_status add_to_usd(Usd *usd, uint32_t number, const sturnus_pose *poses, const float *statuses,
                          size_t count, const sturnus_camera *camera, sturnus_error *error);
// Adds the frames so far to the parts.
sturnus_status settle_usd(Usd *usd, sturnus_error *error);
sturnus_status print_usd(Usd *usd, FILE *stream, sturnus_error *error);
// Frees the temporary files. If the file is whole, it also deletes the parts.
void end_usd(Usd *usd, bool is_whole);

#endif
