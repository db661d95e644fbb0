// The CPU backend: the kernels compiled as C, shared out among threads.
#include "backend/backend.h"
#include "backend/cpu/kernels.h"
#include "base/machine.h"
#include "base/workers.h"

#include <stdlib.h>
#include <string.h>
#ifdef __x86_64__
#include <cpuid.h>
#include <xmmintrin.h>
#endif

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

// Sets this thread to round to nearest and flush denormals, and returns the mode to restore.
#ifdef __x86_64__
static uint64_t enter_flushing_mode(void) {
    uint64_t previous = _mm_getcsr();
    _mm_setcsr(0x9fc0);
    return previous;
}
static void restore_mode(uint64_t mode) { _mm_setcsr((unsigned)mode); }
#elif defined(__aarch64__)
static void restore_mode(uint64_t mode) { __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory"); }
static uint64_t enter_flushing_mode(void) {
    uint64_t previous;
    __asm__ volatile("mrs %0, fpcr" : "=r"(previous));
    restore_mode((uint64_t)1 << 24);
    return previous;
}
#else
static uint64_t enter_flushing_mode(void) { return 0; }
static void restore_mode(uint64_t mode) { (void)mode; }
#endif

// Returns the kernels of one SIMD width, or NULL if this processor cannot run them.
static const CpuKernel *kernels_for(uint32_t lanes) {
#ifdef __x86_64__
    if (lanes == 16 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw"))
        return cpu_kernels_16;
    if (lanes == 8 && __builtin_cpu_supports("avx2")) return cpu_kernels_8;
#endif
    return lanes == 4 ? cpu_kernels_4 : NULL;
}

static void name_instructions(sturnus_device *device) {
#ifdef __x86_64__
    const char *name = device->lanes == 16 ? "AVX-512" : device->lanes == 8 ? "AVX2" : "SSE2";
#elif defined(__aarch64__)
    const char *name = "NEON";
#else
    const char *name = "portable vectors";
#endif
    snprintf(device->driver, sizeof device->driver, "%s", name);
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
#ifdef __x86_64__
    unsigned brand[13] = {0};
    for (size_t i = 0; i < 3; i++)
        __get_cpuid(0x80000002 + (unsigned)i, brand + 4 * i, brand + 4 * i + 1, brand + 4 * i + 2,
                    brand + 4 * i + 3);
    const char *name = (const char *)brand;
    if (*name) snprintf(device->name, sizeof device->name, "%.48s", name + strspn(name, " "));
#endif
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
