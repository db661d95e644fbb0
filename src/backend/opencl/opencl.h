// What the files of the OpenCL backend share.
#ifndef BACKEND_OPENCL_OPENCL_H
#define BACKEND_OPENCL_OPENCL_H
#include "backend/backend.h"

#define CL_TARGET_OPENCL_VERSION 120
#ifdef __APPLE__
#include <OpenCL/opencl.h>
#else
#include <CL/cl.h>
#endif

#define SHARED_BUFFERS 2

typedef struct {
    cl_platform_id platform;
    cl_device_id id;
    sturnus_device description;
} OpenclDevice;

typedef struct {
    cl_kernel handle;
    size_t group;     // work-items in a work-group
    bool is_team;     // an item is a whole work-group
    uint32_t binding; // the backend's `binding` when its buffer arguments were last set
} OpenclKernel;

typedef struct {
    Backend base;
    OpenclDevice device;
    cl_device_id part_of_device; // when fewer threads were asked for than it has
    cl_context context;
    cl_command_queue queue;
    uint32_t largest_group;
    cl_mem buffers[BUFFER_COUNT];
    uint32_t binding; // counts changes to `buffers`
    OpenclKernel kernels[KERNEL_COUNT];
    cl_mem shared[SHARED_BUFFERS];
    sturnus_error why_not_sharing; // empty while sharing may work
} OpenclBackend;

sturnus_status choose_opencl_device(const char *wanted, OpenclDevice *device, sturnus_error *error);
// Builds every kernel of the part that this one belongs to.
void build_part(OpenclBackend *opencl, Kernel kernel);
// NULL, with the reason kept in the backend, if the device cannot share with that context.
cl_context create_sharing_context(OpenclBackend *opencl, const sturnus_gl *gl);
sturnus_status share_buffers(Backend *backend, const uint32_t *names, sturnus_error *error);
sturnus_status borrow_buffers(Backend *backend, bool borrow, sturnus_error *error);
// Keeps the first failure in the backend; true if all is well.
bool succeeded(OpenclBackend *opencl, cl_int result, const char *doing);

#endif
