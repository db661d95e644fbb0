// The OpenCL backend. It queues launches on one in-order queue, and does not wait for them.
#include "backend/opencl/opencl.h"

#include <stdlib.h>
#include <string.h>

#define SHARES_PER_UNIT 64 // On the vector path, a launch has this many work-items for each compute unit.
// The size of an unused buffer. Not every driver accepts NULL as an argument.
#define PLACEHOLDER_BYTES 64

static void allocate(Backend *backend, Buffer buffer, size_t size) {
    OpenclBackend *opencl = (OpenclBackend *)backend;
    if (!is_working(backend)) return;
    if (opencl->buffers[buffer]) {
        clFinish(opencl->queue);
        clReleaseMemObject(opencl->buffers[buffer]);
    }
    cl_int result = CL_SUCCESS;
    const cl_uint zero = 0;
    opencl->buffers[buffer] = clCreateBuffer(opencl->driver->context, CL_MEM_READ_WRITE, size, NULL, &result);
    opencl->binding++;
    if (succeeded(opencl, result, "allocating memory"))
        succeeded(opencl,
                  clEnqueueFillBuffer(opencl->queue, opencl->buffers[buffer], &zero, sizeof zero, 0, size, 0,
                                      NULL, NULL),
                  "clearing memory");
}

// Queues a small write from a copy in the staging area, so that the host need not wait for the device.
static void write_buffer(Backend *backend, Buffer buffer, size_t offset, size_t size, const void *from) {
    OpenclBackend *opencl = (OpenclBackend *)backend;
    if (!is_working(backend) || !size) return;
    bool blocks = size > STAGING_BYTES - opencl->staged;
    if (!blocks) from = memcpy(opencl->staging + opencl->staged, from, size);
    opencl->staged = blocks ? 0 : opencl->staged + size;
    succeeded(opencl,
              clEnqueueWriteBuffer(opencl->queue, opencl->buffers[buffer], blocks, offset, size, from, 0,
                                   NULL, NULL),
              "writing to it");
}

static void enqueue_read(Backend *backend, Buffer buffer, bool blocks, size_t offset, size_t size, void *to) {
    OpenclBackend *opencl = (OpenclBackend *)backend;
    if (!is_working(backend) || !size) return;
    cl_int result =
        clEnqueueReadBuffer(opencl->queue, opencl->buffers[buffer], blocks, offset, size, to, 0, NULL, NULL);
    // An earlier queued read must not write to the caller's memory after a failure.
    if (!succeeded(opencl, result, "reading results")) clFinish(opencl->queue);
    if (blocks) opencl->staged = 0;
}

static void read_buffer(Backend *backend, Buffer buffer, size_t offset, size_t size, void *to) {
    enqueue_read(backend, buffer, true, offset, size, to);
}

static void queue_read(Backend *backend, Buffer buffer, size_t offset, size_t size, void *to) {
    enqueue_read(backend, buffer, false, offset, size, to);
}

static void swap(Backend *backend, Buffer a, Buffer b) {
    OpenclBackend *opencl = (OpenclBackend *)backend;
    cl_mem held = opencl->buffers[a];
    opencl->buffers[a] = opencl->buffers[b];
    opencl->buffers[b] = held;
    opencl->binding++;
}

static void finish(Backend *backend) {
    OpenclBackend *opencl = (OpenclBackend *)backend;
    if (is_working(backend)) succeeded(opencl, clFinish(opencl->queue), "running the kernels");
    opencl->staged = 0;
}

static void finish_elsewhere(void *backend) { finish(backend); }

static void mark(Backend *backend) {
    OpenclBackend *opencl = (OpenclBackend *)backend;
    if (!is_working(backend)) return;
    if (opencl->mark) clReleaseEvent(opencl->mark);
    opencl->mark = NULL;
    succeeded(opencl, clEnqueueMarkerWithWaitList(opencl->queue, 0, NULL, &opencl->mark),
              "marking its queue");
    clFlush(opencl->queue);
}

static void read_marked(Backend *backend, Buffer buffer, void *to) {
    OpenclBackend *opencl = (OpenclBackend *)backend;
    if (!is_working(backend)) return;
    clFlush(opencl->queue);
    cl_int result = clEnqueueReadBuffer(opencl->copy_queue, opencl->buffers[buffer], CL_TRUE, 0,
                                        backend->sizes[buffer], to, 1, &opencl->mark, NULL);
    if (result ==
        CL_EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST) // The event's own status says what went wrong.
        clGetEventInfo(opencl->mark, CL_EVENT_COMMAND_EXECUTION_STATUS, sizeof result, &result, NULL);
    succeeded(opencl, result, "fetching a picture");
}

static void set_argument(OpenclBackend *opencl, cl_kernel kernel, cl_uint index, size_t size,
                         const void *value) {
    succeeded(opencl, clSetKernelArg(kernel, index, size, value), "passing arguments");
}

static void enqueue(Backend *backend, Kernel which, const StepParams *params, const View *view,
                    uint32_t first, uint32_t end) {
    OpenclBackend *opencl = (OpenclBackend *)backend;
    uint32_t variant = variant_for(which, backend->device.lanes, &params->world);
    OpenclKernel *kernel = &opencl->kernels[which][variant];
    compile_kernel(backend, which, &params->world);
    if (!is_working(backend)) return;

    set_argument(opencl, kernel->handle, 0, sizeof *params, params);
    set_argument(opencl, kernel->handle, 1, sizeof first, &first);
    set_argument(opencl, kernel->handle, 2, sizeof end, &end);
    const KernelRow *row = &kernel_rows[which];
    cl_uint index = 3;
    if (row->takes_view) set_argument(opencl, kernel->handle, index++, sizeof *view, view);
    for (const Buffer *buffer = row->buffers; kernel->binding != opencl->binding && *buffer != BUFFER_COUNT;
         buffer++)
        set_argument(opencl, kernel->handle, index++, sizeof(cl_mem), &opencl->buffers[*buffer]);
    kernel->binding = opencl->binding;

    size_t items = max_u32(end - first, 1),
           groups = kernel->takes_group ? items : (items + kernel->group - 1) / kernel->group;
    size_t size = groups * kernel->group, shares = (size_t)backend->device.compute_units * SHARES_PER_UNIT;
    if (backend->device.lanes > 1 && size > shares) size = shares;
    if (is_working(backend))
        succeeded(opencl,
                  clEnqueueNDRangeKernel(opencl->queue, kernel->handle, 1, NULL, &size, &kernel->group, 0,
                                         NULL, NULL),
                  "launching a kernel");
    // The rest of a split pass must reach the display driver's watchdog as separate pieces of work.
    if (first > 0 || params->slice.from > 0) clFlush(opencl->queue);
    // Some drivers compile a kernel only at its first launch.
    if (!opencl->driver->launched[which][variant])
        run_in_background(backend->context, finish_elsewhere, backend);
    opencl->driver->launched[which][variant] = true;
}

static void launch(Backend *backend, Kernel kernel, const StepParams *params, const View *view,
                   uint32_t first, uint32_t end) {
    if (first < end) enqueue(backend, kernel, params, view, first, end);
}

static void dry_run(Backend *backend, Kernel kernel, const StepParams *params, const View *view) {
    enqueue(backend, kernel, params, view, 0, 0);
}

static void destroy(Backend *backend) {
    OpenclBackend *opencl = (OpenclBackend *)backend;
    if (is_opencl_inherited()) return; // The driver cannot be called after a fork, so nothing is released.
    if (opencl->queue) clFinish(opencl->queue);
    share_buffers(backend, NULL, NULL);
    for (int i = 0; i < KERNEL_COUNT; i++)
        for (int variant = 0; variant < VARIANTS; variant++)
            if (opencl->kernels[i][variant].handle) clReleaseKernel(opencl->kernels[i][variant].handle);
    for (int i = 0; i < BUFFER_COUNT; i++)
        if (opencl->buffers[i]) clReleaseMemObject(opencl->buffers[i]);
    if (opencl->queue) clReleaseCommandQueue(opencl->queue);
    if (opencl->copy_queue) clReleaseCommandQueue(opencl->copy_queue);
    if (opencl->mark) clReleaseEvent(opencl->mark);
    opencl->driver->backends--;
    free(opencl);
}

static void open_queue(OpenclBackend *opencl, cl_command_queue *queue) {
    cl_int result = CL_SUCCESS;
    *queue = clCreateCommandQueue(opencl->driver->context, opencl->driver->device.id, 0, &result);
    succeeded(opencl, result, "creating a queue");
}

sturnus_status open_opencl_backend(sturnus_context *context, int device, Backend **backend,
                                   sturnus_error *error) {
    TRY(open_opencl_driver(context, device, error));
    OpenclBackend *opencl = calloc(1, sizeof *opencl);
    if (!opencl) return OUT_OF_MEMORY(error);
    opencl->driver = context->drivers[device];
    opencl->driver->backends++;
    opencl->base = (Backend){.kind = STURNUS_BACKEND_OPENCL,
                             .device = opencl->driver->device.description,
                             .allocate = allocate,
                             .write = write_buffer,
                             .read = read_buffer,
                             .queue_read = queue_read,
                             .swap = swap,
                             .launch = launch,
                             .dry_run = dry_run,
                             .finish = finish,
                             .mark = mark,
                             .read_marked = read_marked,
                             .destroy = destroy,
                             .share = share_buffers,
                             .borrow = borrow_buffers};
    clGetDeviceInfo(opencl->driver->device.id, CL_DEVICE_MAX_MEM_ALLOC_SIZE, sizeof(cl_ulong),
                    &opencl->base.largest_buffer, NULL);
    cl_device_fp_config arithmetic = 0;
    clGetDeviceInfo(opencl->driver->device.id, CL_DEVICE_SINGLE_FP_CONFIG, sizeof arithmetic, &arithmetic,
                    NULL);
    opencl->base.rounds_division = (arithmetic & CL_FP_CORRECTLY_ROUNDED_DIVIDE_SQRT) != 0;
    open_queue(opencl, &opencl->queue);
    open_queue(opencl, &opencl->copy_queue);
    for (int buffer = 0; buffer < BUFFER_COUNT; buffer++) allocate(&opencl->base, buffer, PLACEHOLDER_BYTES);
    sturnus_status status = backend_status(&opencl->base, error);
    if (status == STURNUS_OK)
        *backend = &opencl->base;
    else
        destroy(&opencl->base);
    return status;
}
