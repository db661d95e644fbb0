// Trying a GPU before trusting it: its arithmetic, its compiler, and a short flight against the CPU.
#include "base/cache.h"
#include "base/embedded.h"
#include "base/machine.h"
#include "engine/simulation.h"
#include "kernels/lanes/probe.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TRIAL_BIRDS 65536U
#define TRIAL_STEPS 4
#define CPU_MARGIN 1.3 // the CPU must be this much faster, since a GPU also draws, and leaves the CPU free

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

static sturnus_status compile_all(sturnus_simulation *simulation, sturnus_error *error) {
    Backend *backend = simulation->backend;
    const Model *model = &simulation->model;
    Kernel search = !on_gpu_path(backend)   ? KERNEL_find_nearest_together
                    : simulation->all_pairs ? KERNEL_find_nearest_of_all
                                            : KERNEL_find_nearest_quickly;
    const Kernel needed[] = {model->within_radius.step,
                             model->nearest_step,
                             model->nearest_step ? search : NO_KERNEL,
                             simulation->job.world.predators ? KERNEL_move_predators : NO_KERNEL,
                             model->posing.project,
                             KERNEL_develop_picture};
    for (size_t i = 0; i < COUNT_OF(needed); i++)
        if (needed[i]) backend->compile(backend, needed[i], &simulation->job.world);
    return backend_status(backend, error);
}

// The model with its defaults, in a box that is grown to keep their density.
static sturnus_scene *trial_scene(const Model *model) {
    sturnus_scene *scene = new_scene();
    if (!scene) return NULL;
    sturnus_scene_set(scene, "flock.model", model->section.name, NULL);
    float growth = powf((float)TRIAL_BIRDS / (float)scene->flock.birds, 1 / (float)scene->world.dimensions);
    for (int axis = 0; axis < 3; axis++) scene->world.size[axis] *= growth;
    return scene;
}

// The first step, which may have kernels to compile, is not timed.
static sturnus_status time_flight(sturnus_simulation *flight, double *seconds, uint64_t *hash,
                                  sturnus_error *error) {
    TRY(place_flock(flight, NULL, error));
    *seconds = INFINITY;
    for (int step = 0; step <= TRIAL_STEPS; step++) {
        double began = seconds_now();
        TRY(sturnus_step(flight, 1, error));
        TRY(sturnus_wait(flight, error));
        if (step) *seconds = fmin(*seconds, seconds_now() - began);
    }
    return sturnus_hash(flight, hash, error);
}

// The GPU's time, then the CPU's. The trial always takes the grid, which the context's options may not.
static sturnus_status race(sturnus_simulation *simulation, double seconds[2], sturnus_error *error) {
    sturnus_context *context = simulation->backend->context;
    sturnus_scene *scene = trial_scene(&simulation->model);
    sturnus_status status = scene ? STURNUS_OK : OUT_OF_MEMORY(error);
    uint64_t hashes[2] = {0};
    context->options.all_pairs = false;
    for (int side = 0; side < 2 && status == STURNUS_OK; side++) {
        sturnus_simulation *flight = NULL;
        status = create_empty(context, side ? STURNUS_BACKEND_CPU : STURNUS_BACKEND_OPENCL, scene,
                              TRIAL_BIRDS, &flight, error);
        if (status == STURNUS_OK) status = time_flight(flight, &seconds[side], &hashes[side], error);
        sturnus_destroy(flight);
    }
    context->options.all_pairs = simulation->all_pairs;
    sturnus_scene_free(scene);
    if (status != STURNUS_OK || hashes[0] == hashes[1]) return status;
    return FAILED(error, "'%s' flew a trial flock differently from the CPU",
                  simulation->backend->device.name);
}

static uint64_t name_of_race(const sturnus_simulation *simulation) {
    const sturnus_options *options = &simulation->backend->context->options;
    const sturnus_device *gpu = &simulation->backend->device;
    sturnus_device cpu;
    char widths[32];
    sturnus_cpu_device(&cpu);
    snprintf(widths, sizeof widths, "%u %u", options->threads ? options->threads : cpu.compute_units,
             options->lanes);
    const char *marks[] = {embedded_kernels[0].text,
                           simulation->model.section.name,
                           gpu->name,
                           gpu->platform,
                           gpu->driver,
                           cpu.name,
                           widths};
    uint64_t name = 0;
    for (size_t i = 0; i < COUNT_OF(marks); i++) name = name_with(name, marks[i]);
    return name;
}

sturnus_status try_gpu(sturnus_simulation *simulation, sturnus_error *error) {
    double seconds[2] = {0};
    size_t size = 0;
    uint64_t name = name_of_race(simulation);
    void *known = recall(name, &size);
    bool raced = known && size == sizeof seconds;
    if (raced) memcpy(seconds, known, sizeof seconds);
    free(known);
    if (!raced) {
        TRY(sturnus_probe(simulation, error));
        TRY(race(simulation, seconds, error));
        remember(name, seconds, sizeof seconds);
    }
    if (seconds[0] > CPU_MARGIN * seconds[1])
        return FAILED(error, "it flew a trial %.1f times as fast as '%s'", seconds[0] / seconds[1],
                      simulation->backend->device.name);
    if (raced) TRY(sturnus_probe(simulation, error));
    return compile_all(simulation, error);
}
