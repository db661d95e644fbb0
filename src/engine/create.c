// Making a simulation on the right backend.
#include "engine/simulation.h"

#include <string.h>

// The reason is a failure's own message, up to its advice, which does not apply here.
static void explain_fallback(sturnus_simulation *simulation, const sturnus_error *why) {
    const char *log = strchr(why->message, '\n');
    set_message(&simulation->remark, "using the CPU, since %.*s; --backend opencl insists on the GPU%.600s",
                (int)strcspn(why->message, ";\n"), why->message, log ? log : "");
}

// A rule is built at once, so that its mistakes show before any flight.
static sturnus_status open_ruled(sturnus_context *context, const sturnus_scene *scene, uint32_t birds,
                                 sturnus_simulation **simulation, sturnus_error *error) {
    sturnus_device device;
    TRY(check_scene(scene, error));
    if (context->options.backend == STURNUS_BACKEND_CPU)
        return BAD_INPUT(error, "a rule is built by an OpenCL driver; leave out --backend cpu, and it runs "
                                "on the CPU through PoCL");
    if (!sturnus_opencl_devices(&device, 1))
        return FAILED(error, "a rule is built by an OpenCL driver, and there is none; install your GPU's, or "
                             "PoCL for the CPU (apt install pocl-opencl-icd)");
    TRY(create_empty(context, STURNUS_BACKEND_OPENCL, scene, birds, simulation, error));
    Backend *backend = (*simulation)->backend;
    backend->compile(backend, (*simulation)->job.search.nearest ? KERNEL_user_nearest_step : KERNEL_user_step,
                     &(*simulation)->job.world);
    if (backend->device.is_gpu && backend->status == STURNUS_OK)
        sturnus_probe(*simulation, &(*simulation)->remark);
    return kept_if_good(simulation, backend_status(backend, error));
}

sturnus_status open_simulation(sturnus_context *context, const sturnus_scene *scene, uint32_t birds,
                               sturnus_simulation **simulation, sturnus_error *error) {
    sturnus_backend kind = STURNUS_BACKEND_AUTO;
    sturnus_error why = {""};
    *simulation = NULL;
    if (!context) return OUT_OF_MEMORY(error);
    if (scene->flock.model == MODEL_rule) return open_ruled(context, scene, birds, simulation, error);
    TRY(wanted_backend(&context->options, &kind, error));
    if (kind == STURNUS_BACKEND_AUTO) {
        if (create_empty(context, STURNUS_BACKEND_OPENCL, scene, birds, simulation, &why) == STURNUS_OK &&
            kept_if_good(simulation, try_gpu(*simulation, &why)) == STURNUS_OK)
            return STURNUS_OK;
        kind = STURNUS_BACKEND_CPU;
    }
    TRY(create_empty(context, kind, scene, birds, simulation, error));
    sturnus_error *remark = &(*simulation)->remark;
    if (*why.message)
        explain_fallback(*simulation, &why);
    else if ((*simulation)->backend->device.is_gpu)
        sturnus_probe(*simulation, remark); // a named device is used all the same
    else if (strstr((*simulation)->backend->device.name, "llvmpipe"))
        set_message(remark,
                    "llvmpipe cuts long loops short, so birds in a very dense knot may miss neighbours");
    else if (kind == STURNUS_BACKEND_CPU && context->options.backend == STURNUS_BACKEND_AUTO)
        sturnus_unreached_gpus(remark->message, sizeof remark->message);
    return STURNUS_OK;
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
    return kept_if_good(simulation, place_flock(*simulation, start, error));
}

sturnus_status sturnus_create(const sturnus_scene *scene, const sturnus_options *options,
                              const sturnus_flock *start, sturnus_simulation **simulation,
                              sturnus_error *error) {
    sturnus_context *context = sturnus_context_new(options);
    sturnus_status status = sturnus_create_in(context, scene, start, simulation, error);
    sturnus_context_free(context);
    return status;
}
