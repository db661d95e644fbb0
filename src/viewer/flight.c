// The viewer's management of its simulation.
#include "viewer/viewer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define WARM_UP_SECONDS 2.5 // The most time spent flying a flock before it is first shown, in s.
// The share of real time that steps may take. The rest is for the picture, which costs far more without a
// GPU.
#define GPU_STEP_SHARE 0.6
#define CPU_STEP_SHARE 0.4
#define RULE_PERIOD 0.3 // The time between checks of a rule's file, in s.
#define MIN_CHOSEN_BIRDS 5000
#define MAX_CHOSEN_BIRDS 500000

// Puts a new simulation in the place of the old.
static sturnus_status adopt(Viewer *viewer, sturnus_simulation *simulation, sturnus_error *error) {
    sturnus_state state = sturnus_describe(simulation);
    detach_canvas(viewer);
    sturnus_destroy(viewer->simulation);
    viewer->simulation = simulation;
    viewer->state = state;
    viewer->shown_time = state.time;
    describe_backend(&state, viewer->backend, sizeof viewer->backend);
    for (int i = viewer->device_count - 1; i >= 0; i--)
        if (strcmp(viewer->devices[i].name, state.device.name) == 0 &&
            strcmp(viewer->devices[i].platform, state.device.platform) == 0)
            viewer->device = viewer->last_tried = i;
    if (!viewer->scene) viewer->scene = sturnus_scene_copy(state.scene);
    return viewer->scene ? STURNUS_OK : OUT_OF_MEMORY(error);
}

static sturnus_status open_context(Viewer *viewer, const sturnus_options *options, sturnus_context **context,
                                   sturnus_error *error) {
    *context = sturnus_context_new(options);
    if (!*context) return OUT_OF_MEMORY(error);
    sturnus_context_on_wait(*context, answer_window, viewer);
    return STURNUS_OK;
}

static sturnus_status restart(Viewer *viewer, sturnus_error *error) {
    sturnus_simulation *simulation = NULL;
    TRY(viewer->tracks ? sturnus_play_in(viewer->context, viewer->scene, viewer->tracks, &simulation, error)
                       : sturnus_create_in(viewer->context, viewer->scene, NULL, &simulation, error));
    viewer->history.count = 0;
    if (viewer->at_end) viewer->paused = viewer->at_end = false;
    return adopt(viewer, simulation, error);
}

static sturnus_status timed_steps(Viewer *viewer, uint32_t steps, double *seconds, sturnus_error *error) {
    double began = seconds_now();
    TRY(sturnus_step(viewer->simulation, steps, error));
    TRY(sturnus_wait(viewer->simulation, error));
    *seconds = (seconds_now() - began) / steps;
    return STURNUS_OK;
}

// Sets the number of birds to a round number, which is at most `most`.
static sturnus_status set_count(Viewer *viewer, double birds, double most, sturnus_error *error) {
    double least = viewer->given->kiosk ? MIN_KIOSK_BIRDS : MIN_CHOSEN_BIRDS;
    char text[32];
    snprintf(text, sizeof text, "%.0f",
             birds >= most ? most : fmin(fmax(floor(birds / least), 1) * least, most));
    return sturnus_scene_set(viewer->scene, "flock.birds", text, error);
}

// Starts the scene at its busiest, with the birds of every party already at the roost.
static sturnus_status start_trial(Viewer *viewer, sturnus_error *error) {
    sturnus_scene *own = viewer->scene, *trial = sturnus_scene_copy(own);
    if (!trial) return OUT_OF_MEMORY(error);
    sturnus_parameter key;
    for (size_t i = 0; sturnus_scene_parameter(own, i, &key); i++)
        if (strncmp(key.key, "party.", strlen("party.")) == 0 && strcmp(strrchr(key.key, '.'), ".share") == 0)
            sturnus_scene_set(trial, key.key, "0", NULL);
    sturnus_simulation *simulation = NULL;
    sturnus_status status = sturnus_create_in(viewer->context, trial, NULL, &simulation, error);
    sturnus_scene_free(trial);
    return status == STURNUS_OK ? adopt(viewer, simulation, error) : status;
}

// Chooses the number of birds that fly in real time, up to `most`. A GPU shows its speed only on a large
// flock, so the estimate is made twice.
static sturnus_status choose_count(Viewer *viewer, double most, sturnus_error *error) {
    for (int round = 0; round < 2; round++) {
        double seconds = 0;
        uint32_t cycle = steps_per_cycle(viewer->scene);
        if (round || last_arrival(viewer->scene) >= 0) TRY(start_trial(viewer, error));
        TRY(timed_steps(viewer, 2, &seconds, error));
        TRY(timed_steps(viewer, cycle < 3 ? 2 * cycle : cycle, &seconds, error));
        double allowed = (viewer->state.device.is_gpu ? GPU_STEP_SHARE : CPU_STEP_SHARE) * viewer->state.dt /
                         sturnus_scene_number(viewer->scene, "camera.pace");
        TRY(set_count(viewer, viewer->state.birds * allowed / seconds, most, error));
    }
    TRY(restart(viewer, error));
    notify(viewer, "%u birds fly in real time here; -n sets another number", viewer->state.birds);
    return STURNUS_OK;
}

static sturnus_status warm_up(Viewer *viewer, sturnus_error *error) {
    double start = sturnus_scene_number(viewer->scene, "camera.start"), began = 0, seconds = 0;
    while (sturnus_steps_until(viewer->simulation, start) && answer_window(viewer) &&
           (began == 0 || seconds_now() - began < WARM_UP_SECONDS)) {
        TRY(timed_steps(viewer, 1, &seconds, error));
        if (began == 0) began = seconds_now(); // The first step may have had kernels to compile.
    }
    viewer->state = sturnus_describe(viewer->simulation);
    viewer->shown_time = viewer->state.time;
    return STURNUS_OK;
}

static sturnus_status remember_scene(Viewer *viewer, sturnus_error *error) {
    sturnus_scene_free(viewer->opened);
    viewer->opened = sturnus_scene_copy(viewer->scene);
    mark_settings_saved(viewer);
    return viewer->opened ? STURNUS_OK : OUT_OF_MEMORY(error);
}

// Prepares a scene that has just been started, as a film of it would begin.
static sturnus_status prepare_scene(Viewer *viewer, bool warm, sturnus_error *error) {
    TRY(remember_scene(viewer, error));
    bool grows = strcmp(viewer->scene_name, "murmuration") == 0;
    viewer->chose_count = (grows || viewer->given->kiosk || strcmp(viewer->scene_name, "evening") == 0) &&
                          !changes_key(viewer->arguments, "flock.birds");
    if (viewer->chose_count) {
        TRY(choose_count(viewer, grows ? MAX_CHOSEN_BIRDS : viewer->state.birds, error));
        TRY(remember_scene(viewer, error));
    }
    return warm ? warm_up(viewer, error) : STURNUS_OK;
}

sturnus_status start_flight(Viewer *viewer, sturnus_error *error) {
    const Arguments *arguments = viewer->arguments;
    size_t count = sturnus_opencl_devices(viewer->devices, COUNT_OF(viewer->devices) - 1);
    viewer->device_count = (int)(count < COUNT_OF(viewer->devices) ? count + 1 : COUNT_OF(viewer->devices));
    sturnus_cpu_device(&viewer->devices[viewer->device_count - 1]);
    snprintf(viewer->scene_name, sizeof viewer->scene_name, "%s",
             arguments->rule      ? arguments->rule
             : arguments->play    ? arguments->play
             : arguments->resume  ? arguments->resume
             : arguments->operand ? arguments->operand
             : arguments->text    ? "logo"
                                  : "murmuration");

    sturnus_simulation *simulation = NULL;
    TRY(open_context(viewer, &viewer->options, &viewer->first_context, error));
    viewer->context = viewer->first_context;
    TRY(start_simulation(arguments, viewer->context, viewer->tracks, &simulation, error));
    TRY(adopt(viewer, simulation, error));
    return arguments->init || arguments->resume || viewer->tracks
               ? remember_scene(viewer, error)
               : prepare_scene(viewer, !viewer->paused, error);
}

// Opens a built-in scene. It keeps the command's number of birds, seed and sky.
static sturnus_status open_builtin(Viewer *viewer, const char *name, sturnus_error *error) {
    const Changes *changes = &viewer->arguments->changes;
    sturnus_scene *scene = NULL;
    if (viewer->tracks)
        return BAD_INPUT(error, "a file is being played, so there is no other scene or model");
    *viewer->render_command = '\0';
    TRY(rescue_settings(viewer, error));
    TRY(sturnus_scene_open(name, &scene, error));
    sturnus_scene_free(viewer->scene);
    viewer->scene = scene;
    for (const Change *change = changes->at; change < changes->at + changes->count; change++)
        if (strcasecmp(change->key, "flock.birds") == 0 || strcasecmp(change->key, "flock.seed") == 0 ||
            strcasecmp(change->key, "look.sky") == 0)
            TRY(sturnus_scene_set(scene, change->key, change->value, error));
    if (*viewer->chosen_sky) TRY(sturnus_scene_set(scene, "look.sky", viewer->chosen_sky, error));
    TRY(restart(viewer, error));
    snprintf(viewer->scene_name, sizeof viewer->scene_name, "%s", name);
    TRY(prepare_scene(viewer, true, error));
    notify(viewer, "scene %s, %u birds, at %.1f s%s", name, viewer->state.birds, viewer->state.time,
           *viewer->render_command ? "; the command in the panel brings back your unsaved settings" : "");
    return STURNUS_OK;
}

static sturnus_status restart_anew(Viewer *viewer, sturnus_error *error) {
    char seed[16];
    snprintf(seed, sizeof seed, "%u", (uint32_t)sturnus_scene_number(viewer->scene, "flock.seed") + 1);
    TRY(sturnus_scene_set(viewer->scene, "flock.seed", seed, error));
    TRY(restart(viewer, error));
    notify(viewer, "restarted with seed %s", seed);
    return STURNUS_OK;
}

// Draws a pixel of a new background, and goes back to the one before if that fails.
static sturnus_status try_background(Viewer *viewer, const char *before, sturnus_error *error) {
    uint32_t pixel = 0;
    sturnus_status status = sturnus_draw(viewer->simulation, &(sturnus_picture){.width = 1, .height = 1},
                                         (uint8_t *)&pixel, error);
    if (status != STURNUS_OK) sturnus_set(viewer->simulation, "look.background", before, NULL);
    return status;
}

// Hands the simulation each key that differs from its own. The second pass takes any that had to wait for
// another.
static sturnus_status pass_on_scene(Viewer *viewer, sturnus_error *error) {
    sturnus_parameter wanted, present;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; sturnus_scene_parameter(viewer->scene, i, &wanted); i++) {
            if (sturnus_scene_get(sturnus_describe(viewer->simulation).scene, wanted.key, &present) &&
                strcmp(wanted.text, present.text) == 0)
                continue;
            if (wanted.needs_restart) {
                TRY(restart(viewer, error));
                if (!viewer->paused) TRY(warm_up(viewer, error));
                notify(viewer, "restarted with %s = %s", wanted.key, wanted.text);
                return STURNUS_OK;
            }
            sturnus_status status = sturnus_set(viewer->simulation, wanted.key, wanted.text, error);
            if (pass == 1) TRY(status);
            if (status == STURNUS_OK && strcmp(wanted.key, "look.background") == 0)
                TRY(try_background(viewer, present.text, error));
        }
    }
    return STURNUS_OK;
}

static sturnus_status wind(Viewer *viewer, double time, sturnus_error *error) {
    TRY(sturnus_seek(viewer->simulation, time, error));
    viewer->state = sturnus_describe(viewer->simulation);
    viewer->shown_time = viewer->state.time;
    viewer->history.count = 0;
    return STURNUS_OK;
}

sturnus_status fly_again(Viewer *viewer, double share, sturnus_error *error) {
    if (viewer->tracks) return wind(viewer, 0, error);
    if (viewer->arguments->init) {
        sturnus_simulation *simulation = NULL;
        TRY(start_simulation(viewer->arguments, viewer->context, NULL, &simulation, error));
        return adopt(viewer, simulation, error);
    }
    if (viewer->chose_count && share < 1) {
        TRY(set_count(viewer, share * viewer->state.birds, viewer->state.birds, error));
        notify(viewer, "the flight fell behind, so it goes on with %.0f birds",
               sturnus_scene_number(viewer->scene, "flock.birds"));
    }
    TRY(restart_anew(viewer, error));
    return warm_up(viewer, error);
}

static sturnus_status move_to_device(Viewer *viewer, int device, sturnus_error *error) {
    char index[16];
    snprintf(index, sizeof index, "%d", device);
    bool opencl = device < viewer->device_count - 1;
    sturnus_options options = viewer->options;
    options.backend = opencl ? STURNUS_BACKEND_OPENCL : STURNUS_BACKEND_CPU;
    options.device = opencl ? index : NULL;
    options.lanes = opencl && options.lanes == 1;
    if (!viewer->device_contexts[device])
        TRY(open_context(viewer, &options, &viewer->device_contexts[device], error));
    sturnus_simulation *copy = NULL;
    viewer->last_tried = device;
    double time = viewer->state.time;
    TRY(viewer->tracks
            ? sturnus_play_in(viewer->device_contexts[device], viewer->scene, viewer->tracks, &copy, error)
            : sturnus_copy_in(viewer->device_contexts[device], viewer->simulation, &copy, error));
    viewer->context = viewer->device_contexts[device];
    TRY(adopt(viewer, copy, error));
    if (viewer->tracks) TRY(wind(viewer, time, error));
    notify(viewer, "carrying on from step %u: %.200s", viewer->state.step, viewer->backend);
    return STURNUS_OK;
}

// Returns whether the rule's file has changed. A file that is being saved may be missing for a moment.
static bool rule_has_changed(Viewer *viewer) {
    char *bytes = NULL;
    size_t size = 0;
    if (!viewer->arguments->rule || seconds_now() - viewer->rule_seen < RULE_PERIOD) return false;
    viewer->rule_seen = seconds_now();
    if (read_whole_file(viewer->arguments->rule, SIZE_MAX / 2, NULL, &bytes, &size, NULL) != STURNUS_OK)
        return false;
    bool changed =
        viewer->rule_bytes && (size != viewer->rule_size || memcmp(bytes, viewer->rule_bytes, size) != 0);
    free(viewer->rule_bytes);
    viewer->rule_bytes = bytes;
    viewer->rule_size = size;
    return changed;
}

// Reloads the rule. The birds keep their positions and velocities, and their own state starts again. After a
// failure the old rule keeps flying.
static sturnus_status reload_rule(Viewer *viewer, sturnus_error *error) {
    sturnus_rule *rule = NULL;
    sturnus_simulation *simulation = NULL;
    sturnus_flock flock = {0};
    TRY(sturnus_rule_parse(viewer->rule_bytes, viewer->rule_size, viewer->arguments->rule, &rule, error));
    sturnus_scene_use_rule(viewer->scene, rule);
    sturnus_rule_free(rule);
    bool carries = sturnus_scene_number(viewer->scene, "world.dimensions") >=
                       sturnus_scene_number(sturnus_describe(viewer->simulation).scene, "world.dimensions") &&
                   sturnus_read_birds(viewer->simulation, &flock, NULL) == STURNUS_OK;
    sturnus_status status =
        sturnus_create_in(viewer->context, viewer->scene, carries ? &flock : NULL, &simulation, error);
    sturnus_flock_free(&flock);
    TRY(status);
    sturnus_scene_free(viewer->scene);
    viewer->scene = NULL;
    viewer->history.count = 0;
    TRY(adopt(viewer, simulation, error));
    notify(viewer, "reloaded %.200s", viewer->arguments->rule);
    uint64_t saved = viewer->saved_settings; // A reload does not count as saving the settings.
    TRY(remember_scene(viewer, error));
    viewer->saved_settings = saved;
    return STURNUS_OK;
}

static sturnus_status serve(Viewer *viewer, const Requests *requests, sturnus_error *error) {
    if (rule_has_changed(viewer)) TRY(reload_rule(viewer, error));
    if (*requests->scene) TRY(open_builtin(viewer, requests->scene, error));
    if (requests->scene_changed) TRY(pass_on_scene(viewer, error));
    if (requests->restart) TRY(viewer->tracks ? wind(viewer, 0, error) : restart_anew(viewer, error));
    if (requests->seeks) TRY(wind(viewer, requests->time, error));
    if (requests->device >= 0) TRY(move_to_device(viewer, requests->device, error));
    if (requests->toggle_recording)
        TRY((viewer->recording.shot ? stop_recording : start_recording)(viewer, error));
    if (requests->save_scene) TRY(save_flight(viewer, error));
    return STURNUS_OK;
}

void serve_requests(Viewer *viewer) {
    Requests requests = viewer->requests;
    sturnus_error error;
    viewer->requests = (Requests){.device = -1, .steps = requests.steps, .screenshot = requests.screenshot};
    if (serve(viewer, &requests, &error) != STURNUS_OK) {
        notify(viewer, "%.290s", error.message);
        // The controls go back to showing what is really in force.
        sturnus_scene *actual = sturnus_scene_copy(sturnus_describe(viewer->simulation).scene);
        if (actual) sturnus_scene_free(viewer->scene);
        if (actual) viewer->scene = actual;
    }
    viewer->state = sturnus_describe(viewer->simulation);
}

void end_flight(Viewer *viewer) {
    sturnus_destroy(viewer->simulation);
    free(viewer->rule_bytes);
    sturnus_tracks_free(viewer->tracks);
    sturnus_scene_free(viewer->scene);
    sturnus_scene_free(viewer->opened);
    sturnus_context_free(viewer->first_context);
    for (int i = 0; i < MAX_VIEWER_DEVICES; i++) sturnus_context_free(viewer->device_contexts[i]);
}
