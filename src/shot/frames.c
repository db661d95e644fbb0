// A film: it flies to each frame of the plan, and hands the picture to the threads that write it.
#include "io/frame_folder.h"
#include "render/render.h"
#include "shot/shot.h"

#include <math.h>

static double key_at(const sturnus_shot *shot, const char *key, double time) {
    return number_at(&shot->simulation->key_tracks, shot->simulation->authored, key, time);
}

// Returns the picture that shows the simulation at a time within its last step.
static sturnus_picture picture_at(const sturnus_shot *shot, double time) {
    const sturnus_shot_options *options = &shot->options;
    return (sturnus_picture){.width = options->width,
                             .height = options->height,
                             .transparent = options->transparent,
                             .lag = time_of(shot->simulation) - time,
                             .shutter = key_at(shot, "look.motion_blur", time) *
                                        key_at(shot, "camera.pace", time) / options->fps};
}

// ---- Beginning ----

static sturnus_status check_film_files(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    uint64_t first = (uint64_t)options->first_frame + shot->film.first,
             end = (uint64_t)options->first_frame + shot->film.end;
    char frames[LONGEST_PATH];
    snprintf(frames, sizeof frames, "%s/frame.png", options->output);
    bool numbered = options->save_birds && has_extension(options->save_birds, ".ply");
    const Output outputs[] = {
        {"output", .path = options->output},
        {"output", first < end ? frames : NULL, first, end},
        {"save-birds", .path = numbered ? NULL : options->save_birds},
        {"save-birds", numbered && first < end ? options->save_birds : NULL, first, end},
        {"save-camera", .path = options->save_camera},
        {"checkpoint", .path = options->checkpoint}};
    if (has_extension(options->output, ".usda") || has_extension(options->output, ".ply") ||
        has_extension(options->output, ".csv"))
        add_remark(&shot->warnings,
                   "'%s' will be a folder of PNG frames; to save the birds, use --save-birds%s.",
                   options->output, has_extension(options->output, ".csv") ? " with a .ply or a .usda" : "");
    Output whole = {.path = frames,
                    .first = (uint64_t)options->first_frame + shot->film.unsharded_first,
                    .end = (uint64_t)options->first_frame + shot->film.unsharded_end};
    if (options->replace) warn_of_leftovers(whole, 1, !shot->film.resumed, &shot->warnings);
    whole.path = options->save_birds;
    if (options->replace && numbered) warn_of_leftovers(whole, 1, !shot->film.resumed, &shot->warnings);
    return check_files(shot, outputs, COUNT_OF(outputs), error);
}

static sturnus_status open_export(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    const sturnus_scene *scene = shot->simulation->authored;
    Film *film = &shot->film;
    film->export =
        (Export){.birds_path = options->save_birds,
                 .camera_path = options->save_camera,
                 .replace = options->replace,
                 .carries_on = options->continues || film->resumed,
                 .first_number = options->first_frame,
                 .first_camera_number = options->has_first_frame ? options->first_frame : film->chan.first,
                 .usd = {.fps = options->fps,
                         .aspect = (double)options->width / options->height,
                         .wingspan = sturnus_scene_number(scene, "look.wingspan"),
                         .has_camera = scene->world.dimensions == 3,
                         .has_status = has_status(scene)}};
    const Description *earlier = &shot->earlier.shot;
    if (film->resumed && !shot->earlier.from_note && film->first == earlier->progress.next) {
        // A file that the earlier shot did not write cannot have the hash 1, and so is not carried on.
        film->export.camera_line = earlier->progress.camera_line ? earlier->progress.camera_line : 1;
        film->export.usd.line = earlier->progress.usd_line ? earlier->progress.usd_line : 1;
        film->export.usd.has_parts =
            !earlier->progress.closed && is_same_file(options->save_birds, earlier->options.save_birds);
    }
    TRY(find_rotation_order(options->rotation_order, &film->export.order, error));
    return begin_export(&film->export, film->first, film->end, error);
}

static sturnus_status open_writer(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    Film *film = &shot->film;
    sturnus_picture picture = picture_at(shot, 0);
    uint32_t flags = (options->replace ? STURNUS_FILM_REPLACE : 0) |
                     (options->continues || film->keeps_frames ? STURNUS_FILM_CONTINUE : 0);
    TRY(sturnus_film_begin_with(options->output, &picture, options->fps, options->first_frame + film->first,
                                options->first_frame + film->end, flags, options->encoder, options->quality,
                                &film->writer, error));
    if (*sturnus_film_remark(film->writer))
        add_remark(&shot->remarks, "%s", sturnus_film_remark(film->writer));
    return STURNUS_OK;
}

static void note_progress(sturnus_shot *shot) {
    const Film *film = &shot->film;
    Progress *progress = &shot->progress;
    progress->first = film->first;
    progress->next = max_u32(film->next, film->first);
    progress->end = film->end;
    progress->finished = progress->next == film->end;
    progress->pace = film->pace.steady;
    progress->ramp = film->ramp;
    progress->cameras = hash_with_cameras(0, &film->chan, progress->next);
    progress->camera_line = film->export.camera_lines.hash;
    progress->usd_line = film->export.usd.tracks[USD_POSITIONS].hash;
}

static sturnus_status begin_film(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    Film *film = &shot->film;
    shot->progress.length = options->frames;
    TRY(plan_film(shot, error));
    if (shot->was_done) return STURNUS_OK;
    TRY(check_film_files(shot, error));
    TRY(check_earlier_frames(shot, error));
    if (options->kind == STURNUS_SHOT_LIVE) return open_writer(shot, error);
    uint8_t pixel[4]; // This finds a driver that cannot draw, before the long flight.
    TRY(sturnus_draw(shot->simulation, &(sturnus_picture){.width = 1, .height = 1, .transparent = true},
                     pixel, error));
    TRY(plan_sound(shot, error));
    TRY(open_export(shot, error));
    TRY(open_writer(shot, error));

    // The angles of a saved camera go on from frame to frame, so a shard follows it through the earlier
    // frames.
    film->next =
        options->save_camera && isnan(film->export.camera_lines.last) ? film->unsharded_first : film->first;
    shot->state.total = film->end - film->first;
    shot->state.ended = film->first == film->end;
    uint64_t hash = 0;
    double seconds_per_frame = film->pace.steady / options->fps;
    note_progress(shot);
    TRY(hash_of_scene(shot->simulation->authored, options->transparent, &hash, error));
    hash = hash_with_cameras(hash, &film->chan, film->chan.count);
    if (film->loop.stage) hash = hash_with(hash, &options->loop, sizeof options->loop);
    const Progress *earlier = &shot->earlier.shot.progress;
    bool keeps_labels = film->resumed && film->first == earlier->next && earlier->label == hash &&
                        earlier->flight == shot->flight;
    shot->progress.label = hash;
    shot->progress.flight = shot->flight;
    shot->progress.labelled = keeps_labels ? earlier->labelled : film->first;
    label_flight(film->writer, shot->flight, ramped_times(shot, options->first_frame));
    return sturnus_film_label(film->writer, hash, options->start - options->first_frame * seconds_per_frame,
                              seconds_per_frame, error);
}

// ---- Drawing ----

// Closes a writer that has failed, to get its full reason.
static sturnus_status explain_failure(sturnus_shot *shot, sturnus_status status, sturnus_error *error) {
    Film *film = &shot->film;
    if (status == STURNUS_OK || !film->writer || sturnus_film_flush(film->writer, NULL) == STURNUS_OK)
        return status;
    status = sturnus_film_finish(film->writer, error);
    film->writer = NULL;
    shot->state.ended = true;
    return status;
}

// A frame is fetched only once the steps toward the next are queued, so that a GPU works while it is copied.
static sturnus_status fetch_frame(sturnus_shot *shot, sturnus_error *error) {
    Film *film = &shot->film;
    uint8_t *pixels = NULL;
    if (!film->has_unfetched) return STURNUS_OK;
    film->has_unfetched = false;
    TRY(sturnus_film_pixels(film->writer, &pixels, error));
    TRY(sturnus_end_picture(shot->simulation, pixels, error));
    sturnus_film_submit(film->writer, shot->options.first_frame + film->next - 1);
    return STURNUS_OK;
}

// Draws the next frame. Of one before the shot's first, it takes only the camera.
static sturnus_status draw_frame(sturnus_shot *shot, sturnus_error *error) {
    Film *film = &shot->film;
    uint32_t frame = film->next;
    double time = time_of_frame(shot, frame);
    sturnus_picture picture = picture_at(shot, time);
    if (frame < film->chan.count) sturnus_use_camera(shot->simulation, &film->chan.cameras[frame]);
    sturnus_use_footage(shot->simulation, frame);
    if (frame < film->first) picture.transparent = true, picture.shutter = 0;
    sturnus_status status = sturnus_begin_picture(shot->simulation, &picture, error);
    if (frame < film->chan.count) sturnus_use_camera(shot->simulation, NULL);
    shot->was_cancelled = status != STURNUS_OK && !keep_going(shot->simulation->backend->context);
    TRY(status);
    if (frame < film->first) {
        follow_camera(&film->export, shot->simulation);
        return STURNUS_OK;
    }
    film->export.usd.pace = key_at(shot, "camera.pace", time);
    TRY(export_frame(&film->export, shot->simulation, frame, picture.lag, error));
    film->has_unfetched = sturnus_film_needs(film->writer, shot->options.first_frame + frame);
    shot->state.done++;
    return STURNUS_OK;
}

// Writes every frame so far, and then the checkpoint.
static sturnus_status save_progress(sturnus_shot *shot, sturnus_error *error) {
    TRY(fetch_frame(shot, error));
    TRY(sturnus_film_flush(shot->film.writer, error));
    TRY(settle_export(&shot->film.export, error));
    note_progress(shot);
    return save_checkpoint(shot, error);
}

static sturnus_status step_toward(sturnus_shot *shot, double time, sturnus_error *error) {
    if (!shot->state.done) {
        shot->state.lead_in =
            shot->state.lead_in_done +
            sturnus_steps_until(shot->simulation, fmax(time, time_of_frame(shot, shot->film.first)));
        shot->state.lead_in_done++;
    }
    return approach(shot->simulation, time, &(bool){true}, error);
}

static sturnus_status step_or_draw(sturnus_shot *shot, sturnus_error *error) {
    Film *film = &shot->film;
    bool needed = film->next < film->first || export_needs(&film->export, film->next) ||
                  sturnus_film_needs(film->writer, shot->options.first_frame + film->next);
    bool is_ready = true;
    if (needed && film->loop.stage) TRY(prepare_loop(shot, &is_ready, error));
    if (!is_ready) return STURNUS_OK;
    double time = time_of_frame(shot, film->next);
    if (needed && sturnus_steps_until(shot->simulation, time)) return step_toward(shot, time, error);
    TRY(fetch_frame(shot, error));
    shot->simulation->drawing->seam = film->loop.stage ? &film->loop.seam : NULL;
    sturnus_status status = needed ? draw_frame(shot, error) : STURNUS_OK;
    shot->simulation->drawing->seam = NULL;
    TRY(status);
    shot->state.total -= !needed;
    shot->state.ended = ++film->next == film->end;
    bool due = shot->options.every && film->next % shot->options.every == 0 && film->next > film->first;
    return due && !shot->state.ended ? save_progress(shot, error) : STURNUS_OK;
}

static sturnus_status advance_film(sturnus_shot *shot, sturnus_error *error) {
    sturnus_status status = step_or_draw(shot, error);
    if (status != STURNUS_OK) fetch_frame(shot, NULL);
    return explain_failure(shot, status, error);
}

sturnus_status add_live_frame(sturnus_shot *shot, double time, sturnus_error *error) {
    Film *film = &shot->film;
    sturnus_picture picture = picture_at(shot, time);
    uint8_t *pixels = NULL;
    TRY(explain_failure(shot, sturnus_film_pixels(film->writer, &pixels, error), error));
    TRY(sturnus_draw(shot->simulation, &picture, pixels, error));
    sturnus_film_submit(film->writer, shot->options.first_frame + shot->state.done++);
    return STURNUS_OK;
}

// ---- Ending ----

// Completes the files. The video comes after the checkpoint, since it can take long.
static sturnus_status close_files(sturnus_shot *shot, bool with_checkpoint, sturnus_error *error) {
    Film *film = &shot->film;
    sturnus_status status = fetch_frame(shot, error);
    if (status == STURNUS_OK) status = sturnus_film_flush(film->writer, error);
    TRY(explain_failure(shot, status, error));
    TRY(end_export(&film->export, STURNUS_OK, error));
    note_progress(shot);
    shot->progress.closed = true;
    if (with_checkpoint) TRY(save_checkpoint(shot, error));
    sturnus_film *writer = film->writer;
    film->writer = NULL;
    TRY(sturnus_film_finish(writer, error));
    return end_sound(shot, error);
}

static sturnus_status end_film(sturnus_shot *shot, sturnus_status status, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    Film *film = &shot->film;
    // The frames before a blow-up are sound, and are kept.
    if (status == STURNUS_BAD_INPUT && shot->state.done && film->writer &&
        options->kind == STURNUS_SHOT_FILM && sturnus_wait(shot->simulation, NULL) == STURNUS_BAD_INPUT)
        close_files(shot, false, NULL);
    if (status == STURNUS_OK) status = close_files(shot, true, error);
    sturnus_film_abandon(film->writer);
    end_export(&film->export, STURNUS_FAILED, NULL);
    free(film->chan.cameras);
    free_loop(&film->loop);
    free((Knot *)film->pace.knots);
    if (status != STURNUS_OK || shot->state.ended || options->kind == STURNUS_SHOT_LIVE) return status;
    if (options->loop != 0 && sturnus_is_video(options->output))
        return FAILED(error, "interrupted after %u frames, which do not loop; --force makes the video again",
                      shot->state.done);
    return FAILED(error, "interrupted after %u frames, which are kept; %s carries on", shot->state.done,
                  options->checkpoint                 ? "--resume with the checkpoint"
                  : sturnus_is_video(options->output) ? "a later --start"
                                                      : "--continue");
}

const Stages film_stages = {begin_film, advance_film, end_film};
