// The sound of a film's footage, which a video keeps if it shows that footage throughout, at its own rate.
#include "io/footage.h"
#include "io/video.h"
#include "shot/shot.h"

#include <math.h>

sturnus_status plan_sound(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    const char *path = shot->simulation->scene->look.background;
    if (options->transparent || !sturnus_is_video(options->output) || !has_sound(path)) return STURNUS_OK;
    double fps = 0;
    const Knot *next = NULL;
    TRY(rate_of_footage(path, &fps, error));
    if (has_extension(options->output, ".gif") || status_of_path(options->output).kind == PATH_SPECIAL)
        add_remark(&shot->remarks, "the sound of '%s' is left out; an .mp4, .mov or .webm file would keep it",
                   path);
    else if (isfinite(next_keyframe(&shot->simulation->key_tracks, "look.background", KEYFRAME_SLACK, &next)))
        add_remark(&shot->remarks, "the sound of '%s' is left out, since a keyframe changes the background",
                   path);
    else if (fabs(exact_rate(options->fps) - exact_rate(fps)) > 1e-5 * fps)
        add_remark(&shot->remarks,
                   "the sound of '%s' is left out, since it would not keep time; --fps %g would keep it",
                   path, fps);
    else
        shot->film.keeps_sound = true;
    return STURNUS_OK;
}

sturnus_status end_sound(const sturnus_shot *shot, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    if (!shot->film.keeps_sound || !shot->state.done) return STURNUS_OK;
    sturnus_status status =
        add_sound(options->output, shot->simulation->scene->look.background, shot->film.first / options->fps,
                  shot->state.done / options->fps, error);
    if (status != STURNUS_OK)
        prefix_message(error, "'%s' has all its frames, but is silent", options->output);
    return status;
}
