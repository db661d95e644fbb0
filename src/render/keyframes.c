// The interpolation of the camera between keyframes.
#include "render/render.h"

#include <stdlib.h>

#define CHANNELS (sizeof(Viewpoint) / sizeof(float))
#define ZOOM_CHANNEL (offsetof(Viewpoint, zoom) / sizeof(float))

static int by_time(const void *a, const void *b) {
    return ((const KeyframeSettings *)a)->time < ((const KeyframeSettings *)b)->time ? -1 : 1;
}

// Zoom changes by equal factors, and not by equal amounts.
static double channel_of(const KeyframeSettings *key, size_t channel) {
    float value = ((const float *)&key->viewpoint)[channel];
    return channel == ZOOM_CHANNEL ? logarithm(value) : value;
}

// Returns the slope at a keyframe. It is the harmonic mean of the slopes on either side, so the curve never
// overshoots, and it is zero at the ends.
static double slope_at(const KeyframeSettings *keys, size_t count, size_t i, size_t channel) {
    if (i == 0 || i + 1 == count) return 0;
    double before = (channel_of(&keys[i], channel) - channel_of(&keys[i - 1], channel)) /
                    (keys[i].time - keys[i - 1].time);
    double after = (channel_of(&keys[i + 1], channel) - channel_of(&keys[i], channel)) /
                   (keys[i + 1].time - keys[i].time);
    return before * after > 0 ? 2 * before * after / (before + after) : 0;
}

Viewpoint viewpoint_at(const sturnus_scene *scene, double time) {
    KeyframeSettings keys[MAX_ITEMS];
    size_t count = 0, i = 0;
    for (size_t item = 0; item < scene->item_count; item++)
        if (moves_camera(&scene->items[item])) keys[count++] = scene->items[item].keyframe;
    if (!count) return scene->camera.viewpoint;
    qsort(keys, count, sizeof *keys, by_time);
    while (i + 1 < count && keys[i + 1].time <= time) i++;
    Viewpoint viewpoint = keys[i].viewpoint;
    if (i + 1 == count || time <= keys[i].time) return viewpoint;

    double span = (double)keys[i + 1].time - keys[i].time, t = (time - keys[i].time) / span;
    for (size_t channel = 0; channel < CHANNELS; channel++) { // This is a cubic Hermite curve.
        double from = channel_of(&keys[i], channel), to = channel_of(&keys[i + 1], channel);
        double value =
            from + (to - from) * t * t * (3 - 2 * t) +
            span * t * (1 - t) *
                (slope_at(keys, count, i, channel) * (1 - t) - slope_at(keys, count, i + 1, channel) * t);
        ((float *)&viewpoint)[channel] = channel == ZOOM_CHANNEL ? exponential((float)value) : (float)value;
    }
    return viewpoint;
}
