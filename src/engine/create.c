// The creation of a simulation on the right device.
#include "engine/device_choice.h"
#include "engine/trial.h"
#include "scene/rule.h"

#include <string.h>

// Checks the scene as it would be with this number of birds.
static sturnus_status check_scene_for(const sturnus_scene *scene, uint32_t birds, sturnus_error *error) {
    sturnus_scene sized = *scene; // This shallow copy owns nothing.
    sized.flock.birds = birds;
    return check_keyframed_scene(&sized, error);
}

// Opens a GPU that has passed its trial. It checks the rounding, the kernels' build and the memory now, while
// another device can still take its place.
static sturnus_status open_gpu(sturnus_context *context, int device, const sturnus_scene *scene,
                               uint32_t birds, sturnus_simulation **simulation, sturnus_error *error) {
    sturnus_status status = create_empty(context, device, scene, birds, simulation, error);
    if (status == STURNUS_OK) status = sturnus_probe(*simulation, error);
    if (status == STURNUS_OK) status = prepare_device(*simulation, error);
    if (status == STURNUS_FAILED) remember_failure(context, device, scene, error);
    return destroy_on_failure(simulation, status);
}

// Builds a rule at once, so that its mistakes show before any flight.
static sturnus_status build_rule(sturnus_simulation *simulation, sturnus_error *error) {
    Backend *backend = simulation->backend;
    const StepParams *params = &simulation->params;
    backend->dry_run(backend, params->search.nearest ? KERNEL_user_nearest_step : KERNEL_user_step, params,
                     NULL);
    return backend_status(backend, error);
}

// An older rule may not build in vectors, as when an `if` tests a bird's own numbers. It then runs one bird a
// work-item.
static sturnus_status open_rule(sturnus_context *context, int device, const sturnus_scene *scene,
                                uint32_t birds, sturnus_simulation **simulation, sturnus_error *error) {
    TRY(create_empty(context, device, scene, birds, simulation, error));
    bool in_vectors = !on_gpu_path((*simulation)->backend);
    sturnus_status status = destroy_on_failure(simulation, build_rule(*simulation, error));
    if (status != STURNUS_BAD_INPUT || !in_vectors || !scene->rule->is_older) return status;
    uint32_t lanes = context->options.lanes;
    context->options.lanes = 1;
    status = create_empty(context, device, scene, birds, simulation, error);
    context->options.lanes = lanes;
    TRY(status);
    return destroy_on_failure(simulation, build_rule(*simulation, error));
}

// Opens the last candidate device, which is used whatever its faults. They become the simulation's remark.
static sturnus_status open_last_resort(sturnus_context *context, int device, const sturnus_scene *scene,
                                       uint32_t birds, sturnus_simulation **simulation,
                                       sturnus_error *error) {
    const sturnus_rule *rule = model_of(scene).rule;
    TRY((rule ? open_rule : create_empty)(context, device, scene, birds, simulation, error));
    Backend *backend = (*simulation)->backend;
    sturnus_error *remark = &(*simulation)->remark;
    if (backend->device.is_gpu)
        sturnus_probe(*simulation, remark);
    else if (rule && on_gpu_path(backend) && describe_device(device).lanes > 1 && context->options.lanes != 1)
        set_message(
            remark,
            rule->scalar_line
                ? "the rule runs one bird at a time, which is slower, since line %zu would mean something "
                  "else in vectors"
                : "the rule runs one bird at a time, which is slower, since it does not build in vectors",
            rule->scalar_line);
    else if (strstr(backend->device.name, "llvmpipe"))
        set_message(remark,
                    "llvmpipe cuts long loops short, so birds in a very dense knot may miss neighbours");
    else if (device == CPU_BACKEND && context->options.backend == STURNUS_BACKEND_AUTO &&
             birds >= SMALL_FLOCK && check_not_forked(NULL) == STURNUS_OK)
        sturnus_unreached_gpus(remark->message, sizeof remark->message);
    return destroy_on_failure(simulation, backend_status(backend, error));
}

// Says why a GPU was passed over. It keeps the failure's cause and any build log, and drops the advice, which
// does not apply here.
static void explain_choice(sturnus_simulation *simulation, const DeviceChoice *choice) {
    const sturnus_device *device = &simulation->backend->device;
    const char *why = choice->passed_over.message, *log = strchr(why, '\n');
    bool remembered = choice->failed && !is_out_of_memory(&choice->passed_over);
    if (!*why || (device->is_gpu && *simulation->remark.message)) return;
    set_message(&simulation->remark, "using %s, since %.*s%s%s%.500s",
                device->is_gpu ? device->name : "the CPU", (int)strcspn(why, ";\n"), why,
                device->is_gpu ? "" : "; --backend opencl insists on the GPU",
                remembered ? "; 'sturnus devices --check' tries it again" : "", log ? log : "");
}

sturnus_status open_simulation(sturnus_context *context, const sturnus_scene *scene, uint32_t birds,
                               sturnus_simulation **simulation, sturnus_error *error) {
    DeviceChoice choice;
    *simulation = NULL;
    if (!context) return OUT_OF_MEMORY(error);
    TRY(check_scene_for(scene, birds, error));
    bool was_open[MAX_DEVICES];
    for (int device = 0; device < MAX_DEVICES; device++) was_open[device] = context->drivers[device] != NULL;
    TRY(choose_devices(context, scene, birds, &choice, error));

    for (size_t i = 0; i + 1 < choice.count && !*simulation; i++) {
        sturnus_error failure;
        if (open_gpu(context, choice.devices[i], scene, birds, simulation, &failure) != STURNUS_OK)
            note_failure(&choice, &failure);
    }
    sturnus_status status = *simulation ? STURNUS_OK
                                        : open_last_resort(context, choice.devices[choice.count - 1], scene,
                                                           birds, simulation, error);
    if (status == STURNUS_OK) explain_choice(*simulation, &choice);
    // Free the memory of the devices that were only tried.
    for (int device = 0; device < MAX_DEVICES; device++)
        if (!was_open[device]) close_idle_driver(context, device);
    return status;
}

sturnus_status sturnus_create_in(sturnus_context *context, const sturnus_scene *scene,
                                 const sturnus_flock *start, sturnus_simulation **simulation,
                                 sturnus_error *error) {
    *simulation = NULL;
    if (start && (start->count == 0 || start->count > STURNUS_MOST_BIRDS))
        return BAD_INPUT(error, "a flock has from 1 to %u birds, and this one has %zu", STURNUS_MOST_BIRDS,
                         start->count);
    TRY(open_simulation(context, scene, start ? (uint32_t)start->count : scene->flock.birds, simulation,
                        error));
    if (start) add_to_history(*simulation, start->birds, start->count * sizeof *start->birds);
    return destroy_on_failure(simulation, place_flock(*simulation, start, error));
}

sturnus_status sturnus_create(const sturnus_scene *scene, const sturnus_options *options,
                              const sturnus_flock *start, sturnus_simulation **simulation,
                              sturnus_error *error) {
    sturnus_context *context = sturnus_context_new(options);
    sturnus_status status = sturnus_create_in(context, scene, start, simulation, error);
    sturnus_context_free(context);
    return status;
}
