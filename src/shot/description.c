// The description of a shot as lines of "key = value", which a checkpoint keeps. A reader skips keys that it
// does not know. The keys are part of the checkpoint format.
#include "base/plain_locale.h"
#include "shot/shot.h"

#include <inttypes.h>

typedef struct {
    const char *key;
    enum { AS_TEXT, AS_PATH, AS_WHOLE, AS_REAL, AS_SWITCH, AS_HEX } type;
    size_t offset;
} Row;

// clang-format off
#define OPTION(member, type) {#member, type, offsetof(Description, options.member)}
#define PROGRESS(member, type) {"progress." #member, type, offsetof(Description, progress.member)}
static const Row rows[] = {
    OPTION(output, AS_PATH), OPTION(encoder, AS_TEXT), OPTION(quality, AS_TEXT), OPTION(width, AS_WHOLE),
    OPTION(height, AS_WHOLE), OPTION(transparent, AS_SWITCH), OPTION(fps, AS_REAL), OPTION(start, AS_REAL),
    OPTION(first_frame, AS_WHOLE), OPTION(has_first_frame, AS_SWITCH), OPTION(shard, AS_WHOLE), OPTION(shards, AS_WHOLE),
    OPTION(camera, AS_PATH), OPTION(sensor_width, AS_REAL), OPTION(sensor_height, AS_REAL), OPTION(rotation_order, AS_TEXT),
    OPTION(save_camera, AS_PATH), OPTION(save_birds, AS_PATH), OPTION(every, AS_WHOLE), OPTION(trajectory, AS_PATH),
    OPTION(stats, AS_PATH), OPTION(plot, AS_PATH), OPTION(fields, AS_TEXT), OPTION(columns, AS_TEXT),
    OPTION(repeatable, AS_SWITCH), OPTION(loop, AS_REAL), PROGRESS(label, AS_HEX), PROGRESS(flight, AS_HEX),
    PROGRESS(labelled, AS_WHOLE), PROGRESS(first_video, AS_PATH),
    PROGRESS(finished, AS_SWITCH), PROGRESS(closed, AS_SWITCH), PROGRESS(length, AS_WHOLE), PROGRESS(step, AS_WHOLE),
    PROGRESS(first, AS_WHOLE), PROGRESS(next, AS_WHOLE), PROGRESS(end, AS_WHOLE), PROGRESS(pace, AS_REAL), PROGRESS(dt, AS_REAL),
    PROGRESS(scene, AS_HEX), PROGRESS(cameras, AS_HEX), PROGRESS(init, AS_HEX), PROGRESS(plot, AS_HEX),
    PROGRESS(camera_line, AS_HEX), PROGRESS(usd_line, AS_HEX), PROGRESS(trajectory_frames, AS_WHOLE),
    PROGRESS(trajectory.length, AS_HEX), PROGRESS(trajectory.hash, AS_HEX), PROGRESS(trajectory.span, AS_WHOLE),
    PROGRESS(stats.length, AS_HEX), PROGRESS(stats.hash, AS_HEX), PROGRESS(stats.span, AS_WHOLE), PROGRESS(ramp, AS_HEX)};
// clang-format on

static const char *heading_of(const sturnus_shot *shot) {
    return shot->options.kind == STURNUS_SHOT_RUN ? "[run]" : "[film]";
}

// Gets the folder of a checkpoint, with its last slash. Paths in that folder are stored relative to it, so
// that the files can be moved together.
static void find_folder(const char *checkpoint, char folder[LONGEST_PATH]) {
    *folder = '\0';
    if (checkpoint) resolve_path(checkpoint, folder);
    folder[folder_length(folder)] = '\0';
}

// ---- Writing ----

static void print_path(const char *key, const char *path, const char *folder, FILE *stream) {
    char resolved[LONGEST_PATH];
    resolve_path(path, resolved);
    size_t skipped = strncmp(resolved, folder, strlen(folder)) == 0 ? strlen(folder) : 0;
    print_escaped(key, names_a_stream(path) ? path : resolved + skipped, stream);
}

// Writes a row, unless its value is zero.
static void print_row(const Row *row, const void *value, const char *folder, FILE *stream) {
    const char *text = row->type <= AS_PATH ? *(const char *const *)value : NULL;
    if (text && row->type == AS_TEXT) print_escaped(row->key, text, stream);
    if (text && row->type == AS_PATH) print_path(row->key, text, folder, stream);
    if (row->type == AS_WHOLE && *(const uint32_t *)value)
        fprintf(stream, "%s = %u\n", row->key, *(const uint32_t *)value);
    if (row->type == AS_REAL && *(const double *)value != 0)
        fprintf(stream, "%s = %.17g\n", row->key, *(const double *)value);
    if (row->type == AS_SWITCH && *(const bool *)value) fprintf(stream, "%s = true\n", row->key);
    if (row->type == AS_HEX && *(const uint64_t *)value)
        fprintf(stream, "%s = %" PRIx64 "\n", row->key, *(const uint64_t *)value);
}

void print_description(const sturnus_shot *shot, FILE *stream) {
    const Description description = {shot->options, shot->progress};
    char folder[LONGEST_PATH];
    find_folder(shot->options.checkpoint, folder);
    fprintf(stream, "%s\n", heading_of(shot));
    for (const Row *row = rows; row < rows + COUNT_OF(rows); row++)
        print_row(row, (const char *)&description + row->offset, folder, stream);
    fputs(shot->inputs, stream);
}

void sturnus_shot_print(const sturnus_shot *shot, FILE *stream) {
    void *locale = enter_plain_locale();
    print_description(shot, stream);
    print_bare_scene(shot->simulation->authored, stream);
    leave_plain_locale(locale);
}

// ---- Reading ----

static char *unescaped(char *text) {
    char *to = text;
    for (const char *from = text; *from; from++) {
        bool escaped = *from == '%' && from[1] && from[2];
        *to++ = (char)(escaped ? strtol((char[]){from[1], from[2], '\0'}, NULL, 16) : *from);
        from += escaped ? 2 : 0;
    }
    *to = '\0';
    return text;
}

static void read_row(const Row *row, const char *text, void *value) {
    if (row->type <= AS_PATH) *(const char **)value = text;
    if (row->type == AS_WHOLE) *(uint32_t *)value = (uint32_t)strtoul(text, NULL, 10);
    if (row->type == AS_REAL) *(double *)value = strtod(text, NULL);
    if (row->type == AS_SWITCH) *(bool *)value = true;
    if (row->type == AS_HEX) *(uint64_t *)value = strtoull(text, NULL, 16);
}

// Reads a line "image = HASH PATH", and notes the image if the scene still names it but its content differs.
static void check_image(sturnus_shot *shot, const char *text) {
    char *path = NULL;
    uint64_t hash = strtoull(text, &path, 16);
    const char *image = NULL;
    for (size_t i = 0; *path && (image = sturnus_scene_file(shot->simulation->authored, i)); i++)
        if (strcmp(image, path + 1) == 0 && hash_of_input(image) != hash)
            shot->earlier.changed_image = path + 1;
}

static void anchor_paths(Earlier *earlier, const char *checkpoint) {
    char folder[LONGEST_PATH];
    size_t used = 0;
    find_folder(checkpoint, folder);
    for (const Row *row = rows; row < rows + COUNT_OF(rows); row++) {
        if (row->type != AS_PATH) continue;
        const char **path = (const char **)((char *)&earlier->shot + row->offset);
        if (!*path || names_a_stream(*path) || is_absolute_path(*path)) continue;
        format_plain(earlier->paths[used], LONGEST_PATH, "%s%s", folder, *path);
        *path = earlier->paths[used++];
    }
}

sturnus_status read_earlier_shot(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_simulation *simulation = shot->simulation;
    Earlier *earlier = &shot->earlier;
    if (!shot->options.resumed || shot->options.loop != 0) return STURNUS_OK; // A loop is always a new film.
    if (!simulation->description) read_older_note(simulation->note, shot->options.kind, earlier);
    if (!simulation->description ||
        strncmp(simulation->description, heading_of(shot), strlen(heading_of(shot))) != 0)
        return STURNUS_OK;
    if (!(earlier->text = strdup(simulation->description))) return OUT_OF_MEMORY(error);
    for (char *rest = earlier->text, *line; (line = next_line(&rest));) {
        char *value = strstr(line, " = ");
        if (!value) continue;
        *value = '\0';
        value = unescaped(value + strlen(" = "));
        if (strcmp(line, "image") == 0) check_image(shot, value);
        for (const Row *row = rows; row < rows + COUNT_OF(rows); row++)
            if (strcmp(line, row->key) == 0) read_row(row, value, (char *)&earlier->shot + row->offset);
    }
    anchor_paths(earlier, shot->options.resumed);
    earlier->exists = true;
    const Progress *progress = &earlier->shot.progress;
    if (progress->step != simulation->params.step)
        return BAD_INPUT(
            error, "the flight has moved on from its checkpoint, so that one's shot cannot be carried on");
    bool in_order = progress->first <= progress->next && progress->next <= progress->end;
    if (in_order && (shot->options.kind == STURNUS_SHOT_RUN || progress->end <= LAST_FRAME))
        return STURNUS_OK;
    return BAD_INPUT(error, "the checkpoint is damaged: its frames or steps are impossible");
}
