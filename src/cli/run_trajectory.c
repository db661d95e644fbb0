// See run_trajectory.h. The note is "trajectory FRAMES LENGTH HASH", with the file's length and a hash of its
// last bytes.
#include "cli/run_trajectory.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NOTE_START "trajectory "
#define LARGEST_IN_FILE 1e15F

// Hashes the last bird before `*length` bytes of a file, or before its end if *length is 0. It returns 0 for
// a file that does not hold its birds itself.
static uint64_t hash_of_tail(const char *path, off_t *length) {
    char tail[sizeof(sturnus_bird)] = "";
    FILE *stream = is_plain_file(path) && !has_extension(path, ".pvd") ? open_file(path, "rb") : NULL;
    if (!stream) return 0;
    if (!*length && fseeko(stream, 0, SEEK_END) == 0) *length = ftello(stream);
    size_t size =
        fseeko(stream, *length - (off_t)sizeof tail, SEEK_SET) == 0 ? fread(tail, 1, sizeof tail, stream) : 0;
    fclose(stream);
    return hash_with(EMPTY_HASH, tail, size);
}

// Returns the frames that the checkpoint left in this file, or 0 if it is another flight's. A note of an
// earlier release has no hash, and is taken on trust.
static size_t frames_to_keep(const char *path, const char *note) {
    char *rest = NULL;
    if (strncmp(note, NOTE_START, strlen(NOTE_START)) != 0) return 0;
    size_t frames = (size_t)strtoull(note + strlen(NOTE_START), &rest, 10);
    off_t length = (off_t)(strtoull(rest, &rest, 10) & INT64_MAX);
    uint64_t hash = strtoull(rest, NULL, 16);
    return !hash || hash == hash_of_tail(path, &length) ? frames : 0;
}

sturnus_status begin_trajectory(const Arguments *arguments, const char *note, const sturnus_state *state,
                                RunTrajectory *trajectory, sturnus_error *error) {
    const char *path = trajectory->path;
    if (!path) return STURNUS_OK;
    TRY(choose_columns_of(state->scene, &arguments->fields, has_extension(path, ".npy"), &trajectory->columns,
                          error));
    trajectory->frames = carries_on(arguments, path) ? frames_to_keep(path, note) : 0;
    sturnus_status status =
        sturnus_trajectory_begin_with(path, arguments->force, state->birds, trajectory->frames,
                                      &trajectory->columns, &trajectory->file, error);
    if (status != STURNUS_BAD_INPUT || !trajectory->frames || !arguments->force) return status;
    trajectory->frames = 0;
    return sturnus_trajectory_begin_with(path, true, state->birds, 0, &trajectory->columns, &trajectory->file,
                                         error);
}

sturnus_status read_birds_to_save(sturnus_simulation *simulation, sturnus_flock *flock,
                                  sturnus_error *error) {
    TRY(sturnus_read_birds(simulation, flock, error));
    for (size_t i = 0; i < 3 * flock->count; i++) {
        const sturnus_bird *bird = &flock->birds[i / 3];
        if (fmaxf(fabsf(bird->position[i % 3]), fabsf(bird->velocity[i % 3])) <= LARGEST_IN_FILE) continue;
        sturnus_flock_free(flock);
        return BAD_INPUT(error,
                         "the flock blew up: bird %zu is beyond 1e15, which no bird file can hold; choose a "
                         "smaller flock.dt",
                         i / 3);
    }
    return STURNUS_OK;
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
    off_t length = 0;
    uint64_t hash = hash_of_tail(trajectory->path, &length);
    snprintf(note, STURNUS_NOTE_SIZE, NOTE_START "%zu %" PRIu64 " %" PRIx64, trajectory->frames,
             (uint64_t)length, hash);
    return STURNUS_OK;
}
