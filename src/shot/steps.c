// A run: steps without pictures, and the birds and the measurements that it saves on the way.
#include "shot/shot.h"

#define DEFAULT_STEPS 100

static sturnus_status save_birds(const sturnus_shot *shot, sturnus_file **file, sturnus_error *error) {
    sturnus_flock flock = {0};
    sturnus_columns columns;
    sturnus_status status =
        sturnus_scene_columns(shot->simulation->authored, shot->options.fields, &columns, error);
    if (status == STURNUS_OK) status = read_columns(shot->simulation, &columns, error);
    if (status == STURNUS_OK) status = read_birds_to_save(shot->simulation, &flock, error);
    if (status == STURNUS_OK)
        sturnus_flock_print_with(&flock, &columns, shot->options.save_birds, sturnus_file_stream(*file));
    free_columns(&columns);
    sturnus_flock_free(&flock);
    return end_output(file, status, error);
}

static bool numbers_birds(const sturnus_shot_options *options) {
    return options->save_birds && options->every && strcmp(options->save_birds, "-") != 0;
}

// Begins the numbered bird file of a step, if one is due. A resumed run skips its first step, which the
// earlier run saved.
static sturnus_status begin_numbered(const sturnus_shot *shot, uint64_t step, sturnus_file **file,
                                     sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    char numbered[LONGEST_PATH];
    *file = NULL;
    if (!numbers_birds(options) || step % options->every ||
        (options->resumed && step == shot->run.first_step))
        return STURNUS_OK;
    number_path(options->save_birds, step, numbered);
    return sturnus_file_begin(numbered, options->replace, file, error);
}

// Finds a numbered file that is in the way before any step is taken.
static sturnus_status check_numbered(const sturnus_shot *shot, sturnus_error *error) {
    uint64_t first = shot->run.first_step, every = shot->options.every;
    for (uint64_t step = (first + every - 1) / every * every; step <= first + shot->options.steps;
         step += every) {
        sturnus_file *file = NULL;
        TRY(begin_numbered(shot, step, &file, error));
        sturnus_file_abandon(file);
    }
    return STURNUS_OK;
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
    if (trajectory && has_extension(trajectory, ".pvd"))
        snprintf(frames, sizeof frames, "%.*s_frames/frame.vtu", (int)(strlen(trajectory) - strlen(".pvd")),
                 trajectory);
    uint64_t first = shot->run.first_step;
    const Output outputs[] = {
        {"save-birds", .path = options->save_birds},
        {"save-birds", options->every ? options->save_birds : NULL, first, first + options->steps + 1},
        {"trajectory", .path = trajectory},
        {"trajectory", *frames ? frames : NULL, 0, UINT64_MAX},
        {"stats", .path = options->stats},
        {"plot", .path = options->plot},
        {"checkpoint", .path = options->checkpoint}};
    TRY(check_files(shot, outputs, COUNT_OF(outputs), error));
    return numbers_birds(options) ? check_numbered(shot, error) : STURNUS_OK;
}

static sturnus_status begin_run(sturnus_shot *shot, sturnus_error *error) {
    sturnus_shot_options *options = &shot->options;
    sturnus_state state = sturnus_describe(shot->simulation);
    Run *run = &shot->run;
    if (!options->steps && !options->has_steps) options->steps = DEFAULT_STEPS;
    shot->state.total = options->steps;
    run->first_step = state.step;
    TRY(check_run_files(shot, error));
    if (options->save_birds)
        TRY(sturnus_file_begin(options->save_birds, options->replace, &run->birds, error));
    if (options->save_birds && options->every && !numbers_birds(options))
        add_remark(
            &shot->warnings,
            "--save-birds - prints only the last step; --trajectory - prints every one that --every names.");
    TRY(begin_stats(options, shot->simulation, &run->stats, error));
    return begin_trajectory(options, shot->simulation->note, &state, &run->trajectory, error);
}

// Commits the outputs along with the checkpoint, so that a resumed run can continue them however this one
// ends.
static sturnus_status save_progress(sturnus_shot *shot, sturnus_error *error) {
    char note[STURNUS_NOTE_SIZE] = "";
    TRY(settle_trajectory(&shot->run.trajectory, note, error));
    if (shot->options.checkpoint) TRY(settle_stats(&shot->run.stats, error));
    return save_checkpoint(shot, note, error);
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
    sturnus_file *file = NULL;
    TRY(begin_numbered(shot, step, &file, error));
    if (file) TRY(save_birds(shot, &file, error));
    if (due || first) TRY(add_stats(&run->stats, shot->simulation, error));
    if (due && !(first && run->trajectory.frames))
        TRY(add_to_trajectory(&run->trajectory, shot->simulation, error));
    if (shot->state.ended) return sturnus_wait(shot->simulation, error);
    return due && !first && options->every && options->checkpoint ? save_progress(shot, error) : STURNUS_OK;
}

static sturnus_status record_last_step(sturnus_shot *shot, sturnus_error *error) {
    if (!shot->run.has_recorded_first) TRY(advance_run(shot, error));
    TRY(sturnus_wait(shot->simulation, error));
    TRY(add_stats(&shot->run.stats, shot->simulation, error));
    return save_progress(shot, error);
}

static sturnus_status end_run(sturnus_shot *shot, sturnus_status status, sturnus_error *error) {
    Run *run = &shot->run;
    if (status == STURNUS_OK) status = record_last_step(shot, error);
    status = end_stats(&run->stats, status, error);
    if (status == STURNUS_OK && !shot->state.ended)
        status = FAILED(error, "interrupted at step %u; %s", shot->simulation->params.step,
                        shot->options.checkpoint ? "the checkpoint is saved, and --resume carries on"
                                                 : "with --checkpoint FILE, it could have been resumed");
    if (status == STURNUS_OK && run->birds) status = save_birds(shot, &run->birds, error);
    sturnus_file_abandon(run->birds);
    sturnus_trajectory_end(run->trajectory.file);
    return status;
}

const Stages run_stages = {begin_run, advance_run, end_run};
