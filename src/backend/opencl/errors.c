// From OpenCL's error codes to the backend's status.
#include "backend/opencl/opencl.h"

bool succeeded(OpenclBackend *opencl, cl_int result, const char *doing) {
    Backend *backend = &opencl->base;
    bool memory = result == CL_MEM_OBJECT_ALLOCATION_FAILURE || result == CL_OUT_OF_HOST_MEMORY ||
                  result == CL_INVALID_BUFFER_SIZE;
    if (result != CL_SUCCESS && backend->status == STURNUS_OK)
        backend->status = FAILED(&backend->error, "OpenCL error %d while %s on '%s'; %s", result, doing,
                                 backend->device.name,
                                 memory ? "it is out of memory, so use fewer birds or pixels"
                                        : "try another device, or --backend cpu");
    return backend->status == STURNUS_OK;
}
