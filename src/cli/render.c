// sturnus render: it flies to each frame of the plan, and hands the picture to a film.
#include "cli/render.h"
#include "cli/export.h"

#include <math.h>
#include <stdlib.h>

#define NO_FRAME UINT32_MAX

typedef struct {
    const RenderArguments *given;
    sturnus_simulation *simulation;
    FilmPlan plan;
    uint32_t first_number; // The number of frame 0 in the names of files.
    uint32_t next;         // The next frame to draw.
    uint32_t unfetched;    // A frame that is drawn but still on the device, or NO_FRAME.
    Checkpoints checkpoints;
    sturnus_film *film;
    Export export;
} Render;

// Takes the steps that a frame needs. With `far`, it shows their progress.
static sturnus_status fly_to(const Render *render, uint32_t frame, bool far, sturnus_error *error) {
    double time = time_of_frame(&render->plan, frame);
    uint32_t steps = sturnus_steps_until(render->simulation, time);
    if (steps == UINT32_MAX)
        return BAD_INPUT(error, "%g s is more steps away than a simulation has; choose a larger flock.dt",
                         time);
    Progress progress = begin_progress(&render->given->common, "flying to the first frame", steps);
    sturnus_status status = STURNUS_OK;
    for (uint32_t step = 0; step < steps && status == STURNUS_OK && !was_interrupted(); step++) {
        status = sturnus_step(render->simulation, 1, error);
        if (far) show_progress(&progress, step + 1);
    }
    end_progress(&progress);
    return status;
}

// Gives the simulation a frame's camera and footage, and returns its picture.
static sturnus_picture set_up_frame(const Render *render, uint32_t frame) {
    const FilmPlan *plan = &render->plan;
    sturnus_picture picture = plan->picture;
    picture.lag = sturnus_describe(render->simulation).time - time_of_frame(plan, frame);
    picture.shutter =
        scene_number(sturnus_present_scene(render->simulation), "look.motion_blur") * plan->pace / plan->fps;
    if (frame < plan->chan.count) sturnus_use_camera(render->simulation, &plan->chan.cameras[frame]);
    sturnus_use_footage(render->simulation, frame);
    return picture;
}

// A frame is fetched only once the steps toward the next are queued, so that a GPU works while it is copied.
static sturnus_status begin_frame(Render *render, sturnus_error *error) {
    sturnus_picture picture = set_up_frame(render, render->next);
    TRY(sturnus_begin_picture(render->simulation, &picture, error));
    if (sturnus_film_needs(render->film, render->first_number + render->next))
        render->unfetched = render->next;
    return export_frame(&render->export, render->simulation, render->next, picture.lag, error);
}

static sturnus_status fetch_frame(Render *render, sturnus_error *error) {
    uint32_t frame = render->unfetched;
    uint8_t *pixels = NULL;
    if (frame == NO_FRAME) return STURNUS_OK;
    render->unfetched = NO_FRAME;
    TRY(sturnus_film_pixels(render->film, &pixels, error));
    TRY(sturnus_end_picture(render->simulation, pixels, error));
    sturnus_film_submit(render->film, render->first_number + frame);
    return STURNUS_OK;
}

// Writes every frame so far, and then the checkpoint, whose note lets --resume carry on with the film.
static sturnus_status save_progress(Render *render, sturnus_error *error) {
    TRY(fetch_frame(render, error));
    if (!render->checkpoints.path) return STURNUS_OK;
    char note[STURNUS_NOTE_SIZE];
    write_film_note(render->given, &render->plan, render->next, note);
    TRY(sturnus_film_flush(render->film, error));
    TRY(settle_export(&render->export, error));
    return save_checkpoint(&render->checkpoints, render->simulation, note, error);
}

// The angles of a saved camera go on from frame to frame, so a shard follows it through the frames before its
// own.
static sturnus_status follow_earlier_cameras(Render *render, sturnus_error *error) {
    const FilmPlan *plan = &render->plan;
    for (uint32_t frame = plan->unsharded_first; frame < plan->first && !was_interrupted(); frame++) {
        TRY(fly_to(render, frame, frame == plan->unsharded_first, error));
        sturnus_picture picture = set_up_frame(render, frame);
        picture.transparent = true;
        picture.shutter = 0;
        TRY(sturnus_begin_picture(render->simulation, &picture, error));
        follow_camera(&render->export, render->simulation);
    }
    return STURNUS_OK;
}

static sturnus_status render_frames(Render *render, Progress *progress, sturnus_error *error) {
    uint32_t made = 0, every = render->given->every;
    if (render->given->save_camera && isnan(render->export.camera_lines.last))
        TRY(follow_earlier_cameras(render, error));
    for (render->next = render->plan.first; render->next < render->plan.end;) {
        if (sturnus_film_needs(render->film, render->first_number + render->next) ||
            export_needs(&render->export, render->next)) {
            sturnus_status status = fly_to(render, render->next, made == 0, error);
            TRY(fetch_frame(render, error));
            TRY(status);
            if (was_interrupted()) break;
            if (made == 0) progress->began = seconds_now();
            status = begin_frame(render, error);
            if (status != STURNUS_OK && was_interrupted()) break;
            TRY(status);
            show_progress(progress, ++made);
        } else {
            progress->total--;
        }
        render->next++;
        if (every && render->next % every == 0) TRY(save_progress(render, error));
    }
    progress->total = made;
    return save_progress(render, error);
}

// Ends the film. One that has itself failed is finished all the same, to get its reason.
static sturnus_status end_film(sturnus_film *film, sturnus_status status, sturnus_error *error) {
    if (status == STURNUS_OK || sturnus_film_flush(film, NULL) != STURNUS_OK)
        return sturnus_film_finish(film, error);
    sturnus_film_abandon(film);
    return status;
}

// Checks that the files are distinct. It is called again once the simulation exists, when its images and
// frames are known.
static sturnus_status check_files(const Render *render, sturnus_error *error) {
    const RenderArguments *given = render->given;
    uint64_t first = (uint64_t)render->first_number + render->plan.first,
             end = (uint64_t)render->first_number + render->plan.end;
    char frames[LONGEST_PATH];
    snprintf(frames, sizeof frames, "%s/frame.png", given->output);
    bool numbered = given->save_birds && has_extension(given->save_birds, ".ply");
    const Output outputs[] = {{"output", .path = given->output},
                              {"output", first < end ? frames : NULL, first, end},
                              {"save-birds", .path = numbered ? NULL : given->save_birds},
                              {"save-birds", numbered && first < end ? given->save_birds : NULL, first, end},
                              {"save-camera", .path = given->save_camera},
                              {"checkpoint", .path = given->common.checkpoint}};
    return check_distinct_files(&given->common,
                                render->simulation ? sturnus_describe(render->simulation).scene : NULL,
                                outputs, COUNT_OF(outputs), error);
}

static sturnus_status open_export(Render *render, sturnus_error *error) {
    const RenderArguments *given = render->given;
    const FilmPlan *plan = &render->plan;
    const sturnus_scene *scene = sturnus_describe(render->simulation).scene;
    render->export = (Export){.birds_path = given->save_birds,
                              .camera_path = given->save_camera,
                              .replace = given->common.force,
                              .carries_on = given->continues || plan->resumed,
                              .order = given->order,
                              .first_number = render->first_number,
                              .first_camera_number =
                                  plan->first_number.given ? plan->first_number.value : plan->chan.first,
                              .usd = {.fps = plan->fps,
                                      .pace = plan->pace,
                                      .aspect = (double)plan->picture.width / plan->picture.height,
                                      .wingspan = scene_number(scene, "look.wingspan"),
                                      .has_camera = scene_number(scene, "world.dimensions") == 3}};
    return begin_export(&render->export, plan->first, plan->end, error);
}

static sturnus_status render_film(Render *render, sturnus_error *error) {
    const RenderArguments *given = render->given;
    const Arguments *arguments = &given->common;
    const FilmPlan *plan = &render->plan;
    render->first_number = (uint32_t)plan->first_number.value;
    TRY(check_files(render, error));
    uint8_t pixel[4]; // This finds a driver that cannot draw, before the long flight.
    TRY(sturnus_draw(render->simulation, &(sturnus_picture){.width = 1, .height = 1, .transparent = true},
                     pixel, error));
    TRY(open_export(render, error));
    catch_interruptions();
    uint32_t flags =
        (arguments->force ? STURNUS_FILM_REPLACE : 0) | (given->continues ? STURNUS_FILM_CONTINUE : 0);
    TRY(sturnus_film_begin_with(given->output, &plan->picture, plan->fps, render->first_number + plan->first,
                                render->first_number + plan->end, flags, given->encoder, given->quality,
                                &render->film, error));
    if (*sturnus_film_remark(render->film)) tell(arguments, "%s", sturnus_film_remark(render->film));

    double seconds_per_frame = plan->pace / plan->fps;
    Progress progress = begin_progress(arguments, "frames", plan->end - plan->first);
    sturnus_status status = sturnus_film_label(
        render->film, hash_of_shot(given, plan, sturnus_describe(render->simulation).scene),
        plan->start - render->first_number * seconds_per_frame, seconds_per_frame, error);
    if (status == STURNUS_OK) status = render_frames(render, &progress, error);
    end_progress(&progress);
    TRY(end_export(&render->export, end_film(render->film, status, error), error));
    if (render->next < plan->end)
        return FAILED(error, "interrupted after %u frames, which are kept; %s carries on", progress.total,
                      render->checkpoints.path          ? "--resume with the checkpoint"
                      : sturnus_is_video(given->output) ? "a later --start"
                                                        : "--continue");
    tell(arguments, "%u frames in %s, in %.1f s", progress.total, given->output,
         seconds_now() - progress.began);
    return STURNUS_OK;
}

sturnus_status run_render(const void *record, sturnus_error *error) {
    const RenderArguments *given = record;
    const Arguments *arguments = &given->common;
    Render render = {.given = given, .unfetched = NO_FRAME};
    if (given->every && !arguments->checkpoint)
        return BAD_INPUT(error, "--every says how often to save a checkpoint; give --checkpoint FILE too");
    TRY(check_files(&render, error));
    TRY(plan_checkpoints(arguments, &render.checkpoints, error));

    sturnus_tracks *tracks = NULL;
    char note[STURNUS_NOTE_SIZE] = "";
    sturnus_status status =
        read_played(arguments, given->fps.given ? given->fps.value : DEFAULT_FPS, &tracks, error);
    if (status == STURNUS_OK)
        status = start_simulation(arguments, NULL, tracks, &render.simulation, note, error);
    if (status == STURNUS_OK) status = plan_film(given, render.simulation, tracks, note, &render.plan, error);
    if (status == STURNUS_OK) status = render_film(&render, error);
    sturnus_destroy(render.simulation);
    sturnus_tracks_free(tracks);
    end_export(&render.export, STURNUS_FAILED, NULL); // This closes whatever a failure has left open.
    free(render.plan.chan.cameras);
    return status;
}
