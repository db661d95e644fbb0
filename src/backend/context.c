// Contexts, in which backends are opened.
#include "backend/backend.h"

#include <stdlib.h>

sturnus_context *sturnus_context_new(const sturnus_options *options) {
    sturnus_context *context = calloc(1, sizeof *context);
    if (!context) return NULL;
    context->users = 1;
    if (options) context->options = *options;
    if (context->options.device) {
        snprintf(context->device, sizeof context->device, "%s", context->options.device);
        context->options.device = context->device;
    }
    return context;
}

void sturnus_context_free(sturnus_context *context) {
    if (!context || --context->users > 0) return;
    for (int device = 0; device < MAX_DEVICES; device++) close_idle_driver(context, device);
    free(context);
}

void sturnus_context_on_wait(sturnus_context *context, bool (*waiting)(void *data), void *data) {
    context->waiting = waiting;
    context->waiting_data = data;
}

sturnus_device describe_device(int device) {
    sturnus_device devices[MAX_DEVICES] = {0};
    if (device == CPU_BACKEND) {
        sturnus_cpu_device(devices);
        return devices[0];
    }
    sturnus_opencl_devices(devices, MAX_DEVICES);
    return devices[device];
}

sturnus_status check_options(const sturnus_options *options, sturnus_error *error) {
    uint32_t lanes = options->lanes;
    if (lanes > 1 && lanes != 4 && lanes != 8 && lanes != 16)
        return BAD_INPUT(error, "%u lanes cannot be had; choose 1, 4, 8 or 16", lanes);
    if (options->backend == STURNUS_BACKEND_CPU && options->device)
        return BAD_INPUT(error, "a device was named, but the CPU backend takes none; use --backend opencl, "
                                "or leave out --device");
    return STURNUS_OK;
}

sturnus_status open_backend(sturnus_context *context, int device, Backend **backend, sturnus_error *error) {
    *backend = NULL;
    TRY(device == CPU_BACKEND ? open_cpu_backend(&context->options, backend, error)
                              : open_opencl_backend(context, device, backend, error));
    (*backend)->context = context;
    context->users++;
    return STURNUS_OK;
}

void close_backend(Backend *backend) {
    if (!backend) return;
    sturnus_context *context = backend->context;
    backend->destroy(backend);
    sturnus_context_free(context);
}
