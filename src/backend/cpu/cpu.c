// The CPU backend: the kernels compiled as C, shared out among threads.
#include "backend/backend.h"
#include "backend/cpu/kernels.h"
#include "base/machine.h"
#include "base/processor.h"
#include "base/workers.h"

#include <stdlib.h>
#include <string.h>

// Each thread takes this many chunks of a launch: enough to balance an uneven flock, and few enough to stream
// well.
#define SHARES_PER_THREAD 16
#define MIN_SHARED_BIRDS 512U

typedef struct {
    Backend base;
    const CpuKernel *kernels;
    Workers *workers;
    void *buffers[BUFFER_COUNT];
} CpuBackend;

// Returns the kernels of one SIMD width, or NULL if this processor cannot run them.
static const CpuKernel *kernels_for(uint32_t lanes) {
    if (!vector_instructions(lanes)) return NULL;
#ifdef __x86_64__
    if (lanes > 4) return lanes == 16 ? cpu_kernels_16 : cpu_kernels_8;
#endif
    return cpu_kernels_4;
}

static void name_instructions(sturnus_device *device) {
    snprintf(device->driver, sizeof device->driver, "%s", vector_instructions(device->lanes));
}

void sturnus_cpu_device(sturnus_device *device) {
    *device = (sturnus_device){.name = "processor",
                               .platform = "CPU backend",
                               .is_cpu = true,
                               .lanes = WIDEST_LANES,
                               .compute_units = processor_count(),
                               .memory = memory_size()};
    while (!kernels_for(device->lanes)) device->lanes /= 2;
    name_instructions(device);
    name_processor(device->name, sizeof device->name);
}

static void allocate(Backend *backend, Buffer buffer, size_t size) {
    void **memory = &((CpuBackend *)backend)->buffers[buffer];
    if (backend->status != STURNUS_OK) return;
    free_aligned(*memory);
    *memory = allocate_aligned(size);
    if (!*memory) backend->status = OUT_OF_MEMORY(&backend->error);
}

static void write_buffer(Backend *backend, Buffer buffer, size_t offset, size_t size, const void *from) {
    if (backend->status == STURNUS_OK && size)
        memcpy((char *)((CpuBackend *)backend)->buffers[buffer] + offset, from, size);
}

static void read_buffer(Backend *backend, Buffer buffer, size_t offset, size_t size, void *to) {
    if (backend->status == STURNUS_OK && size)
        memcpy(to, (char *)((CpuBackend *)backend)->buffers[buffer] + offset, size);
}

typedef struct {
    CpuKernel kernel;
    KernelArgs args;
    uint32_t first;
    uint64_t items, shares;
} Launch;

static void run_share(void *data, uint32_t share) {
    const Launch *work = data;
    uint64_t mode = enter_flushing_mode();
    work->kernel(&work->args, work->first + (uint32_t)(work->items * share / work->shares),
                 work->first + (uint32_t)(work->items * (share + 1) / work->shares));
    restore_mode(mode);
}

static void launch(Backend *backend, Kernel kernel, const StepParams *params, const View *view,
                   uint32_t first, uint32_t end) {
    CpuBackend *cpu = (CpuBackend *)backend;
    if (backend->status != STURNUS_OK || first >= end) return;
#define POINTER(type, name) , cpu->buffers[BUFFER_##name]
    Launch work = {cpu->kernels[kernel], {params, view BUFFERS(POINTER)}, first, end - first, 1};
    // For a few birds, waking the threads costs more than the work.
    bool small = params->birds < MIN_SHARED_BIRDS && !kernel_rows[kernel].takes_view;
    if (!small && backend->device.compute_units > 1)
        work.shares = min_u32(backend->device.compute_units * SHARES_PER_THREAD, end - first);
    share_out(cpu->workers, (uint32_t)work.shares, run_share, &work);
}

// Every launch is done when it returns.
static void finish(Backend *backend) { (void)backend; }
static void dry_run(Backend *backend, Kernel kernel, const StepParams *params, const View *view) {
    (void)backend, (void)kernel, (void)params, (void)view;
}
static void read_marked(Backend *backend, Buffer buffer, void *to) {
    read_buffer(backend, buffer, 0, backend->sizes[buffer], to);
}

static void *exchange(Backend *backend, Buffer buffer, void *memory) {
    void *before = ((CpuBackend *)backend)->buffers[buffer];
    ((CpuBackend *)backend)->buffers[buffer] = memory;
    return before;
}

static void swap(Backend *backend, Buffer a, Buffer b) {
    ((CpuBackend *)backend)->buffers[a] = exchange(backend, b, ((CpuBackend *)backend)->buffers[a]);
}

static void destroy(Backend *backend) {
    for (int buffer = 0; buffer < BUFFER_COUNT; buffer++)
        free_aligned(((CpuBackend *)backend)->buffers[buffer]);
    free_workers(((CpuBackend *)backend)->workers);
    free(backend);
}

sturnus_status open_cpu_backend(const sturnus_options *options, Backend **backend, sturnus_error *error) {
    sturnus_device device;
    sturnus_cpu_device(&device);
    if (options->lanes && !kernels_for(options->lanes))
        return BAD_INPUT(error,
                         "the CPU backend cannot run %u lanes on this processor; choose from 4 up to %u",
                         options->lanes, device.lanes);
    if (options->lanes) device.lanes = options->lanes;
    if (options->threads) device.compute_units = options->threads;
    name_instructions(&device);

    CpuBackend *cpu = calloc(1, sizeof *cpu);
    if (!cpu) return OUT_OF_MEMORY(error);
    cpu->kernels = kernels_for(device.lanes);
    cpu->workers = new_workers(device.compute_units); // If this fails, the calling thread does all the work.
    cpu->base = (Backend){.kind = STURNUS_BACKEND_CPU,
                          .device = device,
                          .largest_buffer = device.memory,
                          .allocate = allocate,
                          .write = write_buffer,
                          .read = read_buffer,
                          .queue_read = read_buffer,
                          .swap = swap,
                          .launch = launch,
                          .dry_run = dry_run,
                          .finish = finish,
                          .mark = finish,
                          .read_marked = read_marked,
                          .exchange = exchange,
                          .destroy = destroy};
    *backend = &cpu->base;
    return STURNUS_OK;
}
