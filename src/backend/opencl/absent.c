// Takes the place of the OpenCL backend in a build without it.
#include "backend/backend.h"

size_t sturnus_opencl_devices(sturnus_device *devices, size_t capacity) {
    (void)devices;
    (void)capacity;
    return 0;
}

bool sturnus_unreached_gpus(char *text, size_t size) {
    if (size) *text = '\0';
    return false;
}

void close_opencl_driver(OpenclDriver *driver) { (void)driver; }

sturnus_status open_opencl_backend(sturnus_context *context, Backend **backend, sturnus_error *error) {
    (void)context;
    (void)backend;
    return FAILED(
        error, "this Sturnus was built without OpenCL; use --backend cpu, or build with -DSTURNUS_OPENCL=ON");
}
