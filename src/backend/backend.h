// The interface of a backend: device buffers, and kernel launches that run in order.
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
    const char *name, *part, *arguments;
    Runs runs;
    bool takes_view;
    // Its buffers in the order of its arguments, ending with BUFFER_COUNT.
    Buffer buffers[BUFFER_COUNT + 1];
} KernelRow;

extern const KernelRow kernel_rows[KERNEL_COUNT];

// A device is known by its index in the list of OpenCL devices, or is the CPU backend.
#define MAX_DEVICES 64
#define CPU_BACKEND (-1)

typedef struct OpenclDriver OpenclDriver;

struct sturnus_context {
    sturnus_options options;
    char device[256]; // This is the storage for options.device.
    size_t users;     // The reference count: one for the caller, and one for each backend.
    bool (*waiting)(void *data);
    void *waiting_data;
    OpenclDriver *drivers[MAX_DEVICES]; // One for each device on which a backend has been opened.
};

static inline bool is_rule_kernel(Kernel kernel) { return kernel >= KERNEL_user_step; }

// Calls the library user's wait callback. Returns false if that wants the work cancelled.
static inline bool keep_going(const sturnus_context *context) {
    return !context->waiting || context->waiting(context->waiting_data);
}

typedef struct Backend Backend;

struct Backend {
    sturnus_context *context;
    sturnus_backend kind;
    sturnus_device device;
    uint64_t largest_buffer; // In bytes.
    size_t sizes[BUFFER_COUNT];
    sturnus_status status;
    sturnus_error error;
    // The source of a user's rule, from which the kernels user_* are built. It outlives the backend.
    const char *rule_text;
    uint64_t rule_hash;
    bool rule_divides;    // If true, that rule uses the driver's / and sqrt.
    bool rounds_division; // If true, the driver can round those correctly.

    // Replaces a buffer by one of zeros.
    void (*allocate)(Backend *backend, Buffer buffer, size_t size);
    // Copies to a buffer. The caller's memory is free again when it returns, but a small copy may only have
    // been queued.
    void (*write)(Backend *backend, Buffer buffer, size_t offset, size_t size, const void *from);
    // These copy from a buffer. `read` waits for the device. `queue_read` does not, and is done when the next
    // `read` returns.
    void (*read)(Backend *backend, Buffer buffer, size_t offset, size_t size, void *to);
    void (*queue_read)(Backend *backend, Buffer buffer, size_t offset, size_t size, void *to);
    // Exchanges two buffers of the same size.
    void (*swap)(Backend *backend, Buffer a, Buffer b);
    // Runs the items from `first` up to `end`. May return before they are done. Only a drawing kernel needs a
    // view.
    void (*launch)(Backend *backend, Kernel kernel, const StepParams *params, const View *view,
                   uint32_t first, uint32_t end);
    // Launches a kernel on no items, so that the driver builds it and allocates its buffers now. The kernel's
    // item must not be a work-group.
    void (*dry_run)(Backend *backend, Kernel kernel, const StepParams *params, const View *view);
    void (*finish)(Backend *backend);
    // `mark` puts a marker after the launches so far. `read_marked` waits only for those, and copies while
    // any later ones run.
    void (*mark)(Backend *backend);
    void (*read_marked)(Backend *backend, Buffer buffer, void *to);
    void (*destroy)(Backend *backend);

    // Swaps a buffer for the caller's memory, which saves a copy, and returns the old memory. It is NULL in
    // the OpenCL backend.
    void *(*exchange)(Backend *backend, Buffer buffer, void *memory);

    // Wraps the OpenGL buffers for the sprites and the pixels, or releases them if `names` is NULL. This and
    // `borrow` are NULL in a backend that cannot share, and their failures are not kept in the backend.
    sturnus_status (*share)(Backend *backend, const uint32_t *names, sturnus_error *error);
    // Acquires the shared buffers from OpenGL for the kernels to write, or releases them when the kernels
    // have finished.
    sturnus_status (*borrow)(Backend *backend, bool borrow, sturnus_error *error);
};

sturnus_device describe_device(int device);
// Refuses options that contradict one another, or that no device offers.
sturnus_status check_options(const sturnus_options *options, sturnus_error *error);
sturnus_status open_backend(sturnus_context *context, int device, Backend **backend, sturnus_error *error);
// Closes a backend, which may be NULL.
void close_backend(Backend *backend);
sturnus_status backend_status(const Backend *backend, sturnus_error *error);
// Replaces a buffer by one of zeros.
void reset_buffer(Backend *backend, Buffer buffer, size_t size);
// Does so unless the buffer already has this size.
void size_buffer(Backend *backend, Buffer buffer, size_t size);

static inline bool on_gpu_path(const Backend *backend) { return backend->device.lanes == 1; }

// Returns the number of items that cover `count` birds.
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
