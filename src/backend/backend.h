// The interface that both backends implement: buffers, and kernel launches over them, in order.
//
// The first failure is kept in the backend, and all later calls do nothing. A sequence of calls is therefore
// checked once, with backend_status.
#ifndef BACKEND_BACKEND_H
#define BACKEND_BACKEND_H
#include "base/status.h"
#include "kernels/draw/view.h"
#include "kernels/list.h"

#define BUFFER_NAME(type, name) BUFFER_##name,
typedef enum { BUFFERS(BUFFER_NAME) BUFFER_COUNT } Buffer;

// A kernel's row of kernels/list.h.
typedef struct {
    const char *name, *part, *handed;
    Runs runs;
    bool takes_view;
    Buffer buffers[BUFFER_COUNT + 1]; // in the order of its arguments; ends with BUFFER_COUNT
} KernelRow;

extern const KernelRow kernel_rows[KERNEL_COUNT];

// A device is known by its index in the list of OpenCL devices, or is the CPU backend.
#define MOST_DEVICES 64
#define CPU_BACKEND (-1)

typedef struct OpenclDriver OpenclDriver;

struct sturnus_context {
    sturnus_options options;
    char device[256]; // options.device points here
    size_t users;     // the caller, and each backend
    bool (*waiting)(void *data);
    void *waiting_data;
    OpenclDriver *drivers[MOST_DEVICES]; // one for each device on which a backend has been opened
};

static inline bool is_users(Kernel kernel) { return kernel >= KERNEL_user_step; }

// Lets the caller of the library have a turn; false if it wants the work given up.
static inline bool keep_going(const sturnus_context *context) {
    return !context->waiting || context->waiting(context->waiting_data);
}

typedef struct Backend Backend;

struct Backend {
    sturnus_context *context;
    sturnus_backend kind;
    sturnus_device device;
    uint64_t largest_buffer; // bytes
    size_t sizes[BUFFER_COUNT];
    sturnus_status status;
    sturnus_error error;
    const char
        *rule_text; // of a user's rule, which the kernels user_* are built from; it outlives the backend
    uint64_t rule_hash;

    // Replaces a buffer by one of zeros.
    void (*allocate)(Backend *backend, Buffer buffer, size_t size);
    // These two are done when they return.
    void (*write)(Backend *backend, Buffer buffer, size_t offset, size_t size, const void *from);
    void (*read)(Backend *backend, Buffer buffer, size_t offset, size_t size, void *to);
    // Runs the items from `first` up to `end`. May return before they are done.
    void (*launch)(Backend *backend, Kernel kernel, const Job *job, const View *view, uint32_t first,
                   uint32_t end);
    // Launches a kernel on no items, so that the driver builds it and allocates its buffers now. The kernel's
    // item must not be a work-group.
    void (*dry_run)(Backend *backend, Kernel kernel, const Job *job, const View *view);
    void (*finish)(Backend *backend);
    // Notes the launches so far. read_marked waits for those alone, and copies beside any later ones.
    void (*mark)(Backend *backend);
    void (*read_marked)(Backend *backend, Buffer buffer, void *to);
    void (*destroy)(Backend *backend);

    // Puts main memory in the place of a buffer, to spare a copy, and returns what was there. NULL in OpenCL.
    void *(*exchange)(Backend *backend, Buffer buffer, void *memory);

    // NULL in a backend that cannot share with OpenGL. Their failures are not kept.
    // Wraps the GL buffers for the sprites and the pixels, or with NULL lets them go.
    sturnus_status (*share)(Backend *backend, const uint32_t *names, sturnus_error *error);
    // Takes them from GL for the kernels to write, or hands them back, finished.
    sturnus_status (*borrow)(Backend *backend, bool borrow, sturnus_error *error);
};

sturnus_device describe_device(int device);
// Refuses options that contradict one another, or that no device offers.
sturnus_status check_options(const sturnus_options *options, sturnus_error *error);
sturnus_status open_backend(sturnus_context *context, int device, Backend **backend, sturnus_error *error);
// Takes NULL too.
void close_backend(Backend *backend);
sturnus_status backend_status(const Backend *backend, sturnus_error *error);
// Allocates unless the buffer has this size already.
void size_buffer(Backend *backend, Buffer buffer, size_t size);

static inline bool on_gpu_path(const Backend *backend) { return backend->device.lanes == 1; }

// The items that cover so many birds.
static inline uint32_t items_for(const Backend *backend, uint32_t count) {
    return (count + backend->device.lanes - 1) / backend->device.lanes;
}

sturnus_status open_cpu_backend(const sturnus_options *options, Backend **backend, sturnus_error *error);
sturnus_status open_opencl_backend(sturnus_context *context, int device, Backend **backend,
                                   sturnus_error *error);
// Fails in a process that was forked after its parent had loaded OpenCL.
sturnus_status check_not_forked(sturnus_error *error);
// Finds the OpenCL device of that index or name, or any with NULL. Among several it prefers a GPU.
sturnus_status find_opencl_device(const char *name, int *device, sturnus_error *error);
// Frees what the context holds of an OpenCL device, unless a backend is using that.
void close_idle_driver(sturnus_context *context, int device);

#endif
