// The options that every simulating command takes, and the simulation that they describe.
#include "cli/cli.h"

#include <stdlib.h>
#include <string.h>

#define BACKENDS "auto|opencl|cpu"
#define SEARCHES "grid|all-pairs"

const Option simulation_options[] = {
    {"birds", 'n', "N", "number of birds"},
    {"seed", 0, "S", "picks the start and all later chance"},
    {"set", 0, "SECTION.KEY=VALUE", "change one key of the scene; repeatable"},
    {"init", 0, "FILE.csv", "start from these birds; sets their number"},
    {"resume", 0, "FILE", "carry on from a checkpoint, with its scene"},
    {"backend", 0, BACKENDS, "auto takes the best OpenCL GPU, else the CPU backend"},
    {"device", 0, "INDEX|NAME", "an OpenCL device, as 'sturnus devices' lists them"},
    {"threads", 0, "N", "threads on a CPU (default: all)"},
    {"lanes", 0, "1|4|8|16", "birds a work-item; 1 is the GPU path, 4, 8, 16 are SSE2/NEON, AVX2, AVX-512"},
    {"search", 0, SEARCHES, "how neighbours are found; the result is the same"},
    {"quiet", 'q', NULL, "print only results and errors"},
    {NULL, 0, NULL, NULL},
};

sturnus_status read_compute_options(const Arguments *arguments, sturnus_options *options,
                                    sturnus_error *error) {
    uint32_t backend = STURNUS_BACKEND_AUTO, search = 0;
    *options = (sturnus_options){.device = option_text(arguments, "device")};
    TRY(option_choice(arguments, "backend", BACKENDS, &backend, error));
    TRY(option_choice(arguments, "search", SEARCHES, &search, error));
    TRY(option_whole(arguments, "threads", 1, 1024, &options->threads, error));
    TRY(option_whole(arguments, "lanes", 1, 16, &options->lanes, error));
    options->backend = (sturnus_backend)backend;
    options->all_pairs = search == 1;
    return STURNUS_OK;
}

static sturnus_status split_setting(const char *setting, char key[128], const char **value,
                                    sturnus_error *error) {
    const char *equals = strchr(setting, '=');
    if (!equals)
        return BAD_USAGE(error, "--set takes section.key=value, such as flock.dt=0.02; not '%s'", setting);
    int length = (int)(equals - setting);
    while (length > 0 && setting[length - 1] == ' ') length--;
    snprintf(key, 128, "%.*s", length, setting);
    *value = equals + 1;
    return STURNUS_OK;
}

static sturnus_status apply_settings(const Arguments *arguments, sturnus_scene *scene, sturnus_error *error) {
    char key[128];
    for (size_t i = 0; i < arguments->count; i++) {
        const char *name = arguments->given[i].name, *value = arguments->given[i].value;
        if (strcmp(name, "set") == 0)
            TRY(split_setting(value, key, &value, error));
        else if (strcmp(name, "birds") == 0 || strcmp(name, "seed") == 0)
            snprintf(key, sizeof key, "flock.%s", name);
        else
            continue;
        TRY(sturnus_scene_set(scene, key, value, error));
    }
    // Only now is the model known.
    for (size_t i = 0; i < arguments->count; i++) {
        const char *value = NULL;
        sturnus_parameter parameter;
        if (strcmp(arguments->given[i].name, "set") != 0) continue;
        TRY(split_setting(arguments->given[i].value, key, &value, error));
        if (sturnus_scene_get(scene, key, &parameter)) continue;
        sturnus_scene_get(scene, "flock.model", &parameter);
        return BAD_USAGE(error,
                         "%s would have no effect, since the model is %s; choose a scene of that key's model",
                         key, parameter.text);
    }
    return STURNUS_OK;
}

sturnus_status read_scene(const Arguments *arguments, sturnus_scene **scene, sturnus_error *error) {
    TRY(sturnus_scene_open(arguments->operand ? arguments->operand : "murmuration", scene, error));
    sturnus_status status = apply_settings(arguments, *scene, error);
    if (status != STURNUS_OK) {
        sturnus_scene_free(*scene);
        *scene = NULL;
    }
    return status;
}

double scene_number(const sturnus_scene *scene, const char *key) {
    sturnus_parameter parameter;
    return sturnus_scene_get(scene, key, &parameter) ? parameter.value[0] : 0;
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

static sturnus_status start_afresh(const Arguments *arguments, const sturnus_options *options,
                                   sturnus_simulation **simulation, sturnus_error *error) {
    sturnus_scene *scene = NULL;
    sturnus_flock start = {0};
    const char *init = option_text(arguments, "init");
    TRY(read_scene(arguments, &scene, error));
    sturnus_status status = init ? sturnus_flock_read(init, &start, error) : STURNUS_OK;
    if (status == STURNUS_OK && init && option_text(arguments, "birds") &&
        scene_number(scene, "flock.birds") != (double)start.count)
        status = BAD_USAGE(error, "'%s' holds %zu birds, and --init sets the number; leave out --birds", init,
                           start.count);
    if (status == STURNUS_OK)
        status = sturnus_create(scene, options, init ? &start : NULL, simulation, error);
    sturnus_flock_free(&start);
    sturnus_scene_free(scene);
    return status;
}

// The first run's command may be given again, but then it must describe the checkpoint's own flock.
static sturnus_status check_same_flock(const Arguments *arguments, const sturnus_scene *resumed,
                                       sturnus_error *error) {
    sturnus_scene *named = NULL;
    sturnus_parameter wanted, actual;
    if (arguments->operand) TRY(sturnus_scene_open(arguments->operand, &named, error));
    bool same = !named || scene_number(named, "flock.model") == scene_number(resumed, "flock.model");
    sturnus_scene_free(named);
    if (!same)
        return BAD_USAGE(
            error, "the checkpoint holds its own scene, of another model than '%s'; leave the scene out",
            arguments->operand);
    named = sturnus_scene_copy(resumed);
    sturnus_status status = named ? apply_settings(arguments, named, error) : NO_MEMORY(error);
    for (size_t i = 0; status == STURNUS_OK && sturnus_scene_parameter(named, i, &wanted); i++)
        if (wanted.needs_restart && sturnus_scene_get(resumed, wanted.key, &actual) &&
            strcmp(wanted.text, actual.text) != 0)
            status = BAD_USAGE(
                error, "the checkpoint has %s = %s, which cannot change in flight; leave that option out",
                actual.key, actual.text);
    sturnus_scene_free(named);
    return status;
}

static sturnus_status resume(const Arguments *arguments, const sturnus_options *options,
                             sturnus_simulation **simulation, char *note, sturnus_error *error) {
    if (option_text(arguments, "init"))
        return BAD_USAGE(error, "--init and --resume both say where to start; give one");
    TRY(sturnus_resume(option_text(arguments, "resume"), options, simulation, note, error));
    TRY(check_same_flock(arguments, sturnus_describe(*simulation).scene, error));
    if (arguments->operand)
        tell(arguments, "using the checkpoint's own scene, and not '%s'", arguments->operand);
    for (size_t i = 0; i < arguments->count; i++) {
        char key[128];
        const char *value = NULL;
        sturnus_parameter parameter;
        if (strcmp(arguments->given[i].name, "set") != 0) continue;
        TRY(split_setting(arguments->given[i].value, key, &value, error));
        if (!sturnus_scene_get(sturnus_describe(*simulation).scene, key, &parameter) ||
            !parameter.needs_restart)
            TRY(sturnus_set(*simulation, key, value, error));
    }
    return STURNUS_OK;
}

sturnus_status start_simulation(const Arguments *arguments, const sturnus_options *options,
                                sturnus_simulation **simulation, char *note, sturnus_error *error) {
    sturnus_options given;
    *simulation = NULL;
    TRY(read_compute_options(arguments, &given, error));
    if (!options) options = &given;
    sturnus_status status = option_text(arguments, "resume")
                                ? resume(arguments, options, simulation, note, error)
                                : start_afresh(arguments, options, simulation, error);
    if (status != STURNUS_OK) {
        sturnus_destroy(*simulation);
        *simulation = NULL;
        return status;
    }

    char backend[512];
    sturnus_state state = sturnus_describe(*simulation);
    describe_backend(&state, backend, sizeof backend);
    tell(arguments, "%u birds, %s", state.birds, backend);
    return STURNUS_OK;
}
