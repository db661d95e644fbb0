// A run: steps without pictures, and the birds and the measurements that it saves on the way.
#include "io/bird_file.h"
#include "io/trajectory.h"
#include "shot/shot.h"

#define DEFAULT_STEPS 100

static sturnus_status save_birds(const sturnus_shot *shot, const char *path, sturnus_error *error) {
    sturnus_flock flock = {0};
    sturnus_columns columns;
    sturnus_file *file = NULL;
    sturnus_status status =
        sturnus_scene_columns(shot->simulation->authored, shot->options.fields, &columns, error);
    if (status == STURNUS_OK) status = read_columns(shot->simulation, &columns, error);
    if (status == STURNUS_OK) status = read_birds_to_save(shot->simulation, &flock, error);
    if (status == STURNUS_OK) status = begin_file_again(path, shot->options.replace, &file, error);
    if (status == STURNUS_OK)
        print_birds(&flock, &columns, ends_in_status(shot->simulation->scene, &columns), path,
                    sturnus_file_stream(file));
    free_columns(&columns);
    sturnus_flock_free(&flock);
    return end_output(&file, status, error);
}

static bool numbers_birds(const sturnus_shot_options *options) {
    return options->save_birds && options->every && strcmp(options->save_birds, "-") != 0;
}

static bool writes_pvd(const sturnus_shot_options *options) {
    return options->trajectory && has_extension(options->trajectory, ".pvd");
}

// Gets the numbered bird file of a step. Returns false if none is due. A resumed run skips its first step,
// which the earlier run saved.
static bool find_numbered(const sturnus_shot *shot, uint64_t step, char numbered[LONGEST_PATH]) {
    const sturnus_shot_options *options = &shot->options;
    if (!numbers_birds(options) || step % options->every ||
        (options->resumed && step == shot->progress.first))
        return false;
    number_path(options->save_birds, step, numbered);
    return true;
}

// Finds out before any step whether a file can be written. One that a killed run may have written is compared
// when its turn comes. A pipe is not opened twice.
static sturnus_status check_writable(const sturnus_shot *shot, const char *path, bool is_earlier_name,
                                     sturnus_error *error) {
    sturnus_file *file = NULL;
    if (status_of_path(path).kind == PATH_SPECIAL) return STURNUS_OK;
    TRY(sturnus_file_begin(path,
                           shot->options.replace || shot->options.continues ||
                               (is_earlier_name && shot->completes_earlier),
                           &file, error));
    sturnus_file_abandon(file);
    return STURNUS_OK;
}

static sturnus_status check_bird_files(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    uint64_t first = shot->progress.first, every = options->every, end = first + options->steps + 1;
    bool is_earlier_name = is_same_file(options->save_birds, shot->earlier.shot.options.save_birds);
    char numbered[LONGEST_PATH];
    TRY(check_writable(shot, options->save_birds, is_earlier_name, error));
    if (every && !numbers_birds(options))
        add_remark(
            &shot->warnings,
            "--save-birds - prints only the last step; --trajectory - prints every one that --every names.");
    if (!numbers_birds(options)) return STURNUS_OK;
    for (uint64_t step = (first + every - 1) / every * every; step < end; step += every)
        if (find_numbered(shot, step, numbered) && path_exists(numbered))
            TRY(check_writable(shot, numbered, is_earlier_name, error));
    if (options->replace)
        warn_of_leftovers((Output){.path = options->save_birds, .first = first, .end = end}, options->every,
                          !options->resumed, &shot->warnings);
    return STURNUS_OK;
}

// The earlier run's chart is drawn again if the table has its rows.
static sturnus_status check_chart(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    const Description *earlier = &shot->earlier.shot;
    bool is_earlier = earlier->progress.plot && has_extension(options->plot, ".svg") &&
                      hash_of_input(options->plot) == earlier->progress.plot;
    if (is_earlier && !shot->run.stats.continues_table && !options->replace)
        return BAD_INPUT(error,
                         "'%s' charts the steps before the checkpoint, and cannot be carried on without "
                         "their --stats; give the rest another name",
                         options->plot);
    shot->run.may_replace_chart = options->replace || is_earlier;
    if (is_earlier) shot->progress.plot = earlier->progress.plot;
    return is_earlier ? STURNUS_OK
                      : check_writable(shot, options->plot,
                                       is_same_file(options->plot, earlier->options.plot), error);
}

static sturnus_status check_run_files(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    const char *trajectory = options->trajectory,
               *dot = options->save_birds ? strrchr(options->save_birds, '.') : NULL;
    char frames[LONGEST_PATH] = "";
    if (dot &&
        is_among(dot, ".abc .obj .usd .usda .usdc .usdz .fbx .glb .gltf .stl .bgeo .geo .blend .npy .npz "
                      ".pvd .vtu .vtp .h5 .hdf5 .mat .json .xml .xlsx .xls .parquet .gz .zip .png .mp4"))
        return BAD_INPUT(error,
                         "--save-birds writes .csv, .ply or .vtk, and not %s; --trajectory writes .npy and "
                         ".pvd, and 'render --save-birds' .usda",
                         dot);
    if (writes_pvd(options)) name_pvd_frames(trajectory, frames);
    uint64_t first = shot->progress.first;
    const Output outputs[] = {
        {"save-birds", .path = options->save_birds},
        {"save-birds", options->every ? options->save_birds : NULL, first, first + options->steps + 1},
        {"trajectory", .path = trajectory},
        {"trajectory", *frames ? frames : NULL, 0, UINT64_MAX},
        {"stats", .path = options->stats},
        {"plot", .path = options->plot},
        {"checkpoint", .path = options->checkpoint}};
    TRY(check_files(shot, outputs, COUNT_OF(outputs), error));
    return options->save_birds ? check_bird_files(shot, error) : STURNUS_OK;
}

static sturnus_status begin_run(sturnus_shot *shot, sturnus_error *error) {
    sturnus_shot_options *options = &shot->options;
    Progress *progress = &shot->progress;
    options->has_steps |= options->steps != 0;
    if (!options->has_steps) options->steps = DEFAULT_STEPS;
    progress->length = options->steps;
    // Without checkpoints on the way, a file that differs would show only at the end.
    options->continues &= options->checkpoint && (options->every || writes_pvd(options));
    TRY(resume_run(shot, error));
    if (shot->was_done) return STURNUS_OK;
    shot->state.total = options->steps;
    progress->first = progress->next = shot->simulation->params.step;
    progress->end = progress->first + min_u32(options->steps, UINT32_MAX - progress->first);
    TRY(check_run_files(shot, error));
    EarlierStats earlier = {shot->earlier.shot.progress.stats, !shot->simulation->description,
                            shot->completes_earlier ? progress->end : progress->first};
    TRY(begin_stats(options, earlier, shot->simulation, &shot->run.stats, error));
    if (options->plot) TRY(check_chart(shot, error));
    // No file is changed until all have been locked and checked.
    TRY(begin_trajectory(shot, error));
    return drop_later_stats(&shot->run.stats, error);
}

// Commits the outputs along with the checkpoint, so that a resumed run can continue them however this one
// ends.
static sturnus_status save_progress(sturnus_shot *shot, sturnus_error *error) {
    Stats *stats = &shot->run.stats;
    TRY(settle_trajectory(shot, error));
    TRY(settle_stats(stats, error));
    if (stats->table) shot->progress.stats = mark_of(shot->options.stats, stats->due_length, 0);
    shot->progress.next = shot->simulation->params.step;
    return save_checkpoint(shot, error);
}

// Returns whether a checkpoint is due. A run whose files appear at once has one at its start, so that it can
// be resumed whenever it is killed.
static bool is_checkpoint_due(const sturnus_shot *shot, bool first, bool due) {
    const sturnus_shot_options *options = &shot->options;
    if (!first) return options->checkpoint && options->every && due;
    return options->checkpoint && !shot->completes_earlier && (numbers_birds(options) || writes_pvd(options));
}

// Takes a step and records it. The first call takes none, and records the start.
static sturnus_status advance_run(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    Run *run = &shot->run;
    bool first = !run->has_recorded_first;
    run->has_recorded_first = true;
    if (!first) TRY(sturnus_step(shot->simulation, 1, error));
    shot->state.done += !first;
    shot->state.ended = shot->state.done == options->steps;

    uint32_t step = shot->simulation->params.step;
    bool due = !options->every || step % options->every == 0;
    char numbered[LONGEST_PATH];
    if (find_numbered(shot, step, numbered)) TRY(save_birds(shot, numbered, error));
    if (due || first) TRY(add_stats(&run->stats, shot->simulation, true, error));
    if (due && !(first && shot->progress.trajectory_frames)) TRY(add_to_trajectory(shot, error));
    if (shot->state.ended) return sturnus_wait(shot->simulation, error);
    return is_checkpoint_due(shot, first, due) ? save_progress(shot, error) : STURNUS_OK;
}

static sturnus_status save_chart(sturnus_shot *shot, sturnus_error *error) {
    if (!shot->options.plot) return STURNUS_OK;
    sturnus_file *file = NULL;
    TRY(begin_file_again(shot->options.plot, shot->run.may_replace_chart, &file, error));
    print_chart(&shot->run.stats, sturnus_file_stream(file));
    TRY(sturnus_file_commit(file, error));
    shot->progress.plot = hash_of_input(shot->options.plot);
    return STURNUS_OK;
}

// The checkpoint comes last, since it says that the run is finished. It is saved even if the chart or the
// birds could not be, so that the flight is not lost.
static sturnus_status close_files(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    if (!shot->run.has_recorded_first) TRY(advance_run(shot, error));
    TRY(sturnus_wait(shot->simulation, error));
    TRY(add_stats(&shot->run.stats, shot->simulation, false, error));
    sturnus_status status = save_chart(shot, error);
    if (status == STURNUS_OK && shot->state.ended && options->save_birds)
        status = save_birds(shot, options->save_birds, error);
    shot->progress.finished = shot->state.ended && status == STURNUS_OK;
    shot->progress.closed = true;
    if (status == STURNUS_OK) return save_progress(shot, error);
    if (options->checkpoint) save_progress(shot, NULL);
    return status;
}

static sturnus_status end_run(sturnus_shot *shot, sturnus_status status, sturnus_error *error) {
    Run *run = &shot->run;
    if (status == STURNUS_OK) status = close_files(shot, error);
    if (status == STURNUS_BAD_INPUT && shot->state.done) { // What was measured before a blow-up is kept.
        if (shot->progress.trajectory_frames) settle_trajectory(shot, NULL);
        if (run->stats.rows && settle_stats(&run->stats, NULL) == STURNUS_OK) save_chart(shot, NULL);
    }
    end_stats(&run->stats);
    sturnus_trajectory_end(run->trajectory);
    if (status != STURNUS_OK || shot->state.ended) return status;
    return FAILED(error, "interrupted at step %u; %s", shot->simulation->params.step,
                  shot->options.checkpoint ? "the checkpoint is saved, and --resume carries on"
                                           : "with --checkpoint FILE, it could have been resumed");
}

const Stages run_stages = {begin_run, advance_run, end_run};
