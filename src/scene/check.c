// The checks of a scene's keys against each other.
#include "base/files.h"
#include "scene/key_tracks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define CHECKED_TIMES 256 // About this many times between keyframes are checked before a flight.

bool parse_colour(const char *text, uint32_t *colour) {
    text += *text == '#';
    *colour = (uint32_t)strtoul(text, NULL, 16);
    return strlen(text) == 6 && strspn(text, "0123456789abcdefABCDEF") == 6;
}

bool is_plain_colour(const char *background, uint32_t *colour) {
    return parse_colour(background, colour) && !is_plain_file(background);
}

sturnus_status check_changeable(const sturnus_scene *scene, sturnus_error *error) {
    uint32_t colour = 0;
    if (*scene->look.plumage && !parse_colour(scene->look.plumage, &colour))
        return BAD_INPUT(
            error, "look.plumage = '%.60s' is not a colour; it takes six hexadecimal digits, such as 1a1c24",
            scene->look.plumage);
    Field field;
    if (*scene->look.field) TRY(find_field(scene, scene->look.field, &field, error));
    if (*scene->look.field && field.first == fields_of(scene).status && has_status(scene))
        return BAD_INPUT(
            error,
            "status cannot colour the birds, since only those in the air are drawn; choose another field");
    TRY(model_of(scene).check(scene, error));
    return check_evening(scene, error);
}

sturnus_status check_scene(const sturnus_scene *scene, sturnus_error *error) {
    for (const Item *a = scene->items; a && a < scene->items + scene->item_count; a++) {
        if (!moves_camera(a)) continue;
        for (const Item *b = scene->items; b < a; b++)
            if (b->kind == ITEM_KEYFRAME && a->keyframe.time == b->keyframe.time && moves_camera(b))
                return BAD_INPUT(error,
                                 "the keyframes '%s' and '%s' are both at %g s; give each its own time",
                                 b->name, a->name, a->keyframe.time);
    }
    return check_changeable(scene, error);
}

static sturnus_status check_at(const KeyTracks *tracks, double time, sturnus_scene *then,
                               sturnus_error *error) {
    bool changed = false;
    TRY(read_key_tracks(tracks, time, then, &changed, error));
    return check_changeable(then, error);
}

// Checks a copy of the scene along its tracks. Two keys that are in order at every keyframe can still cross
// while they glide, so times in between are checked too.
static sturnus_status check_tracks(const KeyTracks *tracks, sturnus_scene *then, sturnus_error *error) {
    size_t keyframes = 0;
    for (size_t i = 0; i < then->item_count; i++) {
        if (!then->items[i].value_count) continue;
        keyframes++;
        sturnus_status status = check_at(tracks, then->items[i].keyframe.time, then, error);
        if (status != STURNUS_OK) prefix_message(error, "at the keyframe '%s'", then->items[i].name);
        TRY(status);
    }
    size_t moments = keyframes ? CHECKED_TIMES / keyframes : 0;
    double from = 0, to = 0;
    while (isfinite(to = next_keyframe(tracks, NULL, from, NULL))) {
        for (size_t i = 1; i < moments; i++) {
            double time = from + (to - from) * (double)i / (double)moments;
            sturnus_status status = check_at(tracks, time, then, error);
            if (status != STURNUS_OK) prefix_message(error, "between keyframes, at %.3g s", time);
            TRY(status);
        }
        from = to;
    }
    return STURNUS_OK;
}

sturnus_status check_keyframed_scene(const sturnus_scene *scene, sturnus_error *error) {
    TRY(check_scene(scene, error));
    TRY(check_direction(scene, error));
    KeyTracks tracks = {0};
    sturnus_scene *then = sturnus_scene_copy(scene);
    sturnus_status status = then ? compile_key_tracks(scene, &tracks, error) : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK) status = check_tracks(&tracks, then, error);
    free_key_tracks(&tracks);
    sturnus_scene_free(then);
    return status;
}
