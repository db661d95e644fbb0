// The trajectory of a run, which a resumed run carries on.
#include "io/trajectory.h"
#include "analysis/measure.h"
#include "shot/shot.h"

#include <math.h>
#include <stdlib.h>

// Gets the file that holds the last of some frames: the trajectory itself, or one of a .pvd file's frames.
static void find_last_frame(const char *path, uint32_t frames, char last[LONGEST_PATH]) {
    char vtu[LONGEST_PATH];
    snprintf(last, LONGEST_PATH, "%s", path);
    if (!has_extension(path, ".pvd")) return;
    name_pvd_frames(path, vtu);
    number_path(vtu, frames - 1, last);
}

bool has_earlier_trajectory(const sturnus_shot *shot) {
    const Progress *earlier = &shot->earlier.shot.progress;
    const char *path = shot->options.trajectory;
    char last[LONGEST_PATH];
    if (!path || !is_plain_file(path) || !earlier->trajectory_frames) return false;
    // An older note has a length but no hash for a .pvd file, and the oldest has neither for any file.
    if (shot->earlier.from_note && !earlier->trajectory.hash)
        return !earlier->trajectory.length || has_extension(path, ".pvd");
    find_last_frame(path, earlier->trajectory_frames, last);
    return has_mark(last, earlier->trajectory);
}

sturnus_status begin_trajectory(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    Progress *progress = &shot->progress;
    const char *path = options->trajectory;
    if (!path) return STURNUS_OK;
    TRY(choose_columns_of(shot->simulation->authored, options->fields, has_extension(path, ".npy"),
                          &shot->run.columns, error));
    if (has_earlier_trajectory(shot))
        progress->trajectory_frames = shot->earlier.shot.progress.trajectory_frames;
    // A killed run has written beyond its checkpoint. Those frames may be dropped if they will be made again.
    size_t spare = 1 + (shot->completes_earlier ? options->steps / max_u32(options->every, 1) : 0);
    Keeping keeping = {progress->trajectory_frames, spare, options->continues, options->replace};
    return open_trajectory(path, all_birds(shot->simulation), keeping, &shot->run.columns,
                           ends_in_status(shot->simulation->scene, &shot->run.columns), &shot->run.trajectory,
                           error);
}

// Turns the birds that are not in the air into NaN, which is how an array shows a lost point.
static sturnus_status blank_grounded(sturnus_simulation *simulation, sturnus_flock *flock,
                                     sturnus_error *error) {
    float *statuses = NULL;
    sturnus_status status = read_statuses(simulation, &statuses, error);
    for (size_t id = 0; id < flock->count; id++)
        if (!is_flying(statuses, id)) flock->birds[id] = (sturnus_bird){{NAN, NAN, NAN}, {NAN, NAN, NAN}};
    free(statuses);
    return status;
}

sturnus_status add_to_trajectory(sturnus_shot *shot, sturnus_error *error) {
    Run *run = &shot->run;
    sturnus_flock flock;
    if (!run->trajectory) return STURNUS_OK;
    TRY(read_birds_to_save(shot->simulation, &flock, error));
    sturnus_status status = read_columns(shot->simulation, &run->columns, error);
    if (status == STURNUS_OK && has_extension(shot->options.trajectory, ".npy"))
        status = blank_grounded(shot->simulation, &flock, error);
    if (status == STURNUS_OK)
        status = sturnus_trajectory_add_with(run->trajectory, &flock, &run->columns,
                                             time_of(shot->simulation), error);
    free_columns(&run->columns);
    sturnus_flock_free(&flock);
    shot->progress.trajectory_frames += status == STURNUS_OK;
    return status;
}

sturnus_status settle_trajectory(sturnus_shot *shot, sturnus_error *error) {
    char last[LONGEST_PATH];
    if (!shot->run.trajectory) return STURNUS_OK;
    TRY(sturnus_trajectory_settle(shot->run.trajectory, error));
    find_last_frame(shot->options.trajectory, shot->progress.trajectory_frames, last);
    shot->progress.trajectory =
        mark_of(last, status_of_path(last).size, has_extension(last, ".npy") ? NPY_HEADER_SIZE : 0);
    return STURNUS_OK;
}
