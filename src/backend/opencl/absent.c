// Takes the place of the OpenCL backend in a build without it.
#include "backend/backend.h"

size_t sturnus_opencl_devices(sturnus_device *devices, size_t capacity) {
    (void)devices;
    (void)capacity;
    return 0;
}

sturnus_status open_opencl_backend(const sturnus_options *options, Backend **backend, sturnus_error *error) {
    (void)options;
    (void)backend;
    return FAILED(
        error, "this Sturnus was built without OpenCL; use --backend cpu, or build with -DSTURNUS_OPENCL=ON");
}
