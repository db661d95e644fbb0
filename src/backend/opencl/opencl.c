// The OpenCL backend: one in-order queue, on which launches are queued and never waited for.
#include "backend/opencl/opencl.h"

#include <stdlib.h>

#define SHARES_A_UNIT 64     // work-items of the vector path
#define PLACEHOLDER_BYTES 64 // not every driver takes NULL for a buffer that a kernel leaves alone

static void allocate(Backend *backend, Buffer buffer, size_t size) {
    OpenclBackend *opencl = (OpenclBackend *)backend;
    if (backend->status != STURNUS_OK) return;
    if (opencl->buffers[buffer]) {
        clFinish(opencl->queue);
        clReleaseMemObject(opencl->buffers[buffer]);
    }
    cl_int result = CL_SUCCESS;
    const cl_uint zero = 0;
    opencl->buffers[buffer] = clCreateBuffer(opencl->context, CL_MEM_READ_WRITE, size, NULL, &result);
    opencl->binding++;
    if (succeeded(opencl, result, "allocating memory"))
        succeeded(opencl,
                  clEnqueueFillBuffer(opencl->queue, opencl->buffers[buffer], &zero, sizeof zero, 0, size, 0,
                                      NULL, NULL),
                  "clearing memory");
}

static void write_buffer(Backend *backend, Buffer buffer, size_t offset, size_t size, const void *from) {
    OpenclBackend *opencl = (OpenclBackend *)backend;
    if (backend->status == STURNUS_OK && size)
        succeeded(opencl,
                  clEnqueueWriteBuffer(opencl->queue, opencl->buffers[buffer], CL_TRUE, offset, size, from, 0,
                                       NULL, NULL),
                  "writing to it");
}

static void read_buffer(Backend *backend, Buffer buffer, size_t offset, size_t size, void *to) {
    OpenclBackend *opencl = (OpenclBackend *)backend;
    if (backend->status == STURNUS_OK && size)
        succeeded(opencl,
                  clEnqueueReadBuffer(opencl->queue, opencl->buffers[buffer], CL_TRUE, offset, size, to, 0,
                                      NULL, NULL),
                  "reading results");
}

static void set_argument(OpenclBackend *opencl, cl_kernel kernel, cl_uint index, size_t size,
                         const void *value) {
    succeeded(opencl, clSetKernelArg(kernel, index, size, value), "passing arguments");
}

static void launch(Backend *backend, Kernel which, const Job *job, const View *view, uint32_t first,
                   uint32_t end) {
    OpenclBackend *opencl = (OpenclBackend *)backend;
    OpenclKernel *kernel = &opencl->kernels[which];
    if (first >= end) return;
    if (!kernel->handle && backend->status == STURNUS_OK) build_part(opencl, which);
    if (backend->status != STURNUS_OK) return;

    set_argument(opencl, kernel->handle, 0, sizeof *job, job);
    set_argument(opencl, kernel->handle, 1, sizeof first, &first);
    set_argument(opencl, kernel->handle, 2, sizeof end, &end);
    const KernelRow *row = &kernel_rows[which];
    cl_uint index = 3;
    if (row->takes_view) set_argument(opencl, kernel->handle, index++, sizeof *view, view);
    for (const Buffer *buffer = row->buffers; kernel->binding != opencl->binding && *buffer != BUFFER_COUNT;
         buffer++)
        set_argument(opencl, kernel->handle, index++, sizeof(cl_mem), &opencl->buffers[*buffer]);
    kernel->binding = opencl->binding;

    size_t items = end - first,
           groups = kernel->is_team ? items : (items + kernel->group - 1) / kernel->group;
    size_t size = groups * kernel->group, shares = (size_t)backend->device.compute_units * SHARES_A_UNIT;
    if (backend->device.lanes > 1 && size > shares) size = shares;
    if (backend->status == STURNUS_OK)
        succeeded(opencl,
                  clEnqueueNDRangeKernel(opencl->queue, kernel->handle, 1, NULL, &size, &kernel->group, 0,
                                         NULL, NULL),
                  "launching a kernel");
    // The rest of a split pass must reach the display driver's watchdog as separate pieces of work.
    if (first > 0) clFlush(opencl->queue);
}

static void finish(Backend *backend) {
    OpenclBackend *opencl = (OpenclBackend *)backend;
    if (backend->status == STURNUS_OK) succeeded(opencl, clFinish(opencl->queue), "running the kernels");
}

static void destroy(Backend *backend) {
    OpenclBackend *opencl = (OpenclBackend *)backend;
    if (opencl->queue) clFinish(opencl->queue);
    share_buffers(backend, NULL, NULL);
    for (int i = 0; i < KERNEL_COUNT; i++)
        if (opencl->kernels[i].handle) clReleaseKernel(opencl->kernels[i].handle);
    for (int i = 0; i < BUFFER_COUNT; i++)
        if (opencl->buffers[i]) clReleaseMemObject(opencl->buffers[i]);
    if (opencl->queue) clReleaseCommandQueue(opencl->queue);
    if (opencl->context) clReleaseContext(opencl->context);
    if (opencl->part_of_device) clReleaseDevice(opencl->part_of_device);
    free(opencl);
}

static void limit_threads(OpenclBackend *opencl, uint32_t threads) {
    sturnus_device *device = &opencl->base.device;
    if (!threads || !device->is_cpu || threads >= device->compute_units) return;
    const cl_device_partition_property split[] = {CL_DEVICE_PARTITION_BY_COUNTS, threads,
                                                  CL_DEVICE_PARTITION_BY_COUNTS_LIST_END, 0};
    if (clCreateSubDevices(opencl->device.id, split, 1, &opencl->part_of_device, NULL) != CL_SUCCESS) {
        opencl->base.status =
            BAD_INPUT(&opencl->base.error, "the driver of '%s' cannot limit its threads; leave out --threads",
                      device->name);
        return;
    }
    opencl->device.id = opencl->part_of_device;
    device->compute_units = threads;
}

static void connect_to_device(OpenclBackend *opencl, const sturnus_gl *gl) {
    if (opencl->base.status != STURNUS_OK) return;
    const cl_context_properties properties[] = {CL_CONTEXT_PLATFORM,
                                                (cl_context_properties)opencl->device.platform, 0};
    cl_int result = CL_SUCCESS;
    opencl->context = create_sharing_context(opencl, gl);
    if (!opencl->context)
        opencl->context = clCreateContext(properties, 1, &opencl->device.id, NULL, NULL, &result);
    if (!succeeded(opencl, result, "creating a context")) return;
    opencl->queue = clCreateCommandQueue(opencl->context, opencl->device.id, 0, &result);
    if (!succeeded(opencl, result, "creating a queue")) return;
    for (int buffer = 0; buffer < BUFFER_COUNT; buffer++) allocate(&opencl->base, buffer, PLACEHOLDER_BYTES);
}

sturnus_status open_opencl_backend(const sturnus_options *options, Backend **backend, sturnus_error *error) {
    OpenclDevice device;
    TRY(choose_opencl_device(options->device, &device, error));
    OpenclBackend *opencl = calloc(1, sizeof *opencl);
    if (!opencl) return OUT_OF_MEMORY(error);
    opencl->device = device;
    opencl->largest_group = options->work_group;
    opencl->base = (Backend){.kind = STURNUS_BACKEND_OPENCL,
                             .device = device.description,
                             .allocate = allocate,
                             .write = write_buffer,
                             .read = read_buffer,
                             .launch = launch,
                             .finish = finish,
                             .destroy = destroy,
                             .share = share_buffers,
                             .borrow = borrow_buffers};
    if (options->lanes) opencl->base.device.lanes = options->lanes;
    clGetDeviceInfo(device.id, CL_DEVICE_MAX_MEM_ALLOC_SIZE, sizeof(cl_ulong), &opencl->base.largest_buffer,
                    NULL);

    limit_threads(opencl, options->threads);
    connect_to_device(opencl, &options->gl);
    sturnus_status status = backend_status(&opencl->base, error);
    if (status == STURNUS_OK)
        *backend = &opencl->base;
    else
        destroy(&opencl->base);
    return status;
}
