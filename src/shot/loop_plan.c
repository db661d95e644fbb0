// The plan of a loop: whether its scene and options can loop, and the length of its blend.
#include "io/footage.h"
#include "render/render.h"
#include "shot/shot.h"

#include <math.h>

// The blend takes this many s of flight. Birds that are too slow to fly BLEND_DISTANCE m in that time, as
// in a model with units of its own, have up to as many s of film.
#define LONGEST_BLEND 13
#define BLEND_DISTANCE 100.0
#define BLEND_SHARE 0.85  // The blend takes at most about this share of the loop.
#define SHORTEST_CALM 6.0 // A loop with fewer seconds of flight gets a warning.

// Returns the time after which an item no longer changes the flight or the picture, in s.
static double settling_time(const Item *item) {
    if (item->kind == ITEM_SHAPE)
        return (item->shape.end < NEVER ? item->shape.end : item->shape.start) + SHAPE_RAMP;
    return item->kind == ITEM_KEYFRAME   ? item->keyframe.time
           : item->kind == ITEM_WAYPOINT ? item->waypoint.time
                                         : 0;
}

#define HAPPENS_ONCE \
    " happens only once, so it cannot loop; leave it out, or take a scene such as murmuration"

static sturnus_status check_scene_loops(const sturnus_shot *shot, sturnus_error *error) {
    const sturnus_scene *scene = shot->simulation->authored;
    if (shot->simulation->replay)
        return BAD_INPUT(error, "played tracks cannot loop, since a loop is chosen from minutes of flight; "
                                "leave out --play or --loop");
    if (has_landing(scene)) return BAD_INPUT(error, "[landing]" HAPPENS_ONCE);
    const Item *last = NULL;
    bool has_title = false;
    for (const Item *item = scene->items; item < scene->items + scene->item_count; item++) {
        if (item->kind == ITEM_PARTY || item->kind == ITEM_STOOP)
            return BAD_INPUT(error, "[%s.%s]" HAPPENS_ONCE, item_sections[item->kind].name, item->name);
        if (settling_time(item) <= shot->options.start) continue;
        has_title |= item->kind == ITEM_SHAPE && *item->shape.text;
        if (!last || settling_time(item) > settling_time(last)) last = item;
    }
    if (has_title)
        return BAD_INPUT(error,
                         "a title cannot loop, since its words form only once; leave out --loop or the text, "
                         "or begin after it with --start %.10g",
                         ceil(settling_time(last)));
    if (last)
        return BAD_INPUT(error,
                         "the %s '%s' acts only once, so it cannot loop; leave it out, or begin after it "
                         "with --start %.10g",
                         item_sections[last->kind].name, last->name, ceil(settling_time(last)));
    const sturnus_simulation *simulation = shot->simulation;
    sturnus_scene *then = sturnus_scene_copy(scene);
    sturnus_status status =
        then ? read_key_tracks(&simulation->key_tracks, shot->options.start, then, &(bool){false}, error)
             : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK && then->camera.mode == CAMERA_RIDE)
        status = BAD_INPUT(error, "the ride camera cannot loop, since each bird ends in the place of "
                                  "another; choose another camera.mode");
    if (status == STURNUS_OK && !shot->options.transparent && is_footage(then->look.background))
        status = BAD_INPUT(
            error,
            "footage cannot loop; give look.background a still picture, or lay a --transparent loop over it");
    sturnus_scene_free(then);
    return status;
}

static bool makes_frames(double seconds, double fps, double frames) {
    return fabs(seconds * fps - frames) <= 1e-3;
}

// Returns the length with the fewest decimals that makes this many frames, in s.
static double shortest_length(double frames, double fps) {
    double scale = 1;
    while (scale < 1e15 && !makes_frames(round(frames / fps * scale) / scale, fps, frames)) scale *= 10;
    return round(frames / fps * scale) / scale;
}

static void warn_of_flaws(sturnus_shot *shot) {
    const sturnus_simulation *simulation = shot->simulation;
    double period = shot->film.loop.seam.period;
    if (period < SHORTEST_CALM && !drifts(simulation))
        add_remark(&shot->warnings,
                   "This loop holds only %.3g s of flight, so the flock must spin or jerk to come back; use "
                   "a longer --loop or a faster camera.pace, for %g s or more.",
                   period, SHORTEST_CALM);
    if (item_at(simulation->authored, ITEM_OBSTACLE, 0))
        add_remark(&shot->warnings,
                   "Birds may pass through the obstacles in the blend that closes the loop.");
    if (shot->options.save_birds && drifts(simulation))
        add_remark(&shot->warnings,
                   "The saved birds slide backward in the blend, which carries a roaming flock home with its "
                   "camera; with camera.mode=fixed they wheel round instead.");
}

sturnus_status plan_loop(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    double exact = options->loop * options->fps, frames = round(exact);
    if (!(frames >= 2 && frames <= MAX_FRAMES))
        return BAD_INPUT(error, "a loop has from 2 to %u frames, and %g s make %g; choose another --loop",
                         MAX_FRAMES, options->loop, exact);
    if (!makes_frames(options->loop, options->fps, frames))
        return BAD_INPUT(error,
                         "%.10g s at %.10g frames a second is not a whole number of frames; use --loop %.10g",
                         options->loop, options->fps, shortest_length(frames, options->fps));
    if (options->frames && options->frames != frames)
        return BAD_INPUT(error, "this loop has %.0f frames, and not %u; leave out --frames", frames,
                         options->frames);
    if (has_extension(options->output, ".png"))
        return BAD_INPUT(error, "a .png is one frame, and cannot loop; give -o a folder or a video");
    if (options->camera)
        return BAD_INPUT(
            error, "a tracked camera cannot loop; leave out --camera, and place one with camera.position");
    if (options->checkpoint)
        return BAD_INPUT(error, "a checkpoint holds one flight, and a loop needs two; leave out "
                                "--checkpoint, and carry on a folder of frames with --continue");
    TRY(check_scene_loops(shot, error));

    Loop *loop = &shot->film.loop;
    shot->film.end = (uint32_t)frames;
    loop->stage = LOOP_SEARCHING;
    loop->least_strain = INFINITY;
    double period = loop->seam.period = time_of_frame(shot, shot->film.end) - options->start;
    double crossing = BLEND_DISTANCE / shot->simulation->model.top_speed(shot->simulation->scene);
    double longest = fmin(fmax(fmin(LONGEST_BLEND * period / options->loop, crossing), LONGEST_BLEND),
                          BLEND_SHARE * period);
    loop->ticks = (uint32_t)fmin(round(BLEND_TICKS * period / longest), LAST_FRAME);
    loop->seam.duration = BLEND_TICKS * period / loop->ticks;
    warn_of_flaws(shot);
    return STURNUS_OK;
}
