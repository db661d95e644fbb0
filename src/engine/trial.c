// See trial.h.
#include "engine/trial.h"
#include "base/cache.h"
#include "base/embedded.h"
#include "base/machine.h"
#include "engine/trial_mark.h"
#include "kernels/lanes/probe.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LARGE_FLOCK 65536U
#define TIMED_CYCLES 4
#define DAY 86400.0 // In s.
// A timing may have been unlucky, and the cause of a failure may have been mended, so the cache's trials
// expire.
#define TIMING_LIFETIME (7 * DAY)
#define FAILURE_LIFETIME DAY
#define CACHE_KIND "trial"
#define MARK_KIND CACHE_KIND "-mark" // Marks are thus cleared with the trials.

sturnus_status sturnus_probe(sturnus_simulation *simulation, sturnus_error *error) {
    static const char *const faults[PROBES] = {"fuses multiplications with additions",
                                               "reorders or misrounds additions", "misrounds conversions",
                                               "misrounds our functions"};
    Backend *backend = simulation->backend;
    uint32_t sums[PROBES][PROBE_SAMPLES];
    size_buffer(backend, BUFFER_carried, sizeof sums);
    launch(simulation, KERNEL_probe_arithmetic, items_for(backend, PROBE_SAMPLES));
    backend->read(backend, BUFFER_carried, 0, sizeof sums, sums);
    TRY(backend_status(backend, error));
    for (uint32_t probe = 0; probe < PROBES; probe++)
        for (uint32_t sample = 0; sample < PROBE_SAMPLES; sample++)
            if (sums[probe][sample] != bits_of(probe_sum(probe, sample)))
                return FAILED(error,
                              "the driver of '%s' %s, so its flights would differ from every other device's; "
                              "use --backend cpu, and please report this",
                              backend->device.name, faults[probe]);
    return STURNUS_OK;
}

sturnus_status prepare_device(sturnus_simulation *simulation, sturnus_error *error) {
    Backend *backend = simulation->backend;
    const StepParams *params = &simulation->params;
    const Model *model = &simulation->model;
    Kernel search = !on_gpu_path(backend)   ? KERNEL_find_nearest_in_lanes
                    : simulation->all_pairs ? KERNEL_find_nearest_of_all
                                            : KERNEL_find_nearest_quickly;
    // This is one kernel of each program. Between them they use every buffer.
    const Kernel needed[] = {params->search.nearest ? model->nearest_step : model->within_radius.step,
                             params->search.nearest ? search : NO_KERNEL,
                             KERNEL_repack_records,
                             params->sheets.entries ? KERNEL_find_sheet_push : NO_KERNEL,
                             params->density.fine.size ? KERNEL_count_density : NO_KERNEL,
                             params->world.predators ? KERNEL_move_predators : NO_KERNEL,
                             model->posing.project,
                             KERNEL_composite_picture};
    for (size_t i = 0; i < COUNT_OF(needed); i++)
        if (needed[i]) backend->dry_run(backend, needed[i], params, &(View){0});
    backend->finish(backend);
    return backend_status(backend, error);
}

// Opens a built-in scene, in a box that is scaled to keep its density.
static sturnus_scene *trial_scene(const char *name, uint32_t birds) {
    sturnus_scene *scene = NULL;
    if (sturnus_scene_open(name, &scene, NULL) != STURNUS_OK) return NULL;
    float growth = powf((float)birds / (float)scene->flock.birds, 1 / (float)scene->world.dimensions);
    for (int axis = 0; axis < 3; axis++) scene->world.size[axis] *= growth;
    return scene;
}

// Finds the time of a step in the fastest cycle of the neighbour list. The first cycle, which may have
// kernels to compile, is not timed.
static sturnus_status time_steps(sturnus_simulation *flight, double *seconds, sturnus_error *error) {
    *seconds = INFINITY;
    uint32_t steps = flight->model.search_interval(flight->scene);
    for (int cycle = 0; cycle <= TIMED_CYCLES; cycle++) {
        double began = seconds_now();
        TRY(sturnus_step(flight, steps, error));
        TRY(sturnus_wait(flight, error));
        if (cycle) *seconds = fmin(*seconds, (seconds_now() - began) / steps);
    }
    return STURNUS_OK;
}

static sturnus_status fly_trial(sturnus_context *context, int device, const char *name, uint32_t birds,
                                double *seconds, uint64_t *hash, sturnus_error *error) {
    sturnus_simulation *flight = NULL;
    sturnus_scene *scene = trial_scene(name, birds);
    sturnus_status status =
        scene ? create_empty(context, device, scene, birds, &flight, error) : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK) status = sturnus_probe(flight, error);
    if (status == STURNUS_OK) status = prepare_device(flight, error);
    if (status == STURNUS_OK) status = place_flock(flight, NULL, error);
    if (status == STURNUS_OK) status = time_steps(flight, seconds, error);
    if (status == STURNUS_OK) status = sturnus_hash(flight, hash, error);
    sturnus_destroy(flight);
    sturnus_scene_free(scene);
    return status;
}

// Whatever the context's options say, the trial searches the cell list, and the CPU uses its widest vectors.
static Trial run_trial(sturnus_context *context, int device, const char *name) {
    Trial trial = {0};
    const sturnus_options options = context->options;
    context->options.all_pairs = false;
    if (device == CPU_BACKEND) context->options.lanes = 0;
    if (fly_trial(context, device, name, SMALL_FLOCK, &trial.seconds[0], &trial.hash, &trial.failure) ==
        STURNUS_OK)
        fly_trial(context, device, name, LARGE_FLOCK, &trial.seconds[1], &trial.hash, &trial.failure);
    context->options = options;
    return trial;
}

static CacheKey key_of(const sturnus_context *context, int device, const sturnus_scene *scene) {
    const sturnus_options *options = &context->options;
    sturnus_device tried = describe_device(device);
    char settings[64];
    snprintf(settings, sizeof settings, "%d %u %u %u %u %u", device, tried.compute_units,
             device == CPU_BACKEND ? options->threads : 0, options->lanes, options->work_group,
             options->launch_birds);
    const char *strings[] = {STURNUS_VERSION, embedded_kernels[0].text, model_of(scene).trial,
                             tried.name,      tried.platform,           tried.driver,
                             settings};
    return cache_key(CACHE_KIND, strings, COUNT_OF(strings));
}

static bool load_trial(CacheKey key, Trial *trial) {
    size_t size = 0;
    void *bytes = cache_get(key, &size);
    bool complete = bytes && size == sizeof *trial;
    if (complete) memcpy(trial, bytes, sizeof *trial);
    free(bytes);
    return complete && cache_age(key) < (*trial->failure.message ? FAILURE_LIFETIME : TIMING_LIFETIME);
}

// A lack of memory is not stored, since it ends as soon as another program closes.
static void store_trial(CacheKey key, const Trial *trial) {
    if (!is_out_of_memory(&trial->failure)) cache_put(key, trial, sizeof *trial);
}

Trial trial_of(sturnus_context *context, int device, const sturnus_scene *scene) {
    CacheKey key = key_of(context, device, scene);
    Trial trial;
    if (load_trial(key, &trial)) return trial;
    TrialMark mark = {0};
    trial = (Trial){0};
    if (device != CPU_BACKEND &&
        mark_trial((CacheKey){MARK_KIND, key.hash}, FAILURE_LIFETIME, describe_device(device).name, &mark,
                   &trial.failure) != STURNUS_OK)
        return trial;
    trial = run_trial(context, device, model_of(scene).trial);
    erase_mark(&mark);
    if (device != CPU_BACKEND && !*trial.failure.message) {
        Trial reference = trial_of(context, CPU_BACKEND, scene);
        if (*reference.failure.message) return trial; // It cannot be checked, so it is not stored.
        if (trial.hash != reference.hash)
            set_message(&trial.failure, "'%s' flew a trial flock differently from the CPU",
                        describe_device(device).name);
    }
    store_trial(key, &trial);
    return trial;
}

// A step costs a fixed time for its launches, and a time for each bird: a straight line through the two
// timings.
double predict_step(const Trial *trial, uint32_t birds) {
    double per_bird = fmax(trial->seconds[1] - trial->seconds[0], 0) / (LARGE_FLOCK - SMALL_FLOCK);
    return trial->seconds[0] + per_bird * fmax((double)birds - SMALL_FLOCK, 0);
}

void remember_failure(sturnus_context *context, int device, const sturnus_scene *scene,
                      const sturnus_error *failure) {
    store_trial(key_of(context, device, scene), &(Trial){.failure = *failure});
}

void sturnus_forget_trials(void) { cache_clear(CACHE_KIND); }
