// The compiling of keyframes' values into tracks, and the reading of those at any time.
#include "scene/key_tracks.h"
#include "scene/sections.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

struct KeyTrack {
    char key[sizeof(KeyframeValue){0}.key];
    size_t section, row; // The key's place in the scene, as section_at counts.
    bool glides;
    const Knot *knots; // In order of time, and then of the scene file. The first is the scene's own value.
    size_t count;
    size_t last_order; // The highest order of its entries.
};

// A value and the keyframe that holds it.
typedef struct {
    const Item *keyframe;
    const KeyframeValue *value;
    size_t order; // Its rank in the scene file.
} Entry;

static int by_key_and_time(const void *first, const void *second) {
    const Entry *a = first, *b = second;
    int by_key = strcasecmp(a->value->key, b->value->key);
    float a_time = a->keyframe->keyframe.time, b_time = b->keyframe->keyframe.time;
    if (by_key) return by_key;
    if (a_time != b_time) return a_time < b_time ? -1 : 1;
    return (a->order > b->order) - (a->order < b->order);
}

static int by_last_order(const void *first, const void *second) {
    const KeyTrack *a = first, *b = second;
    return (a->last_order > b->last_order) - (a->last_order < b->last_order);
}

static void parse_knot(Parameter alone, double time, const char *text, Knot *knot) {
    sturnus_parameter value;
    alone.offset = 0;
    knot->time = time;
    if (parse_parameter(&alone, "", text, knot->bytes, NULL) != STURNUS_OK) {
        snprintf(knot->bytes, sizeof knot->bytes, "%s", text);
        return;
    }
    describe_parameter(&alone, knot->bytes, &value);
    memcpy(knot->numbers, value.value, sizeof knot->numbers);
    knot->is_word = alone.called && strcmp(value.text, alone.called) == 0;
    knot->size = alone.type == STURNUS_TEXT ? strlen(knot->bytes) + 1
                                            : (alone.type == STURNUS_VECTOR ? 3 : 1) * sizeof(float);
}

// Makes the track of one key from its sorted entries. It takes one knot more than there are entries.
static sturnus_status compile_track(const sturnus_scene *scene, const Entry *entries, size_t count,
                                    Knot *knots, KeyTrack *track, sturnus_error *error) {
    const char *key = entries->value->key;
    sturnus_parameter own;
    if (!sturnus_scene_get(scene, key, &own))
        return BAD_INPUT(
            error, "at the keyframe '%s': a keyframe holds %s, which this scene and its model do not have",
            entries->keyframe->name, key);
    if (own.needs_restart)
        return BAD_INPUT(error, "%s cannot change in flight, so no keyframe can hold it", key);
    SceneSection place;
    const Parameter *parameter = find_key(scene, key, &place);
    // flock.dt does not glide, since a checkpoint counts time from its last change.
    bool glides =
        (own.type == STURNUS_REAL || own.type == STURNUS_VECTOR) && strcmp(own.key, "flock.dt") != 0;
    *track =
        (KeyTrack){.row = row_of(&place, parameter), .glides = glides, .knots = knots, .count = count + 1};
    memcpy(track->key, key, sizeof track->key);
    find_section(scene, key, &track->section);
    parse_knot(*parameter, 0, own.text, knots);
    for (size_t i = 0; i < count; i++) {
        parse_knot(*parameter, entries[i].keyframe->keyframe.time, entries[i].value->text, &knots[i + 1]);
        if (entries[i].order > track->last_order) track->last_order = entries[i].order;
    }
    return STURNUS_OK;
}

// Returns the number of entries, from the first, that have its key.
static size_t run_length(const Entry *entries, size_t count) {
    size_t length = 1;
    while (length < count && strcasecmp(entries[length].value->key, entries->value->key) == 0) length++;
    return length;
}

sturnus_status compile_key_tracks(const sturnus_scene *scene, KeyTracks *tracks, sturnus_error *error) {
    size_t count = 0, keys = 0;
    *tracks = (KeyTracks){0};
    for (size_t i = 0; i < scene->item_count; i++) count += scene->items[i].value_count;
    if (!count) return STURNUS_OK;
    Entry *entries = calloc(count, sizeof *entries);
    if (!entries) return OUT_OF_MEMORY(error);
    for (size_t i = 0, used = 0; i < scene->item_count; i++)
        for (size_t value = 0; value < scene->items[i].value_count; value++, used++)
            entries[used] = (Entry){&scene->items[i], &scene->items[i].values[value], used};
    qsort(entries, count, sizeof *entries, by_key_and_time);
    for (size_t i = 0; i < count; keys++) i += run_length(entries + i, count - i);

    tracks->tracks = calloc(keys, sizeof *tracks->tracks);
    tracks->knots = calloc(count + keys, sizeof *tracks->knots);
    sturnus_status status = tracks->tracks && tracks->knots ? STURNUS_OK : OUT_OF_MEMORY(error);
    for (size_t i = 0, key = 0; key < keys && status == STURNUS_OK; key++) {
        size_t length = run_length(entries + i, count - i);
        status =
            compile_track(scene, entries + i, length, tracks->knots + i + key, &tracks->tracks[key], error);
        i += length;
    }
    free(entries);
    TRY(status);
    // look.colour can also set look.field. If both have tracks, the one that is written last wins.
    qsort(tracks->tracks, keys, sizeof *tracks->tracks, by_last_order);
    tracks->count = keys;
    return STURNUS_OK;
}

void free_key_tracks(KeyTracks *tracks) {
    free(tracks->tracks);
    free(tracks->knots);
    *tracks = (KeyTracks){0};
}

// Returns the index of the last knot at or before a time, or 0 if there is none.
static size_t knot_at(const KeyTrack *track, double time) {
    size_t low = 0, high = track->count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        if (track->knots[middle].time <= time)
            low = middle;
        else
            high = middle;
    }
    return low;
}

static double between(const Knot *from, const Knot *to, double time, int axis) {
    return eased(from->numbers[axis], to->numbers[axis],
                 time > from->time ? (time - from->time) / (to->time - from->time) : 0);
}

// Eases from one knot to the next, and rounds the result as a scene file's number is rounded.
static void glide(const Knot *from, const Knot *to, double time, sturnus_type type, float value[3]) {
    for (int axis = 0; axis < 3; axis++) value[axis] = (float)between(from, to, time, axis);
    if (type == STURNUS_REAL && fabsf(value[0]) < 1e-20F) value[0] = 0;
}

// Hands a text that did not parse to the scene. That takes a field's name for look.colour, and otherwise says
// what is wrong.
static sturnus_status set_as_text(const KeyTrack *track, const Knot *knot, sturnus_scene *now, bool *changed,
                                  sturnus_error *error) {
    uint32_t colour = now->look.colour;
    TRY(sturnus_scene_set(now, track->key, knot->bytes, error));
    *changed |= now->look.colour != colour;
    return STURNUS_OK;
}

static sturnus_status read_track(const KeyTrack *track, double time, sturnus_scene *now, bool *changed,
                                 sturnus_error *error) {
    const Knot *last = &track->knots[knot_at(track, time + KEYFRAME_SLACK)], *next = last + 1;
    bool glides = track->glides && next < track->knots + track->count && !last->is_word && !next->is_word;
    if (glides && !next->size) return set_as_text(track, next, now, changed, error);
    if (!last->size) return set_as_text(track, last, now, changed, error);
    SceneSection place;
    section_at(now, track->section, &place);
    const Parameter *parameter = &place.section->parameters[track->row];
    float glided[3];
    if (glides) glide(last, next, time, parameter->type, glided);
    const void *value = glides ? (const void *)glided : last->bytes;
    char *stored = (char *)place.record + parameter->offset;
    *changed |= memcmp(stored, value, last->size) != 0;
    memcpy(stored, value, last->size);
    add_key(place.given, track->row);
    return STURNUS_OK;
}

sturnus_status read_key_tracks(const KeyTracks *tracks, double time, sturnus_scene *now, bool *changed,
                               sturnus_error *error) {
    for (size_t i = 0; i < tracks->count; i++) TRY(read_track(&tracks->tracks[i], time, now, changed, error));
    return STURNUS_OK;
}

void read_gliding_tracks(const KeyTracks *tracks, double time, sturnus_scene *now) {
    for (size_t i = 0; i < tracks->count; i++)
        if (tracks->tracks[i].glides) read_track(&tracks->tracks[i], time, now, &(bool){false}, NULL);
}

static const KeyTrack *track_of(const KeyTracks *tracks, const char *key) {
    for (size_t i = 0; i < tracks->count; i++)
        if (strcasecmp(tracks->tracks[i].key, key) == 0) return &tracks->tracks[i];
    return NULL;
}

double number_at(const KeyTracks *tracks, const sturnus_scene *scene, const char *key, double time) {
    const KeyTrack *track = track_of(tracks, key);
    if (!track) return sturnus_scene_number(scene, key);
    const Knot *last = &track->knots[knot_at(track, time + KEYFRAME_SLACK)];
    return last + 1 < track->knots + track->count ? between(last, last + 1, time, 0) : last->numbers[0];
}

const Knot *knots_of(const KeyTracks *tracks, const char *key, size_t *count) {
    const KeyTrack *track = track_of(tracks, key);
    *count = track ? track->count : 0;
    return track ? track->knots : NULL;
}

double next_keyframe(const KeyTracks *tracks, const char *key, double after, const Knot **knot) {
    double next = INFINITY;
    for (size_t i = 0; i < tracks->count; i++) {
        const KeyTrack *track = &tracks->tracks[i];
        if (key && strcasecmp(track->key, key) != 0) continue;
        size_t later = knot_at(track, after) + 1;
        if (later == track->count || track->knots[later].time > next) continue;
        next = track->knots[later].time;
        if (knot) *knot = &track->knots[knot_at(track, next)];
    }
    return next;
}
