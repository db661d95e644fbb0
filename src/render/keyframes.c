// The interpolation of the camera between keyframes.
#include "render/render.h"
#include "scene/sections.h"

#include <math.h>
#include <strings.h>

#define CHANNELS (sizeof(Viewpoint) / sizeof(float))
#define ZOOM_CHANNEL (offsetof(Viewpoint, zoom) / sizeof(float))

// Finds the camera's two keyframes at or before a time and the two after it, in order. Any may be NULL.
static void find_keyframes(const sturnus_scene *scene, double time, const KeyframeSettings *keys[4]) {
    for (size_t i = 0; i < scene->item_count; i++) {
        if (!moves_camera(&scene->items[i])) continue;
        const KeyframeSettings *key = &scene->items[i].keyframe;
        bool later = key->time > time;
        const KeyframeSettings **inner = &keys[later ? 2 : 1], **outer = &keys[later ? 3 : 0];
        if (!*inner || (key->time < (*inner)->time) == later) {
            *outer = *inner;
            *inner = key;
        } else if (!*outer || (key->time < (*outer)->time) == later) {
            *outer = key;
        }
    }
}

// Zoom changes by equal factors, and not by equal amounts.
static double channel_of(const KeyframeSettings *key, size_t channel) {
    float value = ((const float *)&key->viewpoint)[channel];
    return channel == ZOOM_CHANNEL ? logarithm(value) : value;
}

// Returns the slope at the middle one of three keyframes. It is the harmonic mean of the slopes on either
// side, so the curve never overshoots, and it is zero at the ends.
static double slope_at(const KeyframeSettings *const keys[3], size_t channel) {
    if (!keys[0] || !keys[2]) return 0;
    double before =
        (channel_of(keys[1], channel) - channel_of(keys[0], channel)) / (keys[1]->time - keys[0]->time);
    double after =
        (channel_of(keys[2], channel) - channel_of(keys[1], channel)) / (keys[2]->time - keys[1]->time);
    return before * after > 0 ? 2 * before * after / (before + after) : 0;
}

Viewpoint viewpoint_at(const sturnus_scene *scene, double time) {
    const KeyframeSettings *keys[4] = {NULL};
    find_keyframes(scene, time, keys);
    const KeyframeSettings *last = keys[1], *next = keys[2];
    if (!last) return next ? next->viewpoint : scene->camera.viewpoint;
    Viewpoint viewpoint = last->viewpoint;
    if (!next || time <= last->time) return viewpoint;

    double span = (double)next->time - last->time, t = (time - last->time) / span;
    for (size_t channel = 0; channel < CHANNELS; channel++) { // This is a cubic Hermite curve.
        double from = channel_of(last, channel), to = channel_of(next, channel);
        double value =
            from + (to - from) * t * t * (3 - 2 * t) +
            span * t * (1 - t) * (slope_at(keys, channel) * (1 - t) - slope_at(keys + 1, channel) * t);
        ((float *)&viewpoint)[channel] = channel == ZOOM_CHANNEL ? exponential((float)value) : (float)value;
    }
    return viewpoint;
}

// Returns a key's row in a keyframe, if it is one of the camera's path; or else 0.
static size_t path_row_of(const char *key) {
    const Section *section = &item_sections[ITEM_KEYFRAME];
    for (size_t row = 1; row < section->count && strncasecmp(key, "camera.", 7) == 0; row++)
        if (strcasecmp(key + 7, section->parameters[row].key) == 0) return row;
    return 0;
}

bool sturnus_keyframed(const sturnus_simulation *simulation, const char *key, sturnus_parameter *present) {
    sturnus_scene now = *simulation->scene;
    const KeyframeSettings *around[4] = {NULL};
    double time = time_of(simulation);
    size_t row = path_row_of(key);
    bool given = false, left_out = false; // A keyframe that leaves the key out follows [camera].
    find_keyframes(&now, time, around);
    for (size_t i = 0; row && i < now.item_count; i++) {
        const Item *item = &now.items[i];
        if (!moves_camera(item) || (around[1] && item->keyframe.time < around[1]->time)) continue;
        given |= has_key(&item->given, row);
        left_out |= !has_key(&item->given, row);
    }
    if (given) now.camera.viewpoint = viewpoint_at(&now, time);
    if (!sturnus_scene_get(&now, key, present)) return false;
    return row ? given && !left_out
               : next_keyframe(&simulation->key_tracks, key, -1, NULL) <= time + KEYFRAME_SLACK;
}

// A cut is a move that takes at most a frame, and under half as long as the moves beside it. That leaves out
// a path with a keyframe in every frame.
static bool is_cut(const KeyframeSettings *const keys[4], double interval) {
    if (!keys[1] || !keys[2]) return false;
    double span = (double)keys[2]->time - keys[1]->time;
    return span <= 1.01 * interval && (!keys[0] || keys[1]->time - keys[0]->time > 2 * span) &&
           (!keys[3] || keys[3]->time - keys[2]->time > 2 * span);
}

double time_within_take(const sturnus_scene *scene, double frame_time, double time, double interval) {
    for (size_t i = 0; i < scene->item_count; i++) {
        const KeyframeSettings *keys[4] = {NULL};
        if (!moves_camera(&scene->items[i]) ||
            fabs(scene->items[i].keyframe.time - frame_time) > 2 * interval)
            continue;
        find_keyframes(scene, scene->items[i].keyframe.time, keys);
        if (!is_cut(keys, interval)) continue;
        if (frame_time < keys[2]->time) time = fmin(time, fmax(frame_time, keys[1]->time));
        if (frame_time > keys[1]->time) time = fmax(time, fmin(frame_time, keys[2]->time));
    }
    return time;
}
