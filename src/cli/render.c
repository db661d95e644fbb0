// sturnus render: which frames to draw, and when. Where they go is in output.c.
#include "cli/output.h"

#include <stdlib.h>
#include <string.h>

#define MOST_FRAMES 1000000U
#define DEFAULT_FRAMES 120

static const Option options[] = {
    {"output", 'o', "DIR|FILE.mp4|-", "PNGs in a folder (default frames); .mp4 .mov .webm .gif; or raw RGBA"},
    {"frames", 0, "N", "number of frames (default 120)"},
    {"fps", 0, "F", "frames a second (default 30)"},
    {"size", 0, "WxH", "pixels (default 1920x1080)"},
    {"start", 0, "SECONDS", "simulated time of the first frame (default: the scene's camera.start)"},
    {"transparent", 0, NULL, "only the birds, for laying over footage"},
    {"shard", 0, "K/N", "only the K-th of N equal shares of the frames, counted from 1"},
    {"continue", 0, NULL, "make only the frames that the folder lacks"},
    {"checkpoint", 0, "FILE", "save the flight for --resume, at the end and on Ctrl-C"},
    {"every", 0, "N", "also save it every N frames"},
    {"force", 0, NULL, "replace files that already exist"},
    {NULL, 0, NULL, NULL},
};

typedef struct {
    Destination to;
    double start, pace;        // the simulated time of frame 0, and simulated seconds a second of film
    uint32_t first, next, end; // frames
    uint32_t every;
    Checkpoints checkpoints;
    Output *output;
} Film;

static double time_of_frame(const Film *film, uint32_t frame) {
    return film->start + frame / film->to.fps * film->pace;
}

// A checkpoint's note holds the film, so that --resume can carry on with it.
static sturnus_status save_film(Film *film, sturnus_simulation *simulation, sturnus_error *error) {
    if (!film->checkpoints.path) return STURNUS_OK;
    char note[STURNUS_NOTE_SIZE];
    const sturnus_picture *picture = &film->to.picture;
    snprintf(note, sizeof note, "film %.17g %.17g %u %u %u %u %d", film->start, film->to.fps, film->next,
             film->end, picture->width, picture->height, picture->transparent);
    TRY(drain_output(film->output, error));
    return save_checkpoint(&film->checkpoints, simulation, note, error);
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
    film->to.fps = v[1];
    film->first = (uint32_t)v[2];
    film->end = (uint32_t)v[3];
    film->to.picture =
        (sturnus_picture){.width = (uint32_t)v[4], .height = (uint32_t)v[5], .transparent = v[6] != 0};
    return true;
}

static sturnus_status take_shard(const Arguments *arguments, Film *film, sturnus_error *error) {
    const char *text = option_text(arguments, "shard");
    if (!text) return STURNUS_OK;
    char *end = NULL;
    long shard = strtol(text, &end, 10), shards = *end == '/' ? strtol(end + 1, &end, 10) : 0;
    if (*end || shard < 1 || shard > shards || shards > (long)MOST_FRAMES)
        return BAD_USAGE(error, "--shard takes K/N with K from 1 to N, such as 2/8; not '%s'", text);
    uint64_t first = film->first, frames = film->end - film->first;
    film->first = (uint32_t)(first + frames * (uint64_t)(shard - 1) / (uint64_t)shards);
    film->end = (uint32_t)(first + frames * (uint64_t)shard / (uint64_t)shards);
    return STURNUS_OK;
}

// Reads the options over whatever the film holds already. A resumed film keeps its numbering and its timing.
static sturnus_status read_film(const Arguments *arguments, bool resumed, Film *film, sturnus_error *error) {
    double fps = film->to.fps, start = film->start;
    uint32_t frames = 0;
    TRY(option_whole(arguments, "frames", 1, MOST_FRAMES, &frames, error));
    TRY(option_real(arguments, "fps", 1e-3, 1e5, &film->to.fps, error));
    TRY(option_real(arguments, "start", 0, 1e6, &film->start, error));
    TRY(option_size(arguments, &film->to.picture, error));
    TRY(option_whole(arguments, "every", 1, MOST_FRAMES, &film->every, error));
    if (film->every && !option_text(arguments, "checkpoint"))
        return BAD_USAGE(error, "--every says how often to save a checkpoint; give --checkpoint FILE too");
    film->to.picture.transparent |= option_text(arguments, "transparent") != NULL;
    if (resumed && (film->to.fps != fps || film->start != start)) { // other timing makes it a new film
        if (film->start == start) film->start += film->first / fps * film->pace;
        film->first = 0;
        film->end = DEFAULT_FRAMES;
        resumed = false;
    }
    if (resumed && film->to.continues)
        return STURNUS_OK; // the first run's options again, which the note has applied
    if (frames) film->end = film->first + frames;
    if (film->first >= film->end)
        return BAD_USAGE(error, "the checkpoint's film is complete; --frames N adds more");
    return take_shard(arguments, film, error);
}

static sturnus_status fly_to(const Arguments *arguments, sturnus_simulation *simulation, double time,
                             bool far, sturnus_error *error) {
    uint32_t steps = sturnus_steps_until(simulation, time);
    if (steps == UINT32_MAX)
        return BAD_USAGE(error, "%g s is more steps away than a simulation has; choose a larger flock.dt",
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

static sturnus_status render_frame(const Film *film, sturnus_simulation *simulation, sturnus_error *error) {
    sturnus_state state = sturnus_describe(simulation);
    sturnus_picture picture = film->to.picture;
    picture.lag = state.time - time_of_frame(film, film->next);
    picture.shutter = scene_number(state.scene, "look.motion_blur") * film->pace / film->to.fps;
    uint8_t *pixels = NULL;
    TRY(borrow_pixels(film->output, &pixels, error));
    TRY(sturnus_draw(simulation, &picture, pixels, error));
    submit_frame(film->output, film->next);
    return STURNUS_OK;
}

static sturnus_status render_frames(const Arguments *arguments, Film *film, sturnus_simulation *simulation,
                                    Progress *progress, sturnus_error *error) {
    uint32_t made = 0;
    for (film->next = film->first; film->next < film->end;) {
        if (needs_frame(film->output, film->next)) {
            TRY(fly_to(arguments, simulation, time_of_frame(film, film->next), made == 0, error));
            if (was_interrupted()) break;
            if (made == 0) progress->began = seconds_now();
            TRY(render_frame(film, simulation, error));
            show_progress(progress, ++made);
        } else {
            progress->total--;
        }
        film->next++;
        if (film->every && film->next % film->every == 0) TRY(save_film(film, simulation, error));
    }
    progress->total = made;
    return save_film(film, simulation, error);
}

static sturnus_status shoot(const Arguments *arguments, Film *film, sturnus_simulation *simulation,
                            sturnus_error *error) {
    sturnus_state state = sturnus_describe(simulation);
    if (film->first < film->end && time_of_frame(film, film->first) < state.time - 1.001 * state.dt)
        return BAD_USAGE(
            error,
            "the checkpoint is at %g s, after the first frame; choose a later --start, or leave it out",
            state.time);
    uint8_t pixel[4]; // finds a bad background, or a driver that cannot draw, before the long wait
    TRY(sturnus_draw(simulation,
                     &(sturnus_picture){.width = 1, .height = 1, .transparent = film->to.picture.transparent},
                     pixel, error));
    catch_interruptions();
    Progress progress = begin_progress(arguments, "frames", film->end - film->first);
    sturnus_status status = open_output(arguments, &film->to, film->first, film->end, &film->output, error);
    if (status == STURNUS_OK) status = render_frames(arguments, film, simulation, &progress, error);
    end_progress(&progress);
    TRY(close_output(film->output, status, error));
    if (film->next < film->end)
        return FAILURE(error, "interrupted after %u frames, which are kept; %s carries on", progress.total,
                       film->checkpoints.path    ? "--resume with the checkpoint"
                       : is_video(film->to.path) ? "a later --start"
                                                 : "--continue");
    tell(arguments, "%u frames in %s, in %.1f s", progress.total, film->to.path,
         seconds_now() - progress.began);
    return STURNUS_OK;
}

static sturnus_status render(const Arguments *arguments, sturnus_error *error) {
    const char *output = option_text(arguments, "output");
    Film film = {.end = DEFAULT_FRAMES,
                 .to = {.path = output ? output : "frames",
                        .picture = {.width = 1920, .height = 1080},
                        .fps = 30,
                        .force = option_text(arguments, "force") != NULL,
                        .continues = option_text(arguments, "continue") != NULL}};
    Film trial = film;
    TRY(read_film(arguments, false, &trial, error)); // bad options should not wait for the birds
    TRY(plan_checkpoints(arguments, &film.checkpoints, error));

    sturnus_simulation *simulation = NULL;
    char note[STURNUS_NOTE_SIZE] = "";
    TRY(start_simulation(arguments, NULL, &simulation, note, error));
    sturnus_state state = sturnus_describe(simulation);
    film.start = option_text(arguments, "init") || option_text(arguments, "resume")
                     ? state.time
                     : scene_number(state.scene, "camera.start");
    film.pace = scene_number(state.scene, "camera.pace");
    sturnus_status status = read_film(arguments, read_film_note(note, &film), &film, error);
    if (status == STURNUS_OK) status = shoot(arguments, &film, simulation, error);
    sturnus_destroy(simulation);
    return status;
}

const Command render_command = {
    .name = "render",
    .operand = "[SCENE]",
    .summary = "Draw PNG frames or a video, with no need for a display",
    .options = options,
    .simulates = true,
    .examples = "  sturnus render -n 200000 --frames 120 -o frames\n  sturnus render falcon --frames 600 -o "
                "film.mp4\n"
                "  sturnus render --frames 3000 --shard 2/8 --continue -o frames\n",
    .run = render,
};
