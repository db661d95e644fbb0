// What a run needs of the writer of trajectories, beyond sturnus.h.
#ifndef IO_TRAJECTORY_H
#define IO_TRAJECTORY_H
#include "base/files.h"

#define NPY_HEADER_SIZE 128 // In bytes.

// What a trajectory may do to an existing file.
typedef struct {
    size_t kept;  // It continues the file after this many frames.
    size_t spare; // It may drop this many after those.
    bool again;   // With none kept, it may take the place of a file that holds just its first frames.
    bool replace; // It may drop any.
} Keeping;

// Like sturnus_trajectory_begin_with. With `ends_whole`, the last column is of integers where the format has
// those.
sturnus_status open_trajectory(const char *path, size_t birds, Keeping keeping,
                               const sturnus_columns *columns, bool ends_whole,
                               sturnus_trajectory **trajectory, sturnus_error *error);
// Writes the path that number_path turns into those of a .pvd file's frames.
void name_pvd_frames(const char *path, char frames[LONGEST_PATH]);

#endif
