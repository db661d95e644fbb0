// What the files of the OpenCL backend share.
#ifndef BACKEND_OPENCL_OPENCL_H
#define BACKEND_OPENCL_OPENCL_H
#include "backend/backend.h"
#include "base/opencl_library.h"

#define SHARED_BUFFERS 2

// The variants of a program. One with one bird a work-item is the sum of what it is built without.
enum { WITHOUT_WRAPPING = 1, WITHOUT_OBSTACLES = 2, IN_VECTORS = 4, VARIANTS };

typedef struct {
    cl_platform_id platform;
    cl_device_id id;
    cl_uint vendor; // a PCI id
    sturnus_device description;
} OpenclDevice;

typedef struct {
    cl_kernel handle;
    size_t group;     // work-items in a work-group
    bool is_team;     // an item is a whole work-group
    uint32_t binding; // the backend's `binding` when its buffer arguments were last set
} OpenclKernel;

// What all backends of one context share.
struct OpenclDriver {
    OpenclDevice device;
    cl_device_id part_of_device; // when fewer threads were asked for than it has
    size_t backends;             // that are using it
    cl_context context;
    cl_program programs[KERNEL_COUNT][VARIANTS]; // each part, under its first kernel
    uint64_t rule_hash;                          // of the rule that the user's parts were built from
    bool launched[KERNEL_COUNT][VARIANTS];
    sturnus_error why_not_sharing; // empty while sharing may work
};

typedef struct {
    Backend base;
    OpenclDriver *driver;
    cl_command_queue queue, copy_queue;
    cl_event mark;
    cl_mem buffers[BUFFER_COUNT];
    uint32_t binding; // counts changes to `buffers`
    OpenclKernel kernels[KERNEL_COUNT][VARIANTS];
    cl_mem shared[SHARED_BUFFERS];
} OpenclBackend;

// ---- errors.c ----

// Says what a failure means, and what to do.
sturnus_status check_call(cl_int result, const char *doing, const sturnus_device *device,
                          sturnus_error *error);
// Keeps the first failure in the backend; true if all is well.
bool succeeded(OpenclBackend *opencl, cl_int result, const char *doing);

// Whether the backend may call its driver: nothing has failed, and the process has not been forked.
bool is_working(Backend *backend);

// ---- devices.c ----

size_t find_devices(OpenclDevice devices[MOST_DEVICES]);

// ---- program.c ----

// What the driver compiles for the part that a kernel belongs to: the kernels' text, and then these entry
// points.
typedef struct {
    Kernel first;
    uint32_t variant;
    char entries[KERNEL_COUNT * 64], options[128];
} Part;

uint32_t variant_for(Kernel kernel, uint32_t lanes, const World *world);
Part part_of(Kernel kernel, uint32_t lanes, uint32_t variant);
// Makes the kernel, building its part unless the driver has that already.
void compile_kernel(Backend *backend, Kernel which, const World *world);
// Does slow work on another thread, so that the caller of the library gets its turns meanwhile.
void work_patiently(const sturnus_context *context, void (*work)(void *data), void *data);

// ---- sharing.c ----

// NULL, with the reason kept in the driver, if the device cannot share with that context.
cl_context create_sharing_context(OpenclDriver *driver, const sturnus_gl *gl);
sturnus_status share_buffers(Backend *backend, const uint32_t *names, sturnus_error *error);
sturnus_status borrow_buffers(Backend *backend, bool borrow, sturnus_error *error);

// ---- driver.c ----

// Gives the context its driver for a device, unless it has one.
sturnus_status open_opencl_driver(sturnus_context *context, int device, sturnus_error *error);

#endif
