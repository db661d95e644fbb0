// The values that keyframes give to keys, compiled into one track for each key. A number glides from the
// scene's own value at time 0 through each keyframe that names it. Any other value changes at the keyframe.
#ifndef SCENE_KEY_TRACKS_H
#define SCENE_KEY_TRACKS_H
#include "scene/scene.h"

#define KEYFRAME_SLACK 1e-6 // A step that ends this many seconds before a keyframe has reached it.

// A key's value at one time.
typedef struct {
    double time;
    double numbers[3];      // The value as it is printed: 0.04, and not the float nearest to it.
    char bytes[TEXT_VALUE]; // The value as a scene stores it, which for a path is its text.
    size_t size;            // The number of those bytes. If it is 0, they are a text that did not parse.
    bool is_word;           // If true, it is a word such as "auto", which nothing glides to or from.
} Knot;

// Returns a number at this share of its glide from one knot to the next.
static inline double eased(double from, double to, double t) {
    return from + (to - from) * t * t * (3 - 2 * t);
}

typedef struct KeyTrack KeyTrack;

// A scene's tracks. They point to nothing in the scene, and serve any copy of it.
typedef struct {
    KeyTrack *tracks;
    size_t count;
    Knot *knots;
} KeyTracks;

// Compiles a scene's tracks. Free them even after a failure.
sturnus_status compile_key_tracks(const sturnus_scene *scene, KeyTracks *tracks, sturnus_error *error);
void free_key_tracks(KeyTracks *tracks);
// Gives `now`, a copy of the scene, the tracks' values at any time. Sets *changed if that changed one.
sturnus_status read_key_tracks(const KeyTracks *tracks, double time, sturnus_scene *now, bool *changed,
                               sturnus_error *error);
// Does so for the numbers that glide. It cannot fail, and reading them at the earlier time undoes it.
void read_gliding_tracks(const KeyTracks *tracks, double time, sturnus_scene *now);
// Returns the value of a gliding number at any time. `scene` is the scene or a copy of it.
double number_at(const KeyTracks *tracks, const sturnus_scene *scene, const char *key, double time);
// Returns a key's knots in order of time, from its own value at time 0; or NULL if no keyframe sets it.
const Knot *knots_of(const KeyTracks *tracks, const char *key, size_t *count);
// Returns the time of the first keyframe after `after` that sets this key, or any key with NULL; or else
// INFINITY. *knot gets the value that holds from then on; `knot` may be NULL.
double next_keyframe(const KeyTracks *tracks, const char *key, double after, const Knot **knot);

#endif
