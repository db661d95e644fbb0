// The setting up of a simulation from the command line.
#include "app/app.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define RECORD Arguments
const Option simulation_options[] = {
    {"birds", 'n', "N", "number of birds", AS_CHANGE(changes)},
    {"seed", 0, "S", "picks the start and all later chance", AS_CHANGE(changes)},
    {"set", 0, "SECTION.KEY=VALUE", "change one key of the scene; repeatable", AS_CHANGE(changes)},
    {"rule", 0, "FILE.cl", "fly a rule of your own", AS_TEXT(rule)},
    {"text", 0, "WORDS", "a title: the flock forms these words, and lets go; \\n starts a line",
     AS_TEXT(text)},
    {"font", 0, "FILE", "a .ttf or .otf file for those words", AS_TEXT(font)},
    {"init", 0, "FILE", "start from these birds; sets their number", AS_TEXT(init)},
    {"frame", 0, "N|last", "the frame of that file to start from", AS_TEXT(frames)},
    {"centre", 0, NULL, "move those birds to the middle of the world", AS_FLAG(centre)},
    {"resume", 0, "FILE", "carry on from a checkpoint, with its scene", AS_TEXT(resume)},
    {"backend", 0, "auto|opencl|cpu", "auto takes the fastest sound device for this flock",
     AS_CHOICE(backend)},
    {"device", 0, "INDEX|NAME", "an OpenCL device, as 'sturnus devices' lists them", AS_TEXT(device)},
    {"threads", 0, "N", "threads on a CPU (default: all)", AS_WHOLE(threads, 1, 1024)},
    {"lanes", 0, "1|4|8|16", "birds a work-item; 1 is the GPU path, 4, 8, 16 are SSE2/NEON, AVX2, AVX-512",
     AS_WHOLE(lanes, 1, 16)},
    {"search", 0, "grid|all-pairs", "how neighbours are found; the result is the same", AS_CHOICE(search)},
    {"quiet", 'q', NULL, "print only results and errors", AS_FLAG(quiet)},
    {0},
};

sturnus_options compute_options(const Arguments *arguments) {
    return (sturnus_options){.backend = (sturnus_backend)arguments->backend,
                             .device = arguments->device,
                             .threads = arguments->threads,
                             .lanes = arguments->lanes,
                             .all_pairs = arguments->search == 1};
}

#define FOR_CHANGES(change, arguments)                   \
    for (const Change *change = (arguments)->changes.at; \
         change < (arguments)->changes.at + (arguments)->changes.count; change++)

bool changes_key(const Arguments *arguments, const char *key) {
    FOR_CHANGES (change, arguments)
        if (strcasecmp(change->key, key) == 0) return true;
    return false;
}

static sturnus_status apply_settings(const Arguments *arguments, sturnus_scene *scene, sturnus_error *error) {
    FOR_CHANGES (change, arguments) TRY(sturnus_scene_set(scene, change->key, change->value, error));
    // Only now is the model known.
    FOR_CHANGES (change, arguments) {
        sturnus_parameter parameter;
        if (sturnus_scene_get(scene, change->key, &parameter) ||
            strncasecmp(change->key, "keyframe.", 9) == 0)
            continue;
        sturnus_scene_get(scene, "flock.model", &parameter);
        return BAD_INPUT(error,
                         "%s would have no effect, since the model is %s; choose a scene of that key's model",
                         change->key, parameter.text);
    }
    return STURNUS_OK;
}

// Opens the rule, if there is one. A CPU's driver runs it inside this process, where a stray pointer is a
// crash.
static sturnus_status open_rule(const char *path, sturnus_rule **rule, sturnus_error *error) {
    if (!path) return STURNUS_OK;
    TRY(sturnus_rule_open(path, rule, error));
    sturnus_error crash;
    set_message(&crash,
                "the rule in '%.400s' read or wrote outside its memory; check its pointers, and the loops "
                "that move them, or index the array itself. If it has no such pointer, the fault is in "
                "Sturnus or the driver: please report it",
                path);
    explain_crashes(crash.message);
    return STURNUS_OK;
}

sturnus_status open_scene(const char *name, const char *rule_path, sturnus_scene **scene,
                          sturnus_error *error) {
    sturnus_rule *rule = NULL;
    TRY(open_rule(rule_path, &rule, error));
    sturnus_status status = sturnus_scene_open_with(name, rule, scene, error);
    sturnus_rule_free(rule);
    return status;
}

// Finds a key of a scene's first shape, such as ".text". Returns false if it has no shape.
static bool find_in_shape(const sturnus_scene *scene, const char *ending, sturnus_parameter *found) {
    for (size_t i = 0; sturnus_scene_parameter(scene, i, found); i++)
        if (strncmp(found->key, "shape.", strlen("shape.")) == 0 &&
            strcmp(strrchr(found->key, '.'), ending) == 0)
            return true;
    return false;
}

// Gives --text and --font to a scene's first shape.
static sturnus_status set_text(const Arguments *arguments, sturnus_scene *scene, sturnus_error *error) {
    sturnus_parameter key;
    if (!arguments->text) return arguments->font ? BAD_INPUT(error, "--font needs --text") : STURNUS_OK;
    if (!*arguments->text) return BAD_INPUT(error, "--text needs some words");
    if (!find_in_shape(scene, ".text", &key))
        return BAD_INPUT(error, "the scene has no [shape] to take the words of --text; leave the scene out");
    TRY(sturnus_scene_set(scene, key.key, arguments->text, error));
    if (!arguments->font || !find_in_shape(scene, ".font", &key)) return STURNUS_OK;
    return sturnus_scene_set(scene, key.key, arguments->font, error);
}

// Returns whether a scene is `logo` or a copy of it: its first shape is `name`, with no text of its own.
static bool is_logo(const sturnus_scene *scene) {
    sturnus_parameter text;
    return find_in_shape(scene, ".text", &text) && strcmp(text.key, "shape.name.text") == 0 && !*text.text;
}

// A title is staged for the number of birds and the font that the options give, and they then overrule it.
static sturnus_status apply_options(const Arguments *arguments, sturnus_scene *scene, sturnus_error *error) {
    bool staged = arguments->text && is_logo(scene);
    TRY(apply_settings(arguments, scene, error));
    TRY(set_text(arguments, scene, error));
    if (!staged) return STURNUS_OK;
    TRY(sturnus_scene_title(scene, arguments->text, error));
    return apply_settings(arguments, scene, error);
}

void time_still_of_title(const Arguments *arguments, const sturnus_scene *scene, sturnus_shot_options *shot) {
    const double forming = 15; // The time allowed for words that never end, in s.
    sturnus_parameter start, end;
    if (!arguments->text || !shot->output || !has_extension(shot->output, ".png") || shot->has_start ||
        arguments->resume || changes_key(arguments, "camera.start") ||
        !find_in_shape(scene, ".start", &start) || !find_in_shape(scene, ".end", &end))
        return;
    shot->start = end.value[0] < end.highest ? fmax(end.value[0] - 1, 0) : start.value[0] + forming;
    shot->has_start = true;
}

sturnus_status read_scene(const Arguments *arguments, sturnus_scene **scene, sturnus_error *error) {
    const char *usual = arguments->text ? "logo" : arguments->rule ? NULL : "murmuration";
    const char *file = scene_file_of(arguments);
    if (arguments->text && file && !path_exists(file))
        return BAD_INPUT(error,
                         "there is no scene '%s'; if it is part of the title, use quotes: --text \"%s %s\"",
                         file, arguments->text, file);
    TRY(open_scene(arguments->operand ? arguments->operand : usual, arguments->rule, scene, error));
    sturnus_status status = apply_options(arguments, *scene, error);
    if (status != STURNUS_OK) {
        sturnus_scene_free(*scene);
        *scene = NULL;
    }
    return status;
}

void describe_backend(const sturnus_state *state, char *text, size_t size) {
    const sturnus_device *device = &state->device;
    if (state->backend == STURNUS_BACKEND_CPU)
        snprintf(text, size, "CPU backend on %s (%s, %u thread%s)", device->name, device->driver,
                 device->compute_units, device->compute_units == 1 ? "" : "s");
    else if (device->lanes == 1)
        snprintf(text, size, "OpenCL on %s (%s, one bird a work-item)", device->name,
                 device->is_gpu ? "GPU" : "not a GPU");
    else
        snprintf(text, size, "OpenCL on %s (%s, vector path, float%u)", device->name,
                 device->is_gpu ? "GPU" : "not a GPU", device->lanes);
}

static sturnus_status start_afresh(const Arguments *arguments, sturnus_context *context,
                                   sturnus_simulation **simulation, sturnus_error *error) {
    sturnus_scene *scene = NULL;
    sturnus_flock start = {0};
    sturnus_columns columns = {0};
    const char *init = arguments->init;
    TRY(read_scene(arguments, &scene, error));
    sturnus_status status = init ? read_start(arguments, scene, &start, &columns, error) : STURNUS_OK;
    bool counted = false;
    FOR_CHANGES (change, arguments) counted |= !change->by_set && strcmp(change->key, "flock.birds") == 0;
    if (status == STURNUS_OK && init && counted &&
        sturnus_scene_number(scene, "flock.birds") != (double)start.count)
        status = BAD_INPUT(error, "'%s' holds %zu birds, and --init sets the number; leave out --birds", init,
                           start.count);
    if (status == STURNUS_OK)
        status = sturnus_create_in(context, scene, init ? &start : NULL, simulation, error);
    for (size_t i = 0; i < columns.count; i++) {
        if (status == STURNUS_OK && columns.values[i]) {
            status =
                sturnus_write_field(*simulation, columns.names[i], columns.values[i], start.count, error);
            if (status != STURNUS_OK) prefix_message(error, "%s", init);
        }
        free(columns.values[i]);
    }
    sturnus_flock_free(&start);
    sturnus_scene_free(scene);
    return status;
}

// Checks a resumed run's arguments. The first run's command may be given again, but it must describe the
// checkpoint's own flock.
static sturnus_status check_same_flock(const Arguments *arguments, const sturnus_scene *resumed,
                                       sturnus_error *error) {
    sturnus_scene *named = NULL;
    sturnus_parameter wanted, actual;
    if (arguments->operand) TRY(open_scene(arguments->operand, arguments->rule, &named, error));
    bool same =
        !named || sturnus_scene_number(named, "flock.model") == sturnus_scene_number(resumed, "flock.model");
    sturnus_scene_free(named);
    if (!same)
        return BAD_INPUT(
            error, "the checkpoint holds its own scene, of another model than '%s'; leave the scene out",
            arguments->operand);
    named = sturnus_scene_copy(resumed);
    sturnus_status status = named ? apply_settings(arguments, named, error) : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK) status = set_text(arguments, named, error);
    if (status == STURNUS_OK && arguments->text && find_in_shape(named, ".text", &wanted) &&
        find_in_shape(resumed, ".text", &actual) && strcmp(wanted.text, actual.text) != 0)
        status = BAD_INPUT(error, "the checkpoint has the text '%s'; leave --text out, or start afresh",
                           actual.text);
    if (status == STURNUS_OK && arguments->font && find_in_shape(resumed, ".font", &actual) &&
        !is_same_file(arguments->font, actual.text))
        status = BAD_INPUT(error, "the checkpoint has another font; leave --font out, or start afresh");
    for (size_t i = 0; status == STURNUS_OK && sturnus_scene_parameter(named, i, &wanted); i++)
        if (wanted.needs_restart && sturnus_scene_get(resumed, wanted.key, &actual) &&
            strcmp(wanted.text, actual.text) != 0)
            status = BAD_INPUT(
                error, "the checkpoint has %s = %s, which cannot change in flight; leave that option out",
                actual.key, actual.text);
    sturnus_scene_free(named);
    return status;
}

static sturnus_status resume(const Arguments *arguments, sturnus_context *context,
                             sturnus_simulation **simulation, sturnus_error *error) {
    // A command that saves checkpoints may be given again whole, and its shot then checks the birds.
    if (arguments->init && !arguments->checkpoint)
        return BAD_INPUT(error, "--init and --resume both say where to start; give one");
    sturnus_rule *rule = NULL;
    TRY(open_rule(arguments->rule, &rule, error));
    sturnus_status status = sturnus_resume_with(context, arguments->resume, rule, simulation, NULL, error);
    sturnus_rule_free(rule);
    TRY(status);
    TRY(check_same_flock(arguments, sturnus_describe(*simulation).scene, error));
    if (arguments->operand)
        tell(arguments, "using the checkpoint's own scene, and not '%s'", arguments->operand);
    const char *keys[MAX_CHANGES], *values[MAX_CHANGES];
    size_t count = 0;
    FOR_CHANGES (change, arguments) {
        sturnus_parameter parameter;
        if (sturnus_scene_get(sturnus_describe(*simulation).scene, change->key, &parameter) &&
            parameter.needs_restart)
            continue;
        keys[count] = change->key;
        values[count++] = change->value;
    }
    return sturnus_set_many(*simulation, keys, values, count, error);
}

bool resumes_nothing(const Arguments *arguments) {
    return is_same_file(arguments->resume, arguments->checkpoint) && !path_exists(arguments->resume);
}

static bool is_still_wanted(void *data) {
    (void)data;
    return !was_interrupted();
}

// Starts playing tracks. If no scene is named, they get one that suits them.
static sturnus_status start_playing(const Arguments *arguments, sturnus_context *context,
                                    const sturnus_tracks *tracks, sturnus_simulation **simulation,
                                    sturnus_error *error) {
    if (arguments->text || arguments->font)
        return BAD_INPUT(error, "played birds cannot form the words of --text; give one");
    sturnus_scene *scene = arguments->operand ? NULL : sturnus_tracks_scene(tracks);
    if (arguments->operand) TRY(sturnus_scene_open(arguments->operand, &scene, error));
    sturnus_status status = scene ? apply_settings(arguments, scene, error) : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK) status = sturnus_play_in(context, scene, tracks, simulation, error);
    sturnus_scene_free(scene);
    return status;
}

sturnus_status start_simulation(const Arguments *arguments, sturnus_context *context,
                                const sturnus_tracks *tracks, sturnus_simulation **simulation,
                                sturnus_error *error) {
    sturnus_options given = compute_options(arguments);
    bool afresh = resumes_nothing(arguments);
    if (afresh)
        fprintf(stderr, "There is no '%s' yet, so this starts from the beginning.\n", arguments->resume);
    *simulation = NULL;
    sturnus_context *own = context ? NULL : sturnus_context_new(&given);
    if (own) sturnus_context_on_wait(context = own, is_still_wanted, NULL);
    sturnus_status status = tracks ? start_playing(arguments, context, tracks, simulation, error)
                            : arguments->resume && !afresh
                                ? resume(arguments, context, simulation, error)
                                : start_afresh(arguments, context, simulation, error);
    sturnus_context_free(own);
    if (status != STURNUS_OK) {
        sturnus_destroy(*simulation);
        *simulation = NULL;
        return status;
    }

    char backend[512];
    sturnus_state state = sturnus_describe(*simulation);
    describe_backend(&state, backend, sizeof backend);
    if (*sturnus_remark(*simulation)) tell(arguments, "%s", sturnus_remark(*simulation));
    fprintf(stderr, "%s", sturnus_warnings(*simulation));
    // Played birds come and go, and their scene has the most that there are at once.
    tell(arguments, "%.0f birds, %s", tracks ? sturnus_scene_number(state.scene, "flock.birds") : state.birds,
         backend);
    return STURNUS_OK;
}
