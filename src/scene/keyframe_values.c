// The keys that keyframes change in flight. A number is interpolated from the scene's own value at time 0
// through each keyframe that names it. Any other value changes at the keyframe's time.
#include "base/text.h"
#include "scene/scene.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define CHECKED_TIMES 256 // About this many times between keyframes are checked before a flight.

#define FOR_KEYFRAME_VALUES(item, keyed, scene)                                                          \
    for (const Item *item = (scene)->items; item && item < (scene)->items + (scene)->item_count; item++) \
        for (const KeyframeValue *keyed = item->values; keyed < item->values + item->value_count; keyed++)

bool has_keyframe_values(const sturnus_scene *scene) {
    for (size_t i = 0; i < scene->item_count; i++)
        if (scene->items[i].value_count) return true;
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
    FOR_KEYFRAME_VALUES (item, keyed, scene) {
        Knot knot = {item->keyframe.time, keyed->text};
        if (strcasecmp(keyed->key, key) != 0) continue;
        if (knot.time <= time + KEYFRAME_SLACK && knot.time >= last.time) last = knot;
        if (knot.time > time + KEYFRAME_SLACK && (!next.text || knot.time < next.time)) next = knot;
    }
    // flock.dt is not interpolated, since a checkpoint counts time from its last change.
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

sturnus_status apply_keyframe_values(const sturnus_scene *scene, double time, sturnus_scene *now,
                                     bool *changed, sturnus_error *error) {
    FOR_KEYFRAME_VALUES (item, keyed, scene) TRY(follow_key(scene, keyed->key, time, now, changed, error));
    return STURNUS_OK;
}

double next_keyframe(const sturnus_scene *scene, const char *key, double after, const char **value) {
    double next = INFINITY;
    FOR_KEYFRAME_VALUES (item, keyed, scene) {
        double time = item->keyframe.time;
        if ((key && strcasecmp(keyed->key, key) != 0) || time <= after || time > next) continue;
        next = time;
        if (value) *value = keyed->text;
    }
    return next;
}

sturnus_status scene_at(const sturnus_scene *scene, double time, sturnus_scene **then, sturnus_error *error) {
    bool changed = false;
    *then = sturnus_scene_copy(scene);
    return *then ? apply_keyframe_values(scene, time, *then, &changed, error) : OUT_OF_MEMORY(error);
}

static sturnus_status check_at(const sturnus_scene *scene, double time, sturnus_error *error) {
    sturnus_scene *then = NULL;
    sturnus_status status = scene_at(scene, time, &then, error);
    if (status == STURNUS_OK) status = check_scene(then, error);
    sturnus_scene_free(then);
    return status;
}

// Two keys that are in order at every keyframe can still cross while they glide, so times in between are
// checked too.
sturnus_status check_keyframed_scene(const sturnus_scene *scene, sturnus_error *error) {
    TRY(check_scene(scene, error));
    TRY(check_direction(scene, error));
    size_t keyframes = 0;
    for (size_t i = 0; i < scene->item_count; i++) {
        if (!scene->items[i].value_count) continue;
        keyframes++;
        sturnus_status status = check_at(scene, scene->items[i].keyframe.time, error);
        if (status != STURNUS_OK) prefix_message(error, "at the keyframe '%s'", scene->items[i].name);
        TRY(status);
    }
    size_t moments = keyframes ? CHECKED_TIMES / keyframes : 0;
    double from = 0, to = 0;
    while (isfinite(to = next_keyframe(scene, NULL, from, NULL))) {
        for (size_t i = 1; i < moments; i++) {
            double time = from + (to - from) * (double)i / (double)moments;
            sturnus_status status = check_at(scene, time, error);
            if (status != STURNUS_OK) prefix_message(error, "between keyframes, at %.3g s", time);
            TRY(status);
        }
        from = to;
    }
    return STURNUS_OK;
}
