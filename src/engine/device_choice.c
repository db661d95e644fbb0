// See device_choice.h.
#include "engine/device_choice.h"
#include "base/advice.h"
#include "engine/trial.h"

#include <math.h>

// The CPU must be this many times faster to win, since a GPU also draws, and leaves the CPU free.
#define CPU_MARGIN 1.3
#define NO_DEVICE (-2)

typedef struct {
    int gpus[MAX_DEVICES];
    size_t gpu_count;
    int cpu; // The OpenCL CPU device with the widest vectors, or NO_DEVICE.
} UsableDevices;

static UsableDevices list_usable_devices(void) {
    sturnus_device devices[MAX_DEVICES];
    UsableDevices usable = {.cpu = NO_DEVICE};
    size_t count = sturnus_opencl_devices(devices, MAX_DEVICES);
    for (int i = 0; (size_t)i < count; i++) {
        if (*devices[i].problem) continue;
        if (devices[i].is_gpu)
            usable.gpus[usable.gpu_count++] = i;
        else if (usable.cpu == NO_DEVICE || devices[i].lanes > devices[usable.cpu].lanes)
            usable.cpu = i;
    }
    return usable;
}

void note_failure(DeviceChoice *choice, const sturnus_error *failure) {
    if (!choice->failed) choice->passed_over = *failure;
    choice->failed = true;
}

// Lists the GPUs that pass their trial, fastest first. With `against_cpu`, it leaves out those that the CPU
// beats.
static void rank_gpus(sturnus_context *context, const sturnus_scene *scene, uint32_t birds,
                      const UsableDevices *usable, bool against_cpu, DeviceChoice *choice) {
    double ranked_seconds[MAX_DEVICES], cpu_seconds = INFINITY, closest = INFINITY;
    if (against_cpu) {
        Trial trial = trial_of(context, CPU_BACKEND, scene);
        if (!*trial.failure.message) cpu_seconds = predict_step(&trial, birds);
    }
    for (const int *gpu = usable->gpus; gpu < usable->gpus + usable->gpu_count; gpu++) {
        Trial trial = trial_of(context, *gpu, scene);
        double seconds = predict_step(&trial, birds);
        if (*trial.failure.message) {
            note_failure(choice, &trial.failure);
        } else if (seconds <= CPU_MARGIN * cpu_seconds) {
            size_t place = choice->count++;
            for (; place > 0 && ranked_seconds[place - 1] > seconds; place--) {
                ranked_seconds[place] = ranked_seconds[place - 1];
                choice->devices[place] = choice->devices[place - 1];
            }
            ranked_seconds[place] = seconds;
            choice->devices[place] = *gpu;
        } else if (!choice->failed && seconds < closest) {
            closest = seconds;
            set_message(&choice->passed_over,
                        "a trial shows it to be %.1f times as fast as '%s' for %u birds",
                        seconds / cpu_seconds, describe_device(*gpu).name, birds);
        }
    }
    if (choice->count && !choice->failed) *choice->passed_over.message = '\0';
}

static sturnus_status append(DeviceChoice *choice, int device) {
    choice->devices[choice->count++] = device;
    return STURNUS_OK;
}

sturnus_status choose_devices(sturnus_context *context, const sturnus_scene *scene, uint32_t birds,
                              DeviceChoice *choice, sturnus_error *error) {
    const sturnus_options *options = &context->options;
    bool is_rule = model_of(scene).rule != NULL;
    bool automatic = options->backend == STURNUS_BACKEND_AUTO && !options->device && options->lanes != 1;
    *choice = (DeviceChoice){0};
    TRY(check_options(options, error));
    if (is_rule && options->backend == STURNUS_BACKEND_CPU)
        return BAD_INPUT(error, "a rule is built by an OpenCL driver; leave out --backend cpu, and it runs "
                                "on the CPU through PoCL");
    // A small flock loads no driver at all.
    if (options->backend == STURNUS_BACKEND_CPU || (automatic && !is_rule && birds < SMALL_FLOCK))
        return append(choice, CPU_BACKEND);

    if (is_rule || !automatic) TRY(check_not_forked(error));
    UsableDevices usable = list_usable_devices();
    int fallback = !automatic ? NO_DEVICE : is_rule ? usable.cpu : CPU_BACKEND;
    if (fallback != NO_DEVICE) {
        if (usable.gpu_count && birds >= SMALL_FLOCK) rank_gpus(context, scene, birds, &usable, true, choice);
        return append(choice, fallback);
    }
    if (is_rule && !usable.gpu_count && usable.cpu == NO_DEVICE)
        return FAILED(error, "a rule is built by an OpenCL driver, and there is none; %s",
                      system_advice.opencl);
    if (!options->device && usable.gpu_count > 1) rank_gpus(context, scene, birds, &usable, false, choice);
    if (choice->count) return STURNUS_OK;
    int device = 0;
    TRY(find_opencl_device(options->device, &device, error));
    return append(choice, device);
}
