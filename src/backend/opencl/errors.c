// The translation of OpenCL's error codes into messages.
#include "backend/opencl/opencl.h"

sturnus_status check_call(cl_int result, const char *doing, const sturnus_device *device,
                          sturnus_error *error) {
    if (result == CL_SUCCESS) return STURNUS_OK;
    // A driver may allocate a buffer only when a kernel first uses it. If memory is full then, some drivers
    // say no more than that they are out of resources.
    bool certain = result == CL_MEM_OBJECT_ALLOCATION_FAILURE || result == CL_OUT_OF_HOST_MEMORY ||
                   result == CL_INVALID_BUFFER_SIZE;
    if (certain || result == CL_OUT_OF_RESOURCES)
        return FAILED(error,
                      "'%s' is %s" NO_MEMORY
                      " (OpenCL error %d while %s); use fewer birds or pixels, close other "
                      "programs that use it, or use --backend cpu",
                      device->name, certain ? "" : "probably ", result, doing);
    return FAILED(error, "OpenCL error %d while %s on '%s'; try another device, or --backend cpu", result,
                  doing, device->name);
}

bool succeeded(OpenclBackend *opencl, cl_int result, const char *doing) {
    Backend *backend = &opencl->base;
    if (backend->status == STURNUS_OK)
        backend->status = check_call(result, doing, &backend->device, &backend->error);
    return backend->status == STURNUS_OK;
}

sturnus_status check_not_forked(sturnus_error *error) {
    if (!is_opencl_inherited()) return STURNUS_OK;
    return FAILED(
        error,
        "OpenCL cannot be used in a process that was forked after its parent had used it; start workers "
        "afresh, in Python with multiprocessing.get_context(\"spawn\")");
}

bool is_working(Backend *backend) {
    if (backend->status == STURNUS_OK) backend->status = check_not_forked(&backend->error);
    return backend->status == STURNUS_OK;
}
