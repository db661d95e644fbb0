// The substitute for the OpenCL backend in a build without it.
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

sturnus_status check_not_forked(sturnus_error *error) { return (void)error, STURNUS_OK; }

void close_idle_driver(sturnus_context *context, int device) { (void)context, (void)device; }

sturnus_status find_opencl_device(const char *name, int *device, sturnus_error *error) {
    (void)name;
    *device = CPU_BACKEND;
    return FAILED(
        error, "this Sturnus was built without OpenCL; use --backend cpu, or build with -DSTURNUS_OPENCL=ON");
}

sturnus_status open_opencl_backend(sturnus_context *context, int device, Backend **backend,
                                   sturnus_error *error) {
    (void)context, (void)backend;
    return find_opencl_device(NULL, &device, error);
}
