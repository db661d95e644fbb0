// The hashes by which a checkpoint and a frame name what made them.
#include "io/sequence.h"
#include "scene/rule.h"
#include "shot/shot.h"

#include <inttypes.h>
#include <math.h>

#define HASHED_END \
    ((uint64_t)16 << 20) // Footage can be huge, so only this many bytes at each end are hashed.

static uint64_t hash_of_one_file(const char *path) {
    uint64_t size = status_of_path(path).size;
    if (size <= 2 * HASHED_END) return hash_of_file(path, 0, size);
    const uint64_t parts[] = {size, hash_of_file(path, 0, HASHED_END),
                              hash_of_file(path, size - HASHED_END, size)};
    return hash_with(EMPTY_HASH, parts, sizeof parts);
}

// An image sequence counts by its first and last pictures.
uint64_t hash_of_input(const char *path) {
    if (!is_sequence(path)) return hash_of_one_file(path);
    char ends[2][LONGEST_PATH];
    name_ends(path, ends);
    const uint64_t parts[] = {hash_of_one_file(ends[0]), hash_of_one_file(ends[1])};
    return hash_with(EMPTY_HASH, parts, sizeof parts);
}

// A pattern counts by all the files that it matches, as the reader of birds takes them.
static sturnus_status hash_of_init(const char *path, uint64_t *hash, sturnus_error *error) {
    if (path_exists(path) || names_a_stream(path)) {
        *hash = is_plain_file(path) ? hash_of_one_file(path) : PIPED_INIT;
        return STURNUS_OK;
    }
    Paths paths = match_paths(path);
    *hash = EMPTY_HASH;
    for (size_t i = 0; i < paths.count; i++) {
        uint64_t part = hash_of_one_file(paths.at[i]);
        *hash = paths.count == 1 ? part : hash_with(*hash, &part, sizeof part);
    }
    bool incomplete = paths.incomplete;
    free_paths(&paths);
    return incomplete ? OUT_OF_MEMORY(error) : STURNUS_OK;
}

// Returns whether a line of a printed scene gives a shape's words, in which a slash marks no folder.
static bool gives_words(const char *line) {
    return strncmp(line, "text = ", strlen("text = ")) == 0 || strstr(line, ".text = ");
}

// An image or a font counts by its name here, since its folder may differ between machines.
sturnus_status hash_of_scene(const sturnus_scene *scene, bool transparent, uint64_t *hash,
                             sturnus_error *error) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memory(&text, &size);
    if (stream) print_bare_scene(scene, stream);
    bool printed = close_memory(stream, &text, &size);
    *hash = EMPTY_HASH + transparent;
    for (char *rest = printed ? text : "", *line; (line = next_line(&rest));) {
        const char *kept = strrchr(line, '/') && !gives_words(line) ? strrchr(line, '/') : line;
        *hash = hash_with(*hash, kept, strlen(kept));
    }
    free(text);
    if (scene->rule) *hash = hash_with(*hash, scene->rule->file, scene->rule->file_size);
    return printed ? STURNUS_OK : OUT_OF_MEMORY(error);
}

uint64_t hash_with_cameras(uint64_t hash, const Chan *chan, uint32_t count) {
    for (uint32_t i = 0; i < count && i < chan->count; i++) {
        sturnus_camera camera = chan->cameras[i];
        // Machines differ in the last bits of a sine, so these are rounded.
        for (int axis = 0; axis < 3; axis++) {
            camera.right[axis] = (double)lround(1e6 * camera.right[axis]);
            camera.up[axis] = (double)lround(1e6 * camera.up[axis]);
        }
        hash = hash_with(hash, &camera, sizeof camera);
    }
    return hash;
}

void print_escaped(const char *key, const char *text, FILE *stream) {
    fprintf(stream, "%s = ", key);
    for (; *text; text++)
        fprintf(stream, (unsigned char)*text < ' ' || *text == '%' ? "%%%02X" : "%c", *text);
    fputc('\n', stream);
}

sturnus_status identify_shot(sturnus_shot *shot, sturnus_error *error) {
    const sturnus_scene *scene = shot->simulation->authored;
    const char *image = NULL, *camera = shot->options.camera;
    size_t size = 0;
    TRY(hash_of_scene(scene, false, &shot->progress.scene, error));
    if (shot->options.init) TRY(hash_of_init(shot->options.init, &shot->progress.init, error));
    shot->flight = hash_with(EMPTY_HASH, &shot->simulation->history, sizeof shot->simulation->history);
    FILE *stream = open_memory(&shot->inputs, &size);
    if (!stream) return OUT_OF_MEMORY(error);
    fprintf(stream, "history = %" PRIx64 "\n", shot->simulation->history);
    if (camera) fprintf(stream, "camera.content = %" PRIx64 "\n", hash_of_input(camera));
    if (scene->rule) fprintf(stream, "rule = %" PRIx64 "\n", scene->rule->hash);
    for (size_t i = 0; (image = sturnus_scene_file(scene, i)); i++) {
        if (!*image) continue;
        uint64_t hash = hash_of_input(image);
        shot->flight = hash_with(shot->flight, &hash, sizeof hash);
        char line[TEXT_VALUE + 32];
        snprintf(line, sizeof line, "%" PRIx64 " %s", hash, image);
        print_escaped("image", line, stream);
    }
    return close_memory(stream, &shot->inputs, &size) ? STURNUS_OK : OUT_OF_MEMORY(error);
}
