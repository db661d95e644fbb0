// The reader of scene files, which are INI text. It uses inih.
#include "base/embedded.h"
#include "base/files.h"
#include "base/text.h"
#include "scene/scene.h"

#include <ini.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_SCENE_FILE ((size_t)16 << 20)

typedef struct {
    sturnus_scene *scene;
    char *rest;
    const char *value; // The value on the current line.
    int line, keys;
    sturnus_status status;
    sturnus_error *error;
} Reading;

// Returns a value without its quotes, or else without its comment, which starts with # or ; after a blank.
// Within double quotes, two stand for one.
static const char *bare_value(char *value) {
    value = trimmed(value);
    char *closing = *value == '"' || *value == '\'' ? strchr(value + 1, *value) : NULL;
    while (closing && *value == '"' && closing[1] == '"') closing = strchr(closing + 2, '"');
    if (closing && strchr("#;", closing[1 + strspn(closing + 1, " \t")])) {
        char *to = value + 1;
        for (const char *from = to; from < closing; from += *value == '"' && *from == '"' ? 2 : 1)
            *to++ = *from;
        *to = '\0';
        return value + 1;
    }
    for (char *c = value; *c; c++)
        if ((*c == '#' || *c == ';') && (c == value || c[-1] == ' ' || c[-1] == '\t')) *c = '\0';
    return trimmed(value);
}

// Returns whether the key in a line's first `length` characters can be a colour.
static bool takes_a_colour(const char *line, size_t length) {
    char key[64];
    snprintf(key, sizeof key, "%.*s", (int)(length ? length - 1 : 0), line);
    char *dot = strrchr(key, '.');
    return is_among(trimmed(dot ? dot + 1 : key), "plumage background");
}

// Hands inih one line at a time, to count them. Builds of inih differ in their longest line, in their comment
// marks and in taking an indented line to continue the last, so it gets each line unindented and without its
// value.
static char *feed_line(char *buffer, int size, void *context) {
    Reading *reading = context;
    char *line = reading->status == STURNUS_OK ? next_line(&reading->rest) : NULL;
    if (!line) return NULL;
    reading->line++;
    line = trimmed(line);
    size_t length = *line == '#' || *line == ';' ? 0
                    : *line == '['               ? strcspn(line, "]")
                                                 : strcspn(line, "=:");
    if (length > 48) {
        reading->status = BAD_INPUT(reading->error, "'%.30s...' is not a [section] or a 'key = value'", line);
        return NULL;
    }
    if (length && line[length]) length++;
    char *colour = line + length + strspn(line + length, " \t");
    if (takes_a_colour(line, length) && *colour == '#' && strspn(colour + 1, "0123456789abcdefABCDEF") == 6)
        *colour = ' '; // This # starts a colour, and not a comment.
    reading->value = bare_value(line + length);
    if (*line == '[' && *reading->value) {
        reading->status =
            BAD_INPUT(reading->error, "text follows the section's name; put each key on a line of its own");
        return NULL;
    }
    snprintf(buffer, (size_t)size, "%.*s\n", (int)length, line);
    return buffer;
}

static int take_key(void *context, const char *section, const char *name, const char *withheld) {
    (void)withheld;
    Reading *reading = context;
    char key[128], heading[64];
    snprintf(heading, sizeof heading, "%s", section);
    char *words = trimmed(heading), *gap = strchr(words, ' ');
    if (gap && !strchr(words, '.')) *gap = '.'; // [obstacle tower] means [obstacle.tower].
    snprintf(key, sizeof key, "%s%s%s", words, *section ? "." : "", name);
    if (is_given(reading->scene, key))
        reading->status = BAD_INPUT(reading->error, "%s is set a second time; keep one", key);
    else
        reading->status = sturnus_scene_set(reading->scene, key, reading->value, reading->error);
    reading->keys++;
    return reading->status == STURNUS_OK;
}

static sturnus_status read_keys(sturnus_scene *scene, char *text, const char *origin, sturnus_error *error) {
    Reading reading = {.scene = scene, .error = error};
    reading.rest = text;
    int bad_line = ini_parse_stream(feed_line, &reading, take_key, &reading);
    if (bad_line > 0 && (reading.status == STURNUS_OK || bad_line < reading.line))
        return BAD_INPUT(error, "%s, line %d: expected a [section] or a 'key = value'", origin, bad_line);
    if (reading.status != STURNUS_OK) prefix_message(error, "%s, line %d", origin, reading.line);
    if (reading.status == STURNUS_OK && !reading.keys)
        return BAD_INPUT(error, "%s sets no keys; 'sturnus scene murmuration' prints a scene to start from",
                         origin);
    for (int model = 0;
         model < MODEL_COUNT && reading.status == STURNUS_OK && !is_given(scene, "flock.model"); model++)
        if (model != (int)scene->flock.model &&
            memcmp(&scene->given[COMMON_SECTIONS + model], &(KeySet){0}, sizeof(KeySet)) != 0)
            return BAD_INPUT(error,
                             "%s has keys of the %s model, but chooses none; add 'model = %s' under [flock]",
                             origin, models[model]->section.name, models[model]->section.name);
    return reading.status;
}

sturnus_status parse_scene(const void *bytes, size_t size, const char *origin, sturnus_rule *rule,
                           sturnus_scene **scene, sturnus_error *error) {
    char *text = NULL;
    *scene = NULL;
    TRY(decode_text(bytes, size, origin, &text, error));
    sturnus_scene *read = new_scene();
    if (read && rule) sturnus_scene_use_rule(read, rule);
    if (read)
        read->given[SECTION_FLOCK] = (KeySet){0}; // The file may name a model, which the rule then replaces.
    sturnus_status status = read ? read_keys(read, text, origin, error) : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK && rule) sturnus_scene_use_rule(read, rule);
    free(text);
    if (status == STURNUS_OK)
        *scene = read;
    else
        sturnus_scene_free(read);
    return status;
}

sturnus_status sturnus_scene_parse(const void *bytes, size_t size, const char *origin, sturnus_scene **scene,
                                   sturnus_error *error) {
    return parse_scene(bytes, size, origin, NULL, scene, error);
}

// Finds the place that holds the path of the index-th image or font, which may be empty, and says whether it
// is a background. It returns NULL past the last.
static char *file_at(const sturnus_scene *scene, size_t index, bool *is_background) {
    *is_background = index == 0;
    if (index-- == 0) return (char *)scene->look.background;
    for (Item *item = scene->items; item && item < scene->items + scene->item_count; item++) {
        if (item->kind == ITEM_SHAPE && index-- == 0) return item->shape.image;
        if (item->kind == ITEM_SHAPE && *item->shape.font && index-- == 0) return item->shape.font;
        for (KeyframeValue *keyed = item->values; keyed && keyed < item->values + item->value_count;
             keyed++) {
            int kind = is_among(strrchr(keyed->key, '.'), ".background .image .font");
            *is_background = kind == 1;
            if (kind && index-- == 0) return keyed->text;
            *is_background = false;
        }
    }
    return NULL;
}

const char *sturnus_scene_file(const sturnus_scene *scene, size_t index) {
    bool is_background = false;
    const char *path = file_at(scene, index, &is_background);
    return is_background && is_plain_colour(path, &(uint32_t){0}) ? "" : path;
}

void sturnus_scene_anchor(sturnus_scene *scene, const char *path) {
    char *image = NULL, anchored[TEXT_VALUE];
    bool is_background = false;
    for (size_t i = 0; !strchr(path, '"') && (image = file_at(scene, i, &is_background)); i++) {
        if (!*image || is_absolute_path(image) ||
            snprintf(anchored, sizeof anchored, "%.*s%s", folder_length(path), path, image) >=
                (int)sizeof anchored)
            continue;
        if (is_background && parse_colour(image, &(uint32_t){0}) && !is_plain_file(anchored)) continue;
        use_forward_slashes(anchored);
        memcpy(image, anchored, sizeof anchored);
    }
}

sturnus_status sturnus_scene_open(const char *name_or_path, sturnus_scene **scene, sturnus_error *error) {
    return sturnus_scene_open_with(name_or_path, NULL, scene, error);
}

sturnus_status sturnus_scene_open_with(const char *name_or_path, sturnus_rule *rule, sturnus_scene **scene,
                                       sturnus_error *error) {
    static const char bare[] = "[flock]\nmodel = rule\n";
    *scene = NULL;
    if (!name_or_path) return parse_scene(bare, strlen(bare), "the rule", rule, scene, error);
    const Embedded *nearest = embedded_scenes;
    for (const Embedded *builtin = embedded_scenes; builtin->name; builtin++) {
        if (strcmp(builtin->name, name_or_path) == 0)
            return parse_scene(builtin->text, strlen(builtin->text), builtin->name, rule, scene, error);
        if (edit_distance(name_or_path, builtin->name) < edit_distance(name_or_path, nearest->name))
            nearest = builtin;
    }
    if (!folder_length(name_or_path) && !strchr(name_or_path, '.') && !path_exists(name_or_path))
        return BAD_INPUT(
            error,
            "'%.100s' is neither a built-in scene nor a file; did you mean '%s'? 'sturnus scene' lists them",
            name_or_path, nearest->name);
    char *bytes = NULL;
    size_t size = 0;
    TRY(read_whole_file(name_or_path, LARGEST_SCENE_FILE, starts_as_text, &bytes, &size, error));
    sturnus_status status = parse_scene(bytes, size, name_or_path, rule, scene, error);
    free(bytes);
    if (status == STURNUS_OK) sturnus_scene_anchor(*scene, name_or_path);
    return status;
}

// A built-in scene's first line is a comment that sums it up.
bool sturnus_builtin_scene(size_t index, const char **name, char *summary, size_t summary_size) {
    const Embedded *builtin = embedded_scenes;
    for (; builtin->name && index > 0; index--) builtin++;
    if (!builtin->name) return false;
    *name = builtin->name;
    snprintf(summary, summary_size, "%.*s", (int)strcspn(builtin->text + 2, "\n"), builtin->text + 2);
    return true;
}
