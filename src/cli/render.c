// sturnus render: which frames to draw, and when. The library's films write them.
#include "cli/commands.h"
#include "cli/export.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MOST_FRAMES 1000000U
#define NO_FRAME UINT32_MAX
#define DEFAULT_FRAMES 120

typedef struct {
    uint32_t number, count; // 0 of 0 without --shard
} Shard;

typedef struct {
    Arguments common;
    const char *output, *camera, *save_camera, *save_birds;
    uint32_t frames, every, order;
    Maybe fps, start;
    sturnus_picture size;
    Shard shard;
    bool transparent, continues;
} RenderArguments;

static sturnus_status read_shard(const Option *option, const char *text, void *member, sturnus_error *error) {
    char *end = NULL;
    long shard = strtol(text, &end, 10), shards = *end == '/' ? strtol(end + 1, &end, 10) : 0;
    if (*end || shard < 1 || shard > shards || shards > (long)MOST_FRAMES)
        return BAD_INPUT(error, "--%s takes K/N with K from 1 to N, such as 2/8; not '%s'", option->name,
                         text);
    *(Shard *)member = (Shard){(uint32_t)shard, (uint32_t)shards};
    return STURNUS_OK;
}

#define RECORD RenderArguments
static const Option options[] = {
    {"output", 'o', "DIR|FILE.mp4|-",
     "PNGs in a folder (default frames); .png .mp4 .mov .webm .gif; or raw RGBA", AS_TEXT(output),
     .initial = "frames"},
    {"frames", 0, "N", "number of frames (default 120, or all of a played file, a camera or footage)",
     AS_WHOLE(frames, 1, MOST_FRAMES)},
    {"fps", 0, "F", "frames a second (default 30)", AS_REAL(fps, 1e-3, 1e5)},
    {"size", 0, "WxH", "pixels (default 1920x1080)", AS_SIZE(size)},
    {"start", 0, "SECONDS", "simulated time of the first frame (default: the scene's camera.start)",
     AS_REAL(start, 0, 1e6)},
    {"transparent", 0, NULL, "only the birds, for laying over footage", AS_FLAG(transparent)},
    {"camera", 0, "FILE.chan", "look through this camera, a line a frame", AS_TEXT(camera)},
    {"save-camera", 0, "FILE.chan", "write the camera of each frame", AS_TEXT(save_camera)},
    {"rotation-order", 0, ROTATION_ORDERS, "of those two files (default xyz, as in Blender; Nuke's is zxy)",
     AS_CHOICE(order)},
    {"save-birds", 0, "FILE.ply|FILE.usda", "write each frame's birds, with their orientation and wings",
     AS_TEXT(save_birds)},
    {"shard", 0, "K/N", "only the K-th of N equal shares of the frames, counted from 1",
     INTO(shard, Shard, read_shard)},
    {"continue", 0, NULL, "make only the frames that the folder lacks", AS_FLAG(continues)},
    {"checkpoint", 0, "FILE", "save the flight for --resume, at the end and on Ctrl-C",
     AS_TEXT(common.checkpoint)},
    {"every", 0, "N", "also save it every N frames", AS_WHOLE(every, 1, MOST_FRAMES)},
    {"force", 0, NULL, "replace files that already exist", AS_FLAG(common.force)},
    {0},
};

typedef struct {
    const RenderArguments *given;
    sturnus_picture picture;
    double fps, duration;
    double start, pace;        // the simulated time of frame 0, and simulated seconds a second of film
    uint32_t first, next, end; // frames
    uint32_t unfetched;        // a frame that is drawn, and still on the device
    Checkpoints checkpoints;
    sturnus_film *output;
    Chan chan;
    uint32_t footage; // its frames, or 0
    Export export;
} Film;

static double time_of_frame(const Film *film, uint32_t frame) {
    return film->start + frame / film->fps * film->pace;
}

static bool read_film_note(const char *note, Film *film) {
    double v[7];
    char *rest = (char *)note + strlen("film");
    if (strncmp(note, "film ", strlen("film ")) != 0) return false;
    for (size_t i = 0; i < COUNT_OF(v); i++) {
        v[i] = strtod(rest, &rest);
        if (!(v[i] >= 0 && v[i] <= (i ? 2 * MOST_FRAMES : 1e12))) return false;
    }
    if (v[1] == 0) return false;
    film->start = v[0];
    film->fps = v[1];
    film->first = (uint32_t)v[2];
    film->end = (uint32_t)v[3];
    film->picture =
        (sturnus_picture){.width = (uint32_t)v[4], .height = (uint32_t)v[5], .transparent = v[6] != 0};
    return true;
}

static void take_shard(Shard shard, Film *film) {
    uint64_t first = film->first, frames = film->end - film->first;
    film->first = (uint32_t)(first + frames * (shard.number - 1) / shard.count);
    film->end = (uint32_t)(first + frames * shard.number / shard.count);
}

// Lays the options over whatever the film holds already. A resumed film keeps its numbering and its timing.
static sturnus_status plan_film(bool resumed, Film *film, sturnus_error *error) {
    const RenderArguments *given = film->given;
    double fps = film->fps, start = film->start;
    if (given->fps.given) film->fps = given->fps.value;
    if (given->start.given) film->start = given->start.value;
    bool transparent = film->picture.transparent || given->transparent;
    if (given->size.width) film->picture = given->size;
    film->picture.transparent = transparent;
    if (resumed && (film->fps != fps || film->start != start)) { // other timing makes it a new film
        if (film->start == start) film->start += film->first / fps * film->pace;
        film->first = 0;
        film->end = DEFAULT_FRAMES;
        resumed = false;
    }
    if (resumed && given->continues)
        return STURNUS_OK;   // the first run's options again, which the note has applied
    if (film->duration >= 0) // of played tracks
        film->end = (uint32_t)fmin(
            fmax((film->duration - film->start) / film->pace * film->fps + 1e-3, 0) + 1, MOST_FRAMES);
    if (!resumed && (film->footage || film->chan.count))
        film->end = (uint32_t)fmin(fmin(film->footage ? film->footage : MOST_FRAMES,
                                        film->chan.count ? film->chan.count : MOST_FRAMES),
                                   MOST_FRAMES);
    if (has_extension(given->output, ".png")) film->end = film->first + 1;
    if (given->frames) film->end = film->first + given->frames;
    if (film->first >= film->end)
        return BAD_INPUT(error, "the checkpoint's film is complete; --frames N adds more");
    bool short_footage = film->footage && film->footage < film->end;
    if (short_footage || (film->chan.count && film->chan.count < film->end))
        return BAD_INPUT(error, "the %s has %u frames, and the film needs %u; ask for fewer --frames",
                         short_footage ? "background's video" : "camera",
                         short_footage ? film->footage : film->chan.count, film->end);
    if (given->shard.count) take_shard(given->shard, film);
    return STURNUS_OK;
}

static sturnus_status fly_to(const Arguments *arguments, sturnus_simulation *simulation, double time,
                             bool far, sturnus_error *error) {
    uint32_t steps = sturnus_steps_until(simulation, time);
    if (steps == UINT32_MAX)
        return BAD_INPUT(error, "%g s is more steps away than a simulation has; choose a larger flock.dt",
                         time);
    Progress progress = begin_progress(arguments, "flying to the first frame", steps);
    sturnus_status status = STURNUS_OK;
    for (uint32_t step = 0; step < steps && status == STURNUS_OK && !was_interrupted(); step++) {
        status = sturnus_step(simulation, 1, error);
        if (far) show_progress(&progress, step + 1);
    }
    end_progress(&progress);
    return status;
}

// A frame is fetched only once the steps toward the next are queued, so that a GPU works while it is copied.
static sturnus_status begin_frame(Film *film, sturnus_simulation *simulation, sturnus_error *error) {
    sturnus_state state = sturnus_describe(simulation);
    sturnus_picture picture = film->picture;
    picture.lag = state.time - time_of_frame(film, film->next);
    picture.shutter = scene_number(state.scene, "look.motion_blur") * film->pace / film->fps;
    if (film->next < film->chan.count) sturnus_use_camera(simulation, &film->chan.cameras[film->next]);
    sturnus_use_footage(simulation, film->next);
    TRY(sturnus_begin_picture(simulation, &picture, error));
    if (sturnus_film_needs(film->output, film->next)) film->unfetched = film->next;
    return export_frame(&film->export, simulation, film->next, picture.lag, error);
}

static sturnus_status fetch_frame(Film *film, sturnus_simulation *simulation, sturnus_error *error) {
    uint32_t frame = film->unfetched;
    uint8_t *pixels = NULL;
    if (frame == NO_FRAME) return STURNUS_OK;
    film->unfetched = NO_FRAME;
    TRY(sturnus_film_pixels(film->output, &pixels, error));
    TRY(sturnus_end_picture(simulation, pixels, error));
    sturnus_film_submit(film->output, frame);
    return STURNUS_OK;
}

// A checkpoint's note holds the film, so that --resume can carry on with it.
static sturnus_status save_film(Film *film, sturnus_simulation *simulation, sturnus_error *error) {
    TRY(fetch_frame(film, simulation, error));
    if (!film->checkpoints.path) return STURNUS_OK;
    char note[STURNUS_NOTE_SIZE];
    const sturnus_picture *picture = &film->picture;
    snprintf(note, sizeof note, "film %.17g %.17g %u %u %u %u %d", film->start, film->fps, film->next,
             film->end, picture->width, picture->height, picture->transparent);
    TRY(sturnus_film_flush(film->output, error));
    return save_checkpoint(&film->checkpoints, simulation, note, error);
}

static sturnus_status render_frames(const Arguments *arguments, Film *film, sturnus_simulation *simulation,
                                    Progress *progress, sturnus_error *error) {
    uint32_t made = 0;
    for (film->next = film->first; film->next < film->end;) {
        // A file of the whole film lacks every frame.
        if (sturnus_film_needs(film->output, film->next) || film->export.camera || film->export.usd_file) {
            sturnus_status status =
                fly_to(arguments, simulation, time_of_frame(film, film->next), made == 0, error);
            TRY(fetch_frame(film, simulation, error));
            TRY(status);
            if (was_interrupted()) break;
            if (made == 0) progress->began = seconds_now();
            status = begin_frame(film, simulation, error);
            if (status != STURNUS_OK && was_interrupted()) break;
            TRY(status);
            show_progress(progress, ++made);
        } else {
            progress->total--;
        }
        film->next++;
        if (film->given->every && film->next % film->given->every == 0)
            TRY(save_film(film, simulation, error));
    }
    progress->total = made;
    return save_film(film, simulation, error);
}

// A film that has itself failed is finished all the same, for its account of why.
static sturnus_status end_film(sturnus_film *film, sturnus_status status, sturnus_error *error) {
    if (status == STURNUS_OK || sturnus_film_flush(film, NULL) != STURNUS_OK)
        return sturnus_film_finish(film, error);
    sturnus_film_abandon(film);
    return status;
}

// Of all that sets a frame's look at a given time. An image counts by its name, since its folder may differ
// between machines.
static uint64_t hash_of_shot(const Film *film, const sturnus_scene *scene) {
    uint64_t hash = EMPTY_HASH + film->picture.transparent;
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memory(&text, &size);
    if (stream) sturnus_scene_print(scene, stream);
    for (char *rest = stream && fclose(stream) == 0 ? text : "", *line; (line = next_line(&rest));) {
        const char *kept = strrchr(line, '/') ? strrchr(line, '/') : line;
        if (*line != '#') hash = hash_with(hash, kept, strlen(kept));
    }
    free(text);
    const char *rule = film->given->common.rule;
    if (rule && read_whole_file(rule, SIZE_MAX / 2, NULL, &text, &size, NULL) == STURNUS_OK) {
        hash = hash_with(hash, text, size);
        free(text);
    }
    for (uint32_t i = 0; i < film->chan.count; i++) {
        sturnus_camera camera = film->chan.cameras[i];
        for (int axis = 0; axis < 3; axis++) { // machines differ in the last bits of a sine
            camera.right[axis] = (double)lround(1e6 * camera.right[axis]);
            camera.up[axis] = (double)lround(1e6 * camera.up[axis]);
        }
        hash = hash_with(hash, &camera, sizeof camera);
    }
    return hash;
}

// Everything that could be refused is read before the long flight.
static sturnus_status read_shot(Film *film, sturnus_simulation *simulation, sturnus_error *error) {
    const RenderArguments *given = film->given;
    const sturnus_scene *scene = sturnus_describe(simulation).scene;
    if ((given->camera || given->save_camera) && scene_number(scene, "world.dimensions") == 2)
        return BAD_INPUT(error, "a 2D world is always seen square on, so it has no .chan camera");
    if (given->camera)
        TRY(read_chan(given->camera, given->order, scene_number(scene, "camera.field_of_view"), &film->chan,
                      error));
    return given->transparent ? STURNUS_OK : sturnus_count_footage(simulation, &film->footage, error);
}

static sturnus_status shoot(const Arguments *arguments, Film *film, sturnus_simulation *simulation,
                            sturnus_error *error) {
    sturnus_state state = sturnus_describe(simulation);
    if (film->first < film->end && time_of_frame(film, film->first) < state.time - 1.001 * state.dt)
        return BAD_INPUT(
            error,
            "the checkpoint is at %g s, after the first frame; choose a later --start, or leave it out",
            state.time);
    uint8_t pixel[4]; // finds a bad background, or a driver that cannot draw, before the long wait
    TRY(sturnus_draw(simulation,
                     &(sturnus_picture){.width = 1, .height = 1, .transparent = film->picture.transparent},
                     pixel, error));
    const RenderArguments *given = film->given;
    film->export = (Export){.replace = arguments->force || given->continues,
                            .order = given->order,
                            .first_number = film->chan.first,
                            .usd = {.fps = film->fps,
                                    .pace = film->pace,
                                    .aspect = (double)film->picture.width / film->picture.height,
                                    .wingspan = scene_number(state.scene, "look.wingspan")}};
    TRY(begin_export(&film->export, given->save_birds, given->save_camera, film->first, film->end, error));
    catch_interruptions();
    Progress progress = begin_progress(arguments, "frames", film->end - film->first);
    uint32_t flags =
        (arguments->force ? STURNUS_FILM_REPLACE : 0) | (film->given->continues ? STURNUS_FILM_CONTINUE : 0);
    TRY(sturnus_film_begin(film->given->output, &film->picture, film->fps, film->first, film->end, flags,
                           &film->output, error));
    if (*sturnus_film_remark(film->output)) tell(arguments, "%s", sturnus_film_remark(film->output));
    sturnus_status status = sturnus_film_label(film->output, hash_of_shot(film, state.scene), film->start,
                                               film->pace / film->fps, error);
    if (status == STURNUS_OK) status = render_frames(arguments, film, simulation, &progress, error);
    end_progress(&progress);
    TRY(end_export(&film->export, end_film(film->output, status, error), error));
    if (film->next < film->end)
        return FAILED(error, "interrupted after %u frames, which are kept; %s carries on", progress.total,
                      film->checkpoints.path                  ? "--resume with the checkpoint"
                      : sturnus_is_video(film->given->output) ? "a later --start"
                                                              : "--continue");
    tell(arguments, "%u frames in %s, in %.1f s", progress.total, film->given->output,
         seconds_now() - progress.began);
    return STURNUS_OK;
}

static sturnus_status render(const void *record, sturnus_error *error) {
    const RenderArguments *given = record;
    const Arguments *arguments = &given->common;
    Film film = {.given = given,
                 .end = DEFAULT_FRAMES,
                 .unfetched = NO_FRAME,
                 .picture = {.width = 1920, .height = 1080},
                 .fps = 30,
                 .duration = -1};
    if (given->every && !arguments->checkpoint)
        return BAD_INPUT(error, "--every says how often to save a checkpoint; give --checkpoint FILE too");
    TRY(plan_checkpoints(arguments, &film.checkpoints, error));

    sturnus_simulation *simulation = NULL;
    sturnus_tracks *tracks = NULL;
    char note[STURNUS_NOTE_SIZE] = "";
    sturnus_status status =
        read_played(arguments, given->fps.given ? given->fps.value : film.fps, &tracks, error);
    if (status == STURNUS_OK) status = start_simulation(arguments, NULL, tracks, &simulation, note, error);
    if (status == STURNUS_OK) status = read_shot(&film, simulation, error);
    if (status == STURNUS_OK) {
        sturnus_state state = sturnus_describe(simulation);
        film.start = arguments->init || arguments->resume || tracks
                         ? state.time
                         : scene_number(state.scene, "camera.start");
        film.pace = scene_number(state.scene, "camera.pace");
        if (tracks) film.duration = sturnus_tracks_describe(tracks).duration;
        status = plan_film(read_film_note(note, &film), &film, error);
    }
    if (status == STURNUS_OK) status = shoot(arguments, &film, simulation, error);
    sturnus_destroy(simulation);
    sturnus_tracks_free(tracks);
    end_export(&film.export, STURNUS_FAILED, NULL); // whatever a failure has left open
    free(film.chan.cameras);
    return status;
}

const Command render_command = {
    .name = "render",
    .operand = "[SCENE]",
    .summary = "Draw PNG frames or a video, with no need for a display",
    .options = options,
    .shared_options = {simulation_options, playing_options, reading_options},
    .record_size = sizeof(RenderArguments),
    .examples = "  sturnus render -n 200000 --frames 120 -o frames\n  sturnus render falcon --frames 600 -o "
                "film.mp4\n"
                "  sturnus render --frames 3000 --shard 2/8 --continue -o frames\n",
    .run = render,
};
