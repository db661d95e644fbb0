// Choosing a backend.
#include "backend/backend.h"

static bool has_usable_gpu(void) {
    sturnus_device devices[16];
    size_t count = sturnus_opencl_devices(devices, COUNT_OF(devices));
    for (size_t i = 0; i < count && i < COUNT_OF(devices); i++)
        if (devices[i].is_gpu && !*devices[i].problem) return true;
    return false;
}

sturnus_status open_backend(const sturnus_options *options, Backend **backend, sturnus_error *error) {
    *backend = NULL;
    uint32_t lanes = options->lanes;
    if (lanes > 1 && lanes != 4 && lanes != 8 && lanes != 16)
        return BAD_INPUT(error, "%u lanes cannot be had; choose 1, 4, 8 or 16", lanes);
    if (options->backend == STURNUS_BACKEND_CPU && options->device)
        return BAD_INPUT(error, "a device was named, but the CPU backend takes none; use --backend opencl, "
                                "or leave out --device");
    bool opencl =
        options->backend == STURNUS_BACKEND_OPENCL ||
        (options->backend == STURNUS_BACKEND_AUTO && (options->device || lanes == 1 || has_usable_gpu()));
    return opencl ? open_opencl_backend(options, backend, error) : open_cpu_backend(options, backend, error);
}
