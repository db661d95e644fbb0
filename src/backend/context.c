// Contexts, and opening backends in them.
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
    close_opencl_driver(context->driver);
    free(context);
}

void sturnus_context_on_wait(sturnus_context *context, bool (*waiting)(void *data), void *data) {
    context->waiting = waiting;
    context->waiting_data = data;
}

static bool has_usable_gpu(void) {
    sturnus_device devices[16];
    size_t count = sturnus_opencl_devices(devices, COUNT_OF(devices));
    for (size_t i = 0; i < count && i < COUNT_OF(devices); i++)
        if (devices[i].is_gpu && !*devices[i].problem) return true;
    return false;
}

sturnus_status wanted_backend(const sturnus_options *options, sturnus_backend *kind, sturnus_error *error) {
    uint32_t lanes = options->lanes;
    if (lanes > 1 && lanes != 4 && lanes != 8 && lanes != 16)
        return BAD_INPUT(error, "%u lanes cannot be had; choose 1, 4, 8 or 16", lanes);
    if (options->backend == STURNUS_BACKEND_CPU && options->device)
        return BAD_INPUT(error, "a device was named, but the CPU backend takes none; use --backend opencl, "
                                "or leave out --device");
    *kind = options->backend != STURNUS_BACKEND_AUTO ? options->backend
            : options->device || lanes == 1          ? STURNUS_BACKEND_OPENCL
            : has_usable_gpu()                       ? STURNUS_BACKEND_AUTO
                                                     : STURNUS_BACKEND_CPU;
    return STURNUS_OK;
}

sturnus_status open_backend(sturnus_context *context, sturnus_backend kind, Backend **backend,
                            sturnus_error *error) {
    *backend = NULL;
    TRY(kind == STURNUS_BACKEND_OPENCL ? open_opencl_backend(context, backend, error)
                                       : open_cpu_backend(&context->options, backend, error));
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
