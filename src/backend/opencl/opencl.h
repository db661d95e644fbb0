// The internal types and functions of the OpenCL backend.
#ifndef BACKEND_OPENCL_OPENCL_H
#define BACKEND_OPENCL_OPENCL_H
#include "backend/backend.h"
#include "base/opencl_library.h"

#define SHARED_BUFFERS 2
#define STAGING_BYTES ((size_t)256 << 10)

// The variants of a program. On the GPU path, a variant is the sum of the features that it is compiled
// without.
enum { WITHOUT_WRAPPING = 1, WITHOUT_OBSTACLES = 2, IN_VECTORS = 4, VARIANTS };

typedef struct {
    cl_platform_id platform;
    cl_device_id id;
    cl_uint vendor; // The PCI vendor id.
    sturnus_device description;
} OpenclDevice;

typedef struct {
    cl_kernel handle;
    size_t group;     // The number of work-items in a work-group.
    bool takes_group; // If true, an item is a whole work-group.
    uint32_t binding; // The backend's `binding` when the buffer arguments were last set.
} OpenclKernel;

// The state of one device, which all backends of a context share.
struct OpenclDriver {
    OpenclDevice device;
    cl_device_id part_of_device; // A sub-device, if fewer threads were asked for than the device has.
    size_t backends;             // The number of backends that use it.
    cl_context context;
    cl_program programs[KERNEL_COUNT][VARIANTS]; // Each part, indexed by its first kernel.
    uint64_t rule_hash; // The hash of the rule that the user's parts were built from.
    bool launched[KERNEL_COUNT][VARIANTS];
    sturnus_error why_not_sharing; // This is empty while sharing may work.
};

typedef struct {
    Backend base;
    OpenclDriver *driver;
    cl_command_queue queue, copy_queue;
    cl_event mark;
    cl_mem buffers[BUFFER_COUNT];
    uint32_t binding; // The number of changes to `buffers` so far.
    OpenclKernel kernels[KERNEL_COUNT][VARIANTS];
    cl_mem shared[SHARED_BUFFERS];
    // The data of the writes that have been queued since the host last waited for the device.
    size_t staged;
    char staging[STAGING_BYTES];
} OpenclBackend;

// ---- errors.c ----

// Turns an OpenCL result into a status, with a message that says what to do.
sturnus_status check_call(cl_int result, const char *doing, const sturnus_device *device,
                          sturnus_error *error);
// Keeps the first failure in the backend. Returns true if nothing has failed.
bool succeeded(OpenclBackend *opencl, cl_int result, const char *doing);

// Returns whether the backend may call its driver: nothing has failed, and the process has not been forked.
bool is_working(Backend *backend);

// ---- devices.c ----

size_t find_devices(OpenclDevice devices[MAX_DEVICES]);

// ---- program.c ----

// A part is one OpenCL program. Its source is all the kernels' text, followed by these entry points.
typedef struct {
    Kernel first;
    uint32_t variant;
    char entries[KERNEL_COUNT * 64], options[192];
} Part;

uint32_t variant_for(Kernel kernel, uint32_t lanes, const World *world);
Part part_of(Kernel kernel, uint32_t lanes, uint32_t variant, bool rounds_division);
// Makes the kernel, building its part unless the driver has that already.
void compile_kernel(Backend *backend, Kernel which, const World *world);
// Runs slow work on another thread, and calls the context's wait callback until it is done.
void run_in_background(const sturnus_context *context, void (*work)(void *data), void *data);

// ---- sharing.c ----

// Creates a context that shares with OpenGL. If the device cannot, it returns NULL and keeps the reason in
// the driver.
cl_context create_sharing_context(OpenclDriver *driver, const sturnus_gl *gl);
sturnus_status share_buffers(Backend *backend, const uint32_t *names, sturnus_error *error);
sturnus_status borrow_buffers(Backend *backend, bool borrow, sturnus_error *error);

// ---- driver.c ----

// Gives the context its driver for a device, unless it has one.
sturnus_status open_opencl_driver(sturnus_context *context, int device, sturnus_error *error);

#endif
