// The plan of a film, which is its frames and their times.
#include "base/image.h"
#include "render/render.h"
#include "shot/shot.h"

#include <math.h>
#include <stdlib.h>

#define DEFAULT_FRAMES 120

static void fill_defaults(sturnus_shot *shot) {
    sturnus_shot_options *options = &shot->options;
    const sturnus_simulation *simulation = shot->simulation;
    bool starts_at_once = options->init || options->resumed || simulation->replay || simulation->params.step;
    if (!options->has_start)
        options->start =
            starts_at_once ? time_of(simulation) : sturnus_scene_number(simulation->authored, "camera.start");
    if (!options->output) options->output = DEFAULT_OUTPUT;
    if (!shot->progress.first_video && sturnus_is_video(options->output))
        shot->progress.first_video = options->output;
    if (options->fps == 0) options->fps = STURNUS_DEFAULT_FPS;
    if (!options->width && !options->height) options->width = 1920, options->height = 1080;
}

static sturnus_status take_pace(sturnus_shot *shot, sturnus_error *error) {
    Film *film = &shot->film;
    Pace pace = pace_of(shot->simulation->authored, &shot->simulation->key_tracks);
    Knot *knots = pace.count ? calloc(pace.count, sizeof *knots) : NULL;
    if (pace.count && !knots) return OUT_OF_MEMORY(error);
    for (size_t i = 0; i < pace.count; i++) {
        knots[i] = pace.knots[i];
        film->ramp = hash_with(film->ramp ^ EMPTY_HASH, (double[]){knots[i].time, knots[i].numbers[0]},
                               2 * sizeof(double));
    }
    film->pace = (Pace){pace.steady, knots, pace.count};
    return STURNUS_OK;
}

// A transparent film keeps time with the footage too, but can be made without it.
static sturnus_status take_rate_of_footage(sturnus_shot *shot, sturnus_error *error) {
    sturnus_status status =
        rate_of_footage(shot->simulation->scene->look.background, &shot->options.fps, error);
    return shot->options.transparent ? STURNUS_OK : status;
}

static sturnus_status check_numbers(const sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    TRY(check_picture(&(sturnus_picture){.width = options->width, .height = options->height}, error));
    if (!(options->fps > 0 && options->fps <= 1e9))
        return BAD_INPUT(error, "a film cannot have %g frames a second", options->fps);
    if (!(options->start >= 0 && options->start < 1e12))
        return BAD_INPUT(error, "a film cannot start at %g s", options->start);
    if (options->first_frame > MAX_FRAMES || options->frames > LAST_FRAME - shot->film.first)
        return BAD_INPUT(error, "the frames' numbers are too large; the first may be up to %u", MAX_FRAMES);
    if (options->shard > options->shards || (options->shards && !options->shard))
        return BAD_INPUT(error, "there is no shard %u of %u; they count from 1", options->shard,
                         options->shards);
    if ((options->sensor_width != 0 || options->sensor_height != 0) &&
        !(options->sensor_width > 0 && options->sensor_height > 0 &&
          isfinite(options->sensor_width + options->sensor_height)))
        return BAD_INPUT(error, "a sensor has a width and a height above 0, in mm");
    if (options->every && !options->checkpoint)
        return BAD_INPUT(error, "--every says how often to save a checkpoint; give --checkpoint FILE too");
    return STURNUS_OK;
}

// Reads the camera's file. With a sensor, the file's field of view spans the sensor's height, and the
// picture's longer side spans its width.
static sturnus_status read_camera(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    const sturnus_scene *scene = shot->simulation->authored;
    Chan *chan = &shot->film.chan;
    if ((options->camera || options->save_camera) && scene->world.dimensions == 2)
        return BAD_INPUT(error, "a 2D world is always seen square on, so it has no .chan camera");
    if (!options->camera)
        return options->sensor_width > 0
                   ? BAD_INPUT(error, "--sensor describes the camera of --camera FILE.chan; give that too")
                   : STURNUS_OK;
    ChanFormat format = {0, sturnus_scene_number(scene, "camera.field_of_view"), 1};
    TRY(find_rotation_order(options->rotation_order, &format.order, error));
    if (options->sensor_width > 0)
        format.height_share = options->sensor_width / options->sensor_height *
                              fmin((double)options->height / options->width, 1);
    TRY(read_chan(options->camera, &format, chan, error));
    if (chan->first != 0 && !options->has_first_frame)
        add_remark(&shot->remarks,
                   "the camera's frames count from %g, and ours from 0; --first-frame %g numbers them alike",
                   chan->first, chan->first);
    return STURNUS_OK;
}

static sturnus_status choose_end(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    const Replay *replay = shot->simulation->replay;
    Film *film = &shot->film;
    uint32_t footage = 0, cameras = film->chan.count;
    if (!film->resumed && !options->transparent)
        TRY(sturnus_count_footage(shot->simulation, &footage, error));
    double end = sturnus_scene_number(shot->simulation->authored, "camera.end");
    if (!film->resumed && end < NEVER && end > options->start) {
        double frames = film_seconds(&film->pace, options->start, end) * options->fps;
        film->end = (uint32_t)fmin(fmax(ceil(frames - 1e-3), 1), MAX_FRAMES);
    }
    if (replay) {
        double seconds = film_seconds(&film->pace, options->start, replay->duration);
        film->end = (uint32_t)fmin(fmax(seconds * options->fps + 1e-3, 0) + 1, MAX_FRAMES);
    }
    if (!film->resumed && (footage || cameras))
        film->end =
            min_u32(min_u32(footage ? footage : MAX_FRAMES, cameras ? cameras : MAX_FRAMES), MAX_FRAMES);
    if (has_extension(options->output, ".png")) film->end = film->first + 1;
    if (options->frames) film->end = film->first + options->frames;
    if (film->first >= film->end)
        return BAD_INPUT(error, "the checkpoint's film is complete; --frames N adds more");
    return STURNUS_OK;
}

static sturnus_status choose_frames(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    const sturnus_simulation *simulation = shot->simulation;
    Film *film = &shot->film;
    // A resumed film keeps its frames if its options only repeat those of the first run.
    bool settled = film->resumed && (options->continues ||
                                     (shot->completes_earlier && !has_extension(options->output, ".png")));
    if (!settled) TRY((options->loop != 0 ? plan_loop : choose_end)(shot, error));
    if (film->chan.count && film->chan.count < film->end)
        return BAD_INPUT(error, "the camera has %u frames, and the film needs %u; ask for fewer --frames",
                         film->chan.count, film->end);
    if (!options->transparent && film->first < film->end)
        TRY(check_backgrounds(simulation, &(FrameTimes){&film->pace, options->start, options->fps, 0},
                              film->first, film->end, &shot->warnings, error));
    film->unsharded_first = film->first;
    film->unsharded_end = settled && options->shards ? LAST_FRAME : film->end;
    if (!settled && options->shards) {
        uint64_t frames = film->end - film->first;
        film->end = film->first + (uint32_t)(frames * options->shard / options->shards);
        film->first += (uint32_t)(frames * (options->shard - 1) / options->shards);
    }
    if (film->resumed || film->first == film->end ||
        time_of_frame(shot, film->first) >= time_of(simulation) - 1.001 * simulation->dt)
        return STURNUS_OK;
    return BAD_INPUT(error,
                     "the %s is at %g s, after the first frame; choose a later --start, or leave it out",
                     options->resumed ? "checkpoint" : "flight", time_of(simulation));
}

sturnus_status plan_film(sturnus_shot *shot, sturnus_error *error) {
    sturnus_shot_options *options = &shot->options;
    bool live = options->kind == STURNUS_SHOT_LIVE;
    TRY(take_pace(shot, error));
    shot->film.end = live ? MAX_FRAMES : DEFAULT_FRAMES;
    options->has_start |= options->start != 0;
    options->has_first_frame |= options->first_frame != 0;
    TRY(resume_film(shot, error));
    if (shot->was_done) return STURNUS_OK;
    if (options->fps == 0 && !live) TRY(take_rate_of_footage(shot, error));
    fill_defaults(shot);
    TRY(check_numbers(shot, error));
    TRY(read_camera(shot, error));
    TRY(check_resumed_camera(shot, error));
    return live ? STURNUS_OK : choose_frames(shot, error);
}
