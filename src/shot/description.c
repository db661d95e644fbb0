// The description of a shot as text, and the hash by which its frames are labelled.
#include "base/plain_locale.h"
#include "scene/rule.h"
#include "shot/shot.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    const char *key;
    enum { AS_TEXT, AS_INPUT, AS_WHOLE, AS_REAL, AS_SWITCH } type;
    size_t offset;
} Row;

#define OPTION(member, type) \
    { #member, type, offsetof(sturnus_shot, options.member) }

static const Row rows[] = {OPTION(output, AS_TEXT),
                           OPTION(width, AS_WHOLE),
                           OPTION(height, AS_WHOLE),
                           OPTION(transparent, AS_SWITCH),
                           OPTION(fps, AS_REAL),
                           OPTION(start, AS_REAL),
                           OPTION(first_frame, AS_WHOLE),
                           {"first", AS_WHOLE, offsetof(sturnus_shot, film.first)},
                           {"end", AS_WHOLE, offsetof(sturnus_shot, film.end)},
                           OPTION(encoder, AS_TEXT),
                           OPTION(quality, AS_TEXT),
                           OPTION(camera, AS_INPUT),
                           OPTION(sensor_width, AS_REAL),
                           OPTION(sensor_height, AS_REAL),
                           OPTION(rotation_order, AS_TEXT),
                           OPTION(save_camera, AS_TEXT),
                           OPTION(save_birds, AS_TEXT),
                           OPTION(steps, AS_WHOLE),
                           OPTION(every, AS_WHOLE),
                           OPTION(trajectory, AS_TEXT),
                           OPTION(stats, AS_TEXT),
                           OPTION(plot, AS_TEXT),
                           OPTION(fields, AS_TEXT),
                           OPTION(columns, AS_TEXT),
                           OPTION(init, AS_INPUT),
                           OPTION(resumed, AS_INPUT),
                           OPTION(checkpoint, AS_TEXT)};

// Writes a text on one line, with each control character and each % as %XX.
static void print_text(const char *key, const char *text, FILE *stream) {
    fprintf(stream, "%s = ", key);
    for (; *text; text++)
        fprintf(stream, (unsigned char)*text < ' ' || *text == '%' ? "%%%02X" : "%c", *text);
    fputc('\n', stream);
}

static void print_input(const char *key, const char *path, FILE *stream) {
    if (!path || !*path) return;
    print_text(key, path, stream);
    fprintf(stream, "%s.content = %016" PRIx64 "\n", key, hash_of_file(path, 0, UINT64_MAX));
}

// Writes a row, unless its value is zero.
static void print_row(const Row *row, const void *value, FILE *stream) {
    if (row->type == AS_INPUT) print_input(row->key, *(const char *const *)value, stream);
    if (row->type == AS_TEXT && *(const char *const *)value)
        print_text(row->key, *(const char *const *)value, stream);
    if (row->type == AS_WHOLE && *(const uint32_t *)value)
        fprintf(stream, "%s = %u\n", row->key, *(const uint32_t *)value);
    if (row->type == AS_REAL && *(const double *)value != 0)
        fprintf(stream, "%s = %.17g\n", row->key, *(const double *)value);
    if (row->type == AS_SWITCH && *(const bool *)value) fprintf(stream, "%s = true\n", row->key);
}

void sturnus_shot_print(const sturnus_shot *shot, FILE *stream) {
    const sturnus_scene *scene = shot->simulation->authored;
    void *locale = enter_plain_locale();
    fprintf(stream, "[shot]\nkind = %s\n", shot->options.kind == STURNUS_SHOT_RUN ? "run" : "film");
    for (const Row *row = rows; row < rows + COUNT_OF(rows); row++)
        print_row(row, (const char *)shot + row->offset, stream);
    for (size_t i = 0; i < shot->options.input_count; i++)
        print_input("input", shot->options.inputs[i], stream);
    for (size_t i = 0; sturnus_scene_file(scene, i); i++)
        print_input("image", sturnus_scene_file(scene, i), stream);
    if (scene->rule) fprintf(stream, "rule.content = %016" PRIx64 "\n", scene->rule->hash);
    print_bare_scene(scene, stream);
    leave_plain_locale(locale);
}

// An image counts by its name, since its folder may differ between machines.
sturnus_status hash_of_shot(const sturnus_shot *shot, uint64_t *hash, sturnus_error *error) {
    const sturnus_scene *scene = shot->simulation->authored;
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memory(&text, &size);
    if (stream) print_bare_scene(scene, stream);
    bool printed = close_memory(stream, &text, &size);
    *hash = EMPTY_HASH + shot->options.transparent;
    for (char *rest = printed ? text : "", *line; (line = next_line(&rest));) {
        const char *kept = strrchr(line, '/') ? strrchr(line, '/') : line;
        *hash = hash_with(*hash, kept, strlen(kept));
    }
    free(text);
    if (scene->rule) *hash = hash_with(*hash, scene->rule->file, scene->rule->file_size);
    for (uint32_t i = 0; i < shot->film.chan.count; i++) {
        sturnus_camera camera = shot->film.chan.cameras[i];
        // Machines differ in the last bits of a sine, so these are rounded.
        for (int axis = 0; axis < 3; axis++) {
            camera.right[axis] = (double)lround(1e6 * camera.right[axis]);
            camera.up[axis] = (double)lround(1e6 * camera.up[axis]);
        }
        *hash = hash_with(*hash, &camera, sizeof camera);
    }
    return printed ? STURNUS_OK : OUT_OF_MEMORY(error);
}
