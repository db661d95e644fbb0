// The trajectory of a run, which a checkpoint's note lets a later run carry on.
#ifndef SHOT_TRAJECTORY_H
#define SHOT_TRAJECTORY_H
#include "base/files.h"
#include "shot/columns.h"

typedef struct {
    const char *path; // Without --trajectory this is NULL, and the functions do nothing.
    sturnus_trajectory *file;
    size_t frames;
    sturnus_columns columns;
} RunTrajectory;

// Begins the trajectory, or carries on the one that the resumed checkpoint's note describes.
sturnus_status begin_trajectory(const sturnus_shot_options *options, const char *note,
                                const sturnus_state *state, RunTrajectory *trajectory, sturnus_error *error);
sturnus_status add_to_trajectory(RunTrajectory *trajectory, sturnus_simulation *simulation,
                                 sturnus_error *error);
// Makes the frames so far a whole file, and writes the note for a checkpoint.
sturnus_status settle_trajectory(RunTrajectory *trajectory, char note[STURNUS_NOTE_SIZE],
                                 sturnus_error *error);

#endif
