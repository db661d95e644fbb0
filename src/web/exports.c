// The functions that the web page calls. Each of its workers has one scene and one simulation, which are
// kept here. A function that can fail returns its message, or else "".
#include "app/app.h"
#include "app/json.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define EXPORT __attribute__((used))

static sturnus_scene *scene;
static sturnus_scene *opened; // The scene before any change, which keeps the sliders' ranges steady.
static sturnus_simulation *simulation;
static sturnus_error error;
static sturnus_picture picture;
static uint8_t *pixels;
static char *output; // The last file or JSON text that was printed.
static size_t output_size;

static const char *outcome(sturnus_status status) { return status == STURNUS_OK ? "" : error.message; }

// ---- The scene ----

EXPORT const char *web_open(const char *name) {
    sturnus_scene_free(scene);
    sturnus_scene_free(opened);
    scene = opened = NULL;
    if (sturnus_scene_open(name, &opened, &error) != STURNUS_OK) return error.message;
    scene = sturnus_scene_copy(opened);
    return outcome(scene ? STURNUS_OK : OUT_OF_MEMORY(&error));
}

EXPORT const char *web_set(const char *key, const char *value) {
    return outcome(sturnus_scene_set(scene, key, value, &error));
}

EXPORT const char *web_title(const char *words) { return outcome(sturnus_scene_title(scene, words, &error)); }

EXPORT bool web_applies(const char *key) { return sturnus_scene_get(scene, key, &(sturnus_parameter){0}); }

EXPORT double web_number(const char *key) { return sturnus_scene_number(scene, key); }

EXPORT double web_end(void) { return scene_end(scene); }

// ---- The flight ----

EXPORT const char *web_create(void) {
    sturnus_destroy(simulation);
    simulation = NULL;
    return outcome(
        sturnus_create(scene, &(sturnus_options){.backend = STURNUS_BACKEND_CPU}, NULL, &simulation, &error));
}

// Changes a key in flight.
EXPORT const char *web_change(const char *key, const char *value) {
    sturnus_status status = sturnus_set(simulation, key, value, &error);
    return status == STURNUS_OK ? web_set(key, value) : outcome(status);
}

EXPORT const char *web_step(uint32_t steps) {
    return outcome(sturnus_step_for_pictures(simulation, steps, &error));
}

EXPORT double web_steps(void) { return sturnus_describe(simulation).step; }
EXPORT double web_time(void) { return sturnus_describe(simulation).time; }
EXPORT double web_steps_until(double time) { return sturnus_steps_until(simulation, time); }
EXPORT double web_time_after(double time, double seconds) {
    return sturnus_time_after(simulation, time, seconds);
}
EXPORT void web_point(double weight, double x, double y) { sturnus_point_weighted(simulation, weight, x, y); }

// Draws the flock as it was `lag` seconds ago, into web_pixels.
EXPORT const char *web_draw(uint32_t width, uint32_t height, double lag) {
    if (!pixels || width != picture.width || height != picture.height) {
        free(pixels);
        pixels = calloc((size_t)width * height, 4);
    }
    picture = (sturnus_picture){.width = width, .height = height, .lag = lag};
    return outcome(pixels ? sturnus_draw(simulation, &picture, pixels, &error) : OUT_OF_MEMORY(&error));
}

EXPORT const uint8_t *web_pixels(void) { return pixels; }

// ---- Printing, into web_output ----

static const char *print_with(sturnus_status (*print)(FILE *stream)) {
    free(output);
    output = NULL;
    FILE *stream = open_memory(&output, &output_size);
    sturnus_status status = stream ? print(stream) : STURNUS_OK;
    return outcome(close_memory(stream, &output, &output_size) ? status : OUT_OF_MEMORY(&error));
}

EXPORT const char *web_output(void) { return output; }
EXPORT size_t web_output_size(void) { return output_size; }

static void print_key(Json *json, const sturnus_parameter *key, const sturnus_guide *guide) {
    json_open(json, NULL, '{');
    json_text(json, "name", key->key);
    json_text(json, "label", guide->label ? guide->label : "");
    json_text(json, "help", key->help);
    json_text(json, "unit", key->unit);
    json_text(json, "text", key->text);
    json_text(json, "choices", key->type == STURNUS_SWITCH ? "false|true" : key->choices ? key->choices : "");
    json_number(json, "lowest", fmin(guide->lowest, key->value[0]));
    json_number(json, "highest", fmax(guide->highest, key->value[0]));
    json_truth(json, "whole", key->type == STURNUS_INTEGER);
    json_truth(json, "logarithmic", guide->logarithmic && key->value[0] > 0);
    json_truth(json, "restarts", key->needs_restart);
    json_truth(json, "keyframed", sturnus_keyframed(simulation, key->key, &(sturnus_parameter){0}));
    json_close(json, '}');
}

static sturnus_status print_keys(FILE *stream) {
    Json json = {.stream = stream};
    sturnus_parameter key;
    sturnus_guide guide;
    json_open(&json, NULL, '[');
    for (size_t i = 0; sturnus_scene_parameter(scene, i, &key); i++)
        if (sturnus_scene_guide(opened, key.key, &guide) || sturnus_scene_guide(scene, key.key, &guide))
            print_key(&json, &key, &guide);
    json_close(&json, ']');
    return STURNUS_OK;
}

static sturnus_status print_scenes(FILE *stream) {
    Json json = {.stream = stream};
    const char *name = NULL;
    char summary[200];
    json_open(&json, NULL, '{');
    for (size_t i = 0; sturnus_builtin_scene(i, &name, summary, sizeof summary); i++)
        json_text(&json, name, summary);
    json_close(&json, '}');
    return STURNUS_OK;
}

static sturnus_status print_scene(FILE *stream) {
    sturnus_scene_print(scene, stream);
    return STURNUS_OK;
}

static sturnus_status print_hash(FILE *stream) {
    uint64_t hash = 0;
    TRY(sturnus_hash(simulation, &hash, &error));
    fprintf(stream, "%016" PRIx64, hash);
    return STURNUS_OK;
}

static sturnus_status print_png(FILE *stream) { return sturnus_print_png(&picture, pixels, stream, &error); }
static sturnus_status print_checkpoint(FILE *stream) {
    return sturnus_print_checkpoint(simulation, NULL, stream, &error);
}

// The scene's keys, and the built-in scenes' names with their summaries, are JSON.
EXPORT const char *web_print_keys(void) { return print_with(print_keys); }
EXPORT const char *web_print_scenes(void) { return print_with(print_scenes); }
EXPORT const char *web_print_scene(void) { return print_with(print_scene); }
EXPORT const char *web_print_hash(void) { return print_with(print_hash); }
EXPORT const char *web_print_png(void) { return print_with(print_png); }
EXPORT const char *web_print_checkpoint(void) { return print_with(print_checkpoint); }
