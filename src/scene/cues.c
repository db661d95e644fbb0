// Keys that keyframes change in flight. A number glides from the scene's own value, at time 0, through each
// keyframe that names it; anything else changes at the keyframe's time.
#include "base/text.h"
#include "scene/scene.h"

#include <string.h>
#include <strings.h>

#define FOR_CUES(item, cue, scene)                                                                       \
    for (const Item *item = (scene)->items; item && item < (scene)->items + (scene)->item_count; item++) \
        for (const Cue *cue = item->cues; cue < item->cues + item->cue_count; cue++)

bool has_cues(const sturnus_scene *scene) {
    for (size_t i = 0; i < scene->item_count; i++)
        if (scene->items[i].cue_count) return true;
    return false;
}

typedef struct {
    double time;
    const char *text;
} Knot;

static sturnus_status follow_key(const sturnus_scene *scene, const char *key, double time, sturnus_scene *now,
                                 bool *changed, sturnus_error *error) {
    sturnus_parameter own, was, from, to;
    if (!sturnus_scene_get(scene, key, &own) || !sturnus_scene_get(now, key, &was))
        return BAD_INPUT(error, "a keyframe holds %s, which this scene and its model do not have", key);
    Knot last = {0, own.text}, next = {0, NULL};
    FOR_CUES (item, cue, scene) {
        Knot knot = {item->keyframe.time, cue->text};
        if (strcasecmp(cue->key, key) != 0) continue;
        if (knot.time <= time + 1e-6 && knot.time >= last.time) last = knot;
        if (knot.time > time + 1e-6 && (!next.text || knot.time < next.time)) next = knot;
    }
    // The step is not one to glide, since a checkpoint counts time from its last change.
    bool glides = next.text && (own.type == STURNUS_REAL || own.type == STURNUS_VECTOR) &&
                  strcmp(own.key, "flock.dt") != 0;
    if (glides) TRY(sturnus_scene_set(now, key, next.text, error));
    sturnus_scene_get(now, key, &to);
    TRY(sturnus_scene_set(now, key, last.text, error));
    sturnus_scene_get(now, key, &from);
    if (glides) {
        char text[3 * NUMBER_TEXT] = "";
        double t = time > last.time ? (time - last.time) / (next.time - last.time) : 0;
        for (size_t axis = 0, used = 0; axis < (own.type == STURNUS_VECTOR ? 3U : 1U); axis++) {
            format_float(
                (float)(from.value[axis] + (to.value[axis] - from.value[axis]) * t * t * (3 - 2 * t)),
                text + used);
            used = strlen(text);
            text[used++] = ' ';
        }
        TRY(sturnus_scene_set(now, key, text, error));
        sturnus_scene_get(now, key, &from);
    }
    *changed |= strcmp(from.text, was.text) != 0;
    return STURNUS_OK;
}

sturnus_status follow_cues(const sturnus_scene *scene, double time, sturnus_scene *now, bool *changed,
                           sturnus_error *error) {
    FOR_CUES (item, cue, scene) TRY(follow_key(scene, cue->key, time, now, changed, error));
    return STURNUS_OK;
}

sturnus_status check_cued_scene(const sturnus_scene *scene, sturnus_error *error) {
    TRY(check_scene(scene, error));
    TRY(check_direction(scene, error));
    sturnus_status status = STURNUS_OK;
    for (size_t i = 0; i < scene->item_count && status == STURNUS_OK; i++) {
        if (!scene->items[i].cue_count) continue;
        bool changed = false;
        sturnus_scene *then = sturnus_scene_copy(scene);
        status = then ? follow_cues(scene, scene->items[i].keyframe.time, then, &changed, error)
                      : OUT_OF_MEMORY(error);
        if (status == STURNUS_OK) status = check_scene(then, error);
        if (status != STURNUS_OK) prefix_message(error, "at the keyframe '%s'", scene->items[i].name);
        sturnus_scene_free(then);
    }
    return status;
}
