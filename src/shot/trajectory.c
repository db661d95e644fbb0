// See trajectory.h. The note is "trajectory FRAMES LENGTH HASH", with the file's length and a hash of its
// last bytes.
#include "shot/trajectory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define NOTE_START "trajectory "

// Hashes the last bird before `*length` bytes of a file, or before its end if *length is 0. It returns 0 for
// a file that does not hold its birds itself.
static uint64_t hash_of_tail(const char *path, uint64_t *length) {
    if (!*length) *length = status_of_path(path).size;
    return has_extension(path, ".pvd") ? 0 : hash_of_file(path, *length - sizeof(sturnus_bird), *length);
}

// Returns the frames that the checkpoint left in this file, or 0 if it is another flight's. A note of an
// earlier release has no hash, and is taken on trust.
static size_t frames_to_keep(const char *path, const char *note) {
    char *rest = NULL;
    if (strncmp(note, NOTE_START, strlen(NOTE_START)) != 0) return 0;
    size_t frames = (size_t)strtoull(note + strlen(NOTE_START), &rest, 10);
    uint64_t length = strtoull(rest, &rest, 10);
    uint64_t hash = strtoull(rest, NULL, 16);
    return !hash || hash == hash_of_tail(path, &length) ? frames : 0;
}

sturnus_status begin_trajectory(const sturnus_shot_options *options, const char *note,
                                const sturnus_state *state, RunTrajectory *trajectory, sturnus_error *error) {
    const char *path = trajectory->path = options->trajectory;
    if (!path) return STURNUS_OK;
    TRY(choose_columns_of(state->scene, options->fields, has_extension(path, ".npy"), &trajectory->columns,
                          error));
    trajectory->frames = options->resumed && is_plain_file(path) ? frames_to_keep(path, note) : 0;
    sturnus_status status =
        sturnus_trajectory_begin_with(path, options->replace, state->birds, trajectory->frames,
                                      &trajectory->columns, &trajectory->file, error);
    if (status != STURNUS_BAD_INPUT || !trajectory->frames || !options->replace) return status;
    trajectory->frames = 0;
    return sturnus_trajectory_begin_with(path, true, state->birds, 0, &trajectory->columns, &trajectory->file,
                                         error);
}

sturnus_status add_to_trajectory(RunTrajectory *trajectory, sturnus_simulation *simulation,
                                 sturnus_error *error) {
    sturnus_flock flock;
    if (!trajectory->path) return STURNUS_OK;
    TRY(read_birds_to_save(simulation, &flock, error));
    sturnus_status status = read_columns(simulation, &trajectory->columns, error);
    if (status == STURNUS_OK)
        status = sturnus_trajectory_add_with(trajectory->file, &flock, &trajectory->columns,
                                             sturnus_describe(simulation).time, error);
    free_columns(&trajectory->columns);
    sturnus_flock_free(&flock);
    trajectory->frames++;
    return status;
}

sturnus_status settle_trajectory(RunTrajectory *trajectory, char note[STURNUS_NOTE_SIZE],
                                 sturnus_error *error) {
    if (!trajectory->path) return STURNUS_OK;
    TRY(sturnus_trajectory_settle(trajectory->file, error));
    uint64_t length = 0;
    uint64_t hash = hash_of_tail(trajectory->path, &length);
    snprintf(note, STURNUS_NOTE_SIZE, NOTE_START "%zu %" PRIu64 " %" PRIx64, trajectory->frames, length,
             hash);
    return STURNUS_OK;
}
