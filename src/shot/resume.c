// The carrying on of the shot that a checkpoint describes. Its files keep their meaning: an option that is
// left out takes its earlier value, and one that differs is refused.
#include "io/frame_folder.h"
#include "shot/shot.h"

#define DIFFERS "'%s' was begun with %s "
#define LEAVE_IT_OUT "; leave that option out, or give the rest another name"

static bool is_begun(const char *path, const char *earlier) {
    return is_same_file(path, earlier) && path_exists(path);
}

static sturnus_status check_number(const char *file, const char *option, double was, double is,
                                   sturnus_error *error) {
    return was == is ? STURNUS_OK
                     : BAD_INPUT(error, DIFFERS "%.10g, and cannot go on with %.10g" LEAVE_IT_OUT, file,
                                 option, was, is);
}

// The first run's command may be given again, with the birds that it started from.
static sturnus_status check_init(sturnus_shot *shot, sturnus_error *error) {
    const char *init = shot->options.init;
    uint64_t earlier = shot->earlier.shot.progress.init, given = shot->progress.init;
    if (!shot->options.resumed) return STURNUS_OK;
    shot->progress.init = earlier;
    if (!init) return STURNUS_OK;
    if (!shot->earlier.exists || shot->earlier.from_note || !earlier)
        return BAD_INPUT(error, "--init and --resume both say where to start; give one");
    if (earlier == PIPED_INIT || given == PIPED_INIT)
        add_remark(&shot->warnings,
                   "A pipe cannot be read twice, so the checkpoint cannot tell whether it began with the "
                   "birds of '%s'. It goes on with its own.",
                   init);
    else if (given != earlier)
        return BAD_INPUT(error,
                         "--init and --resume disagree: '%.400s' does not hold what '%.400s' began with; "
                         "leave out --init to carry on, or start again with --force and no --resume",
                         init, shot->options.resumed);
    return STURNUS_OK;
}

// Decides whether the shot makes just what the earlier one had left. It then takes over that one's files, if
// it names none or moves the same checkpoint on. `length` is its number of frames or steps, if it is given.
static bool takes_over_files(sturnus_shot *shot, bool has_length, uint32_t length, bool names_files) {
    sturnus_shot_options *options = &shot->options;
    const Description *earlier = &shot->earlier.shot;
    bool in_place = is_same_file(options->checkpoint, options->resumed);
    bool is_same_shot = !shot->earlier.from_note && earlier->progress.scene == shot->progress.scene &&
                        (!has_length || length == earlier->progress.length) &&
                        (!options->shards || (options->shard == earlier->options.shard &&
                                              options->shards == earlier->options.shards));
    shot->completes_earlier = is_same_shot && !earlier->progress.finished;
    shot->was_done = is_same_shot && earlier->progress.finished && earlier->options.repeatable && in_place;
    if (earlier->progress.finished)
        add_remark(&shot->remarks, "the job of '%s' is finished%s", options->resumed,
                   shot->was_done ? ", so there is nothing to do" : ", so this goes beyond it");
    if (!shot->completes_earlier) return false;
    shot->progress.length = earlier->progress.length;
    options->shard = earlier->options.shard;
    options->shards = earlier->options.shards;
    options->repeatable = earlier->options.repeatable;
    if (!names_files && !options->checkpoint) options->checkpoint = options->resumed;
    return !names_files || in_place;
}

static void take_over(sturnus_shot *shot, const char **path, const char *earlier) {
    if (*path || !earlier) return;
    *path = earlier;
    add_remark(&shot->remarks, "carrying on '%s'", earlier);
}

// ---- Runs ----

static sturnus_status check_fields(const sturnus_shot *shot, const char *file, sturnus_error *error) {
    const char *const fields[] = {shot->earlier.shot.options.fields, shot->options.fields};
    sturnus_columns columns[2];
    for (int i = 0; i < 2; i++)
        TRY(choose_columns_of(shot->simulation->authored, fields[i], has_extension(file, ".npy"), &columns[i],
                              error));
    if (memcmp(columns[0].names, columns[1].names, sizeof columns->names) == 0) return STURNUS_OK;
    return BAD_INPUT(error, DIFFERS "%s, and cannot go on with --fields %s" LEAVE_IT_OUT, file,
                     fields[0] ? "--fields" : "no", fields[0] ? fields[0] : "--fields", fields[1]);
}

static void warn_of_late_start(sturnus_shot *shot, const char *path, const char *earlier) {
    if (path && is_same_file(path, earlier) && !path_exists(path) && strcmp(path, "-") != 0)
        add_remark(&shot->warnings, "'%s' is missing, so the new one starts at step %u.", path,
                   shot->simulation->params.step);
}

static sturnus_status carry_on_files(sturnus_shot *shot, sturnus_error *error) {
    sturnus_shot_options *options = &shot->options;
    const Description *earlier = &shot->earlier.shot;
    const char *trajectory = has_earlier_trajectory(shot) ? options->trajectory : NULL;
    const char *stats = has_mark(options->stats, earlier->progress.stats) ? options->stats : NULL;
    warn_of_late_start(shot, options->trajectory, earlier->options.trajectory);
    warn_of_late_start(shot, options->stats, earlier->options.stats);
    if (!stats) warn_of_late_start(shot, options->plot, earlier->options.plot);
    bool has_own_files = is_same_file(options->save_birds, earlier->options.save_birds) ||
                         is_same_file(options->checkpoint, options->resumed);
    if (!trajectory && !stats && !(shot->completes_earlier && has_own_files)) return STURNUS_OK;

    if (!options->fields) options->fields = earlier->options.fields;
    if (!options->every) options->every = earlier->options.every;
    if (!options->columns && options->plot) options->columns = earlier->options.columns;
    if (shot->earlier.changed_image)
        add_remark(&shot->warnings, "'%s' has changed since the checkpoint.", shot->earlier.changed_image);
    if (stats) TRY(check_fields(shot, stats, error));
    if (trajectory) TRY(check_fields(shot, trajectory, error));
    if (!trajectory || !has_extension(trajectory, ".npy")) return STURNUS_OK;
    // That format has no times, so its frames must stay evenly spaced.
    TRY(check_number(trajectory, "--every", max_u32(earlier->options.every, 1), max_u32(options->every, 1),
                     error));
    return check_number(trajectory, "flock.dt", earlier->progress.dt, shot->simulation->dt, error);
}

sturnus_status resume_run(sturnus_shot *shot, sturnus_error *error) {
    sturnus_shot_options *options = &shot->options;
    const Description *earlier = &shot->earlier.shot;
    TRY(check_init(shot, error));
    if (!shot->earlier.exists) return STURNUS_OK;
    if (shot->earlier.from_note) {
        if (has_earlier_trajectory(shot))
            add_remark(&shot->warnings,
                       "The checkpoint is from an earlier release, so it cannot tell whether '%s' had this "
                       "--every and these --fields%s.",
                       options->trajectory,
                       earlier->progress.trajectory.hash ? "" : ", or is of this flight");
        return STURNUS_OK;
    }
    if (takes_over_files(shot, options->has_steps, options->steps,
                         options->trajectory || options->stats || options->plot || options->save_birds)) {
        take_over(shot, &options->trajectory, earlier->options.trajectory);
        take_over(shot, &options->stats, earlier->options.stats);
        take_over(shot, &options->plot, earlier->options.plot);
        take_over(shot, &options->save_birds, earlier->options.save_birds);
    }
    if (shot->was_done) return STURNUS_OK;
    const char *left_out = !options->trajectory && earlier->options.trajectory ? earlier->options.trajectory
                           : options->stats                                    ? NULL
                                                                               : earlier->options.stats;
    if (left_out && is_same_file(options->checkpoint, options->resumed))
        add_remark(&shot->warnings, "'%s' is not named, so it ends at step %u for good.", left_out,
                   earlier->progress.next);
    if (shot->completes_earlier) {
        options->steps = earlier->progress.end - earlier->progress.next;
        options->has_steps = true;
    }
    return carry_on_files(shot, error);
}

// ---- Films ----

// Returns a file or a folder that the earlier film began and this one adds to, or NULL.
static const char *begun_by_film(const sturnus_shot *shot) {
    const sturnus_shot_options *options = &shot->options, *earlier = &shot->earlier.shot.options;
    if (!shot->film.resumed || !shot->film.first) return NULL;
    if (!sturnus_is_video(options->output) && is_begun(options->output, earlier->output))
        return options->output;
    if (is_begun(options->save_camera, earlier->save_camera)) return options->save_camera;
    return is_same_file(options->save_birds, earlier->save_birds) ? options->save_birds : NULL;
}

static sturnus_status check_film(const sturnus_shot *shot, const char *file, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options, *earlier = &shot->earlier.shot.options;
    if (options->width != earlier->width || options->height != earlier->height)
        return BAD_INPUT(error, DIFFERS "%ux%u, and cannot go on with %ux%u" LEAVE_IT_OUT, file, "--size",
                         earlier->width, earlier->height, options->width, options->height);
    if (options->transparent != earlier->transparent)
        return BAD_INPUT(error, DIFFERS "frames, and cannot go on with --transparent" LEAVE_IT_OUT, file,
                         "opaque");
    TRY(check_number(file, "--first-frame", earlier->first_frame, options->first_frame, error));
    TRY(check_number(file, "camera.pace", shot->earlier.shot.progress.pace, shot->film.pace.steady, error));
    if (shot->earlier.shot.progress.ramp != shot->film.ramp)
        return BAD_INPUT(error, "'%s' was begun with other keyframes of camera.pace" LEAVE_IT_OUT, file);
    if (shot->earlier.changed_image)
        return BAD_INPUT(error,
                         "'%s' has changed since '%s' was begun; bring back the earlier file, or give the "
                         "rest another name",
                         shot->earlier.changed_image, file);
    uint32_t was = 0, is = 0;
    TRY(find_rotation_order(earlier->rotation_order, &was, error));
    TRY(find_rotation_order(options->rotation_order, &is, error));
    if (was == is || !is_begun(options->save_camera, earlier->save_camera)) return STURNUS_OK;
    return BAD_INPUT(error, DIFFERS "%.3s, and cannot go on with %s" LEAVE_IT_OUT, options->save_camera,
                     "--rotation-order", &ROTATION_ORDERS[4 * (size_t)was], options->rotation_order);
}

sturnus_status check_resumed_camera(const sturnus_shot *shot, sturnus_error *error) {
    const char *camera = shot->options.camera, *earlier = shot->earlier.shot.options.camera,
               *file = begun_by_film(shot);
    if (!file && shot->film.resumed && camera && camera == earlier) file = "the film";
    if (!file ||
        hash_with_cameras(0, &shot->film.chan, shot->film.first) == shot->earlier.shot.progress.cameras)
        return STURNUS_OK;
    if (is_same_file(camera, earlier))
        return BAD_INPUT(error,
                         "'%s' no longer gives the camera that the film was begun with; bring back that "
                         "file, and its --sensor and --rotation-order",
                         camera);
    return BAD_INPUT(error, DIFFERS "%s, and cannot go on with --camera %s" LEAVE_IT_OUT, file,
                     earlier ? "--camera" : "the scene's own", earlier ? earlier : "camera", camera);
}

// A video cannot be added to, and one that was not closed is lost.
static sturnus_status check_video(sturnus_shot *shot, sturnus_error *error) {
    const Description *earlier = &shot->earlier.shot;
    const Progress *progress = &earlier->progress;
    const char *output = shot->options.output, *begun = earlier->options.output;
    if (shot->earlier.from_note) begun = has_older_name(&shot->earlier, output) ? output : NULL;
    if (!begun || !sturnus_is_video(begun) || progress->next == progress->first) return STURNUS_OK;
    if (progress->closed && is_begun(output, begun))
        return BAD_INPUT(error,
                         "'%s' holds the frames before the checkpoint, and a video cannot be carried on; "
                         "give the rest another name",
                         output);
    if (progress->closed && (!is_same_file(output, begun) || path_exists(begun))) return STURNUS_OK;
    char start[48] = "";
    if (progress->first)
        snprintf(start, sizeof start, "--start %.10g ", time_of_frame(shot, progress->first));
    add_remark(&shot->warnings,
               "Frames %u to %u are missing, since '%s' was not completed. To make them, give the first "
               "command another name, "
               "%s--frames %u, and no --checkpoint.",
               progress->first, progress->next - 1, begun, start, progress->next - progress->first);
    return STURNUS_OK;
}

// A video that holds the frames so far is followed by one that is named for its first frame.
static void name_next_video(sturnus_shot *shot) {
    sturnus_shot_options *options = &shot->options;
    const Description *earlier = &shot->earlier.shot;
    const char *first = earlier->progress.first_video;
    if (!sturnus_is_video(options->output)) return;
    shot->progress.first_video = options->output;
    if (!shot->completes_earlier || !is_same_file(options->output, first)) return;
    if (is_same_file(first, earlier->options.output) && !(earlier->progress.closed && path_exists(first)))
        return;
    number_path(options->output, (uint64_t)options->first_frame + shot->film.first, shot->earlier.next_video);
    options->output = shot->earlier.next_video;
}

sturnus_status check_earlier_frames(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    const Description *earlier = &shot->earlier.shot;
    if (!shot->film.resumed || shot->earlier.from_note || status_of_path(options->output).kind != PATH_FOLDER)
        return STURNUS_OK;
    double seconds_per_frame = earlier->progress.pace / options->fps;
    uint32_t first = earlier->options.first_frame + earlier->progress.labelled,
             end = earlier->options.first_frame + earlier->progress.next, missing = 0;
    FrameFolder folder = {.picture = {.width = earlier->options.width, .height = earlier->options.height},
                          .continues = true,
                          .labelled = true,
                          .scene = earlier->progress.label,
                          .flight = earlier->progress.flight,
                          .start = options->start - earlier->options.first_frame * seconds_per_frame,
                          .seconds_per_frame = seconds_per_frame,
                          .ramped = ramped_times(shot, earlier->options.first_frame)};
    // The earlier times are unknown if the keyframes of the pace have changed.
    if (earlier->progress.ramp != shot->film.ramp) return STURNUS_OK;
    snprintf(folder.path, sizeof folder.path, "%s", options->output);
    TRY(check_labels(&folder, first, end, error));
    if (!is_same_file(options->output, earlier->options.output)) return STURNUS_OK;
    for (uint32_t frame = first; frame < end; frame++) missing += !has_whole_frame(&folder, frame);
    if (missing)
        add_remark(&shot->warnings,
                   "'%s' lacks %u of the frames before the checkpoint; the first command makes them with "
                   "--continue, and no --resume.",
                   options->output, missing);
    return STURNUS_OK;
}

static void take_camera_and_encoder(sturnus_shot *shot) {
    sturnus_shot_options *options = &shot->options;
    const sturnus_shot_options *earlier = &shot->earlier.shot.options;
    if (!options->camera) options->camera = earlier->camera;
    if (options->sensor_width == 0 && is_same_file(options->camera, earlier->camera)) {
        options->sensor_width = earlier->sensor_width;
        options->sensor_height = earlier->sensor_height;
    }
    if (!options->rotation_order) options->rotation_order = earlier->rotation_order;
    if (!options->every && options->checkpoint && shot->completes_earlier) options->every = earlier->every;
    const char *format = earlier->output ? strrchr(earlier->output, '.') : NULL;
    bool is_video = sturnus_is_video(options->output),
         was_video = format && sturnus_is_video(earlier->output);
    bool takes_quality = !has_extension(options->output, ".gif") && !is_standard_output(options->output);
    if (!options->quality && is_video == was_video && takes_quality) options->quality = earlier->quality;
    if (!is_video || !was_video) return;
    if (!options->encoder && has_extension(options->output, format) &&
        options->transparent == earlier->transparent)
        options->encoder = earlier->encoder;
}

// The earlier film keeps its numbering and its timing, and any other timing makes a new film.
sturnus_status resume_film(sturnus_shot *shot, sturnus_error *error) {
    sturnus_shot_options *options = &shot->options;
    const Description *earlier = &shot->earlier.shot;
    Film *film = &shot->film;
    TRY(check_init(shot, error));
    if (!shot->earlier.exists) return STURNUS_OK;
    if (!options->has_start) options->start = earlier->options.start;
    if (options->fps == 0) options->fps = earlier->options.fps;
    if (!options->width) options->width = earlier->options.width, options->height = earlier->options.height;
    if (!options->has_first_frame) options->first_frame = earlier->options.first_frame;
    options->has_start = true;
    options->has_first_frame |= earlier->options.has_first_frame;
    options->transparent |= earlier->options.transparent;
    film->resumed = options->start == earlier->options.start && options->fps == earlier->options.fps;
    if (!film->resumed && options->start == earlier->options.start)
        options->start =
            time_after(&film->pace, options->start, earlier->progress.next / earlier->options.fps);
    if (!film->resumed) return STURNUS_OK;

    film->first = earlier->progress.next;
    film->end = earlier->progress.end;
    if (takes_over_files(shot, options->frames, options->frames,
                         options->output || options->save_camera || options->save_birds)) {
        take_over(shot, &options->output,
                  earlier->progress.first_video ? earlier->progress.first_video : earlier->options.output);
        take_over(shot, &options->save_camera, earlier->options.save_camera);
        take_over(shot, &options->save_birds, earlier->options.save_birds);
    }
    if (!options->output) options->output = DEFAULT_OUTPUT;
    const char *video = earlier->progress.first_video ? earlier->options.output : NULL;
    if (shot->was_done && video && !path_exists(video))
        return BAD_INPUT(error,
                         "the film is finished, but '%s' is missing; delete the checkpoint to make it again",
                         video);
    if (shot->was_done) return STURNUS_OK;
    name_next_video(shot);
    if (shot->earlier.from_note)
        add_remark(&shot->warnings, "The checkpoint is from an earlier release, so it cannot tell whether "
                                    "the film had this --camera, --encoder and --quality.");
    take_camera_and_encoder(shot);
    // A killed film has written frames beyond its checkpoint, which are kept if their labels fit.
    film->keeps_frames = !options->replace && status_of_path(options->output).kind == PATH_FOLDER &&
                         (is_same_file(options->output, earlier->options.output) ||
                          has_older_name(&shot->earlier, options->output));
    TRY(check_video(shot, error));
    return begun_by_film(shot) ? check_film(shot, begun_by_film(shot), error) : STURNUS_OK;
}
