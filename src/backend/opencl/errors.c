// From OpenCL's error codes to the backend's status.
#include "backend/opencl/opencl.h"

sturnus_status check_call(cl_int result, const char *doing, const sturnus_device *device,
                          sturnus_error *error) {
    if (result == CL_SUCCESS) return STURNUS_OK;
    bool memory = result == CL_MEM_OBJECT_ALLOCATION_FAILURE || result == CL_OUT_OF_HOST_MEMORY ||
                  result == CL_INVALID_BUFFER_SIZE;
    return FAILED(error, "OpenCL error %d while %s on '%s'; %s", result, doing, device->name,
                  memory ? "it is out of memory, so use fewer birds or pixels"
                         : "try another device, or --backend cpu");
}

bool succeeded(OpenclBackend *opencl, cl_int result, const char *doing) {
    Backend *backend = &opencl->base;
    if (backend->status == STURNUS_OK)
        backend->status = check_call(result, doing, &backend->device, &backend->error);
    return backend->status == STURNUS_OK;
}
