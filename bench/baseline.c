// The host of the textbook simulator in baseline.cl.
#include "baseline.h"
#include "app/app.h"

#include <stdlib.h>
#include <string.h>
#ifdef STURNUS_WITH_OPENCL
#include "app/opencl.h"
#endif
#include <tgmath.h> // This comes last, since its macros break MinGW's headers.

#define GROUP 64

// The kernel text as C: each stage takes its item as an argument, and has all of the buffers whether it needs
// them or not.
typedef unsigned int uint;
typedef float float4 __attribute__((vector_size(16)));
#define GLOBAL __attribute__((unused))
#define ITEM item
#define LANE(vector, axis) (vector)[axis]
#define STAGE(name) static inline void name##_stage(uint item, const Box box, BUFFERS)
#define atomic_inc(counter) __atomic_fetch_add(counter, 1, __ATOMIC_RELAXED)
#include "baseline.cl"

// The stages of a step, as X(stage, items).
#define STAGES(X)   \
    X(clear, cells) \
    X(count, birds) \
    X(scan_blocks, blocks) X(scan_totals, birds > 0) X(add_totals, cells) X(scatter, birds) X(fly, birds)
enum {
    POSITION,
    VELOCITY,
    SORTED_POSITION,
    SORTED_VELOCITY,
    IDS,
    SORTED_IDS,
    RANK,
    CELL_START,
    BLOCK_START,
    ARRAYS,
    STAGE_COUNT = 7
};

struct Baseline {
    Box box;
    size_t sizes[ARRAYS];
    void *arrays[ARRAYS];
    const sturnus_device *device; // It is NULL for the baseline in C.
    Workers *workers;
#ifdef STURNUS_WITH_OPENCL
    cl_device_id part_of_device;
    cl_context context;
    cl_command_queue queue;
    cl_program program;
    cl_kernel kernels[STAGE_COUNT];
    cl_mem buffers[ARRAYS];
#endif
};

#ifdef STURNUS_WITH_OPENCL
static cl_device_id find_device(const sturnus_device *wanted) {
    cl_platform_id platforms[16];
    cl_uint platform_count = 0;
    clGetPlatformIDs(COUNT_OF(platforms), platforms, &platform_count);
    for (cl_uint p = 0; p < platform_count && p < COUNT_OF(platforms); p++) {
        cl_device_id devices[64];
        cl_uint count = 0;
        char platform[sizeof wanted->platform] = "", name[1024] = "";
        clGetPlatformInfo(platforms[p], CL_PLATFORM_NAME, sizeof platform - 1, platform, NULL);
        if (strcmp(platform, wanted->platform) != 0) continue;
        clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, COUNT_OF(devices), devices, &count);
        for (cl_uint d = 0; d < count && d < COUNT_OF(devices); d++) {
            clGetDeviceInfo(devices[d], CL_DEVICE_NAME, sizeof name - 1, name, NULL);
            if (strcmp(name + strspn(name, " "), wanted->name) == 0) return devices[d];
        }
    }
    return NULL;
}

// Replaces the device by some of its threads. A driver that offers no such split is not asked, since it may
// abort.
static cl_int take_threads(Baseline *baseline, cl_device_id *device, uint32_t threads) {
    const cl_device_partition_property split[] = {CL_DEVICE_PARTITION_BY_COUNTS, threads,
                                                  CL_DEVICE_PARTITION_BY_COUNTS_LIST_END, 0};
    cl_uint parts = 0;
    clGetDeviceInfo(*device, CL_DEVICE_PARTITION_MAX_SUB_DEVICES, sizeof parts, &parts, NULL);
    if (!parts || clCreateSubDevices(*device, split, 1, &baseline->part_of_device, NULL) != CL_SUCCESS)
        return CL_DEVICE_PARTITION_FAILED;
    *device = baseline->part_of_device;
    return CL_SUCCESS;
}

static cl_int move_to_device(Baseline *baseline, uint32_t threads) {
#define STAGE_NAME(name, items) #name,
    static const char *const names[STAGE_COUNT] = {STAGES(STAGE_NAME)};
    cl_device_id device = find_device(baseline->device);
    const char *text = embedded_baseline[0].text;
    cl_int result = device ? CL_SUCCESS : CL_DEVICE_NOT_FOUND;
    if (!result && threads) result = take_threads(baseline, &device, threads);
    if (!result) baseline->context = clCreateContext(NULL, 1, &device, NULL, NULL, &result);
    if (!result) baseline->queue = clCreateCommandQueue(baseline->context, device, 0, &result);
    if (!result) baseline->program = clCreateProgramWithSource(baseline->context, 1, &text, NULL, &result);
    if (!result) result = clBuildProgram(baseline->program, 1, &device, BASELINE_OPTIONS, NULL, NULL);
    for (int i = 0; i < ARRAYS && !result; i++)
        baseline->buffers[i] = clCreateBuffer(baseline->context, CL_MEM_COPY_HOST_PTR, baseline->sizes[i],
                                              baseline->arrays[i], &result);
    for (int stage = 0; stage < STAGE_COUNT && !result; stage++) {
        cl_kernel kernel = baseline->kernels[stage] =
            clCreateKernel(baseline->program, names[stage], &result);
        if (!result) result = clSetKernelArg(kernel, 0, sizeof baseline->box, &baseline->box);
        for (cl_uint i = 0; i < ARRAYS && !result; i++)
            result = clSetKernelArg(kernel, 1 + i, sizeof(cl_mem), &baseline->buffers[i]);
    }
    return result;
}

static cl_int step_on_device(Baseline *baseline) {
#define STAGE_ITEMS(name, items) baseline->box.items,
    const size_t items[STAGE_COUNT] = {STAGES(STAGE_ITEMS)}, group = GROUP;
    cl_int result = CL_SUCCESS;
    for (int stage = 0; stage < STAGE_COUNT && !result; stage++) {
        size_t size = (items[stage] + GROUP - 1) / GROUP * GROUP;
        result = clEnqueueNDRangeKernel(baseline->queue, baseline->kernels[stage], 1, NULL, &size, &group, 0,
                                        NULL, NULL);
    }
    return result ? result : clFinish(baseline->queue);
}

static cl_int fetch(Baseline *baseline, int array) {
    return clEnqueueReadBuffer(baseline->queue, baseline->buffers[array], CL_TRUE, 0, baseline->sizes[array],
                               baseline->arrays[array], 0, NULL, NULL);
}

static void leave_device(Baseline *baseline) {
    for (int i = 0; i < STAGE_COUNT && baseline->kernels[i]; i++) clReleaseKernel(baseline->kernels[i]);
    for (int i = 0; i < ARRAYS && baseline->buffers[i]; i++) clReleaseMemObject(baseline->buffers[i]);
    if (baseline->program) clReleaseProgram(baseline->program);
    if (baseline->queue) clReleaseCommandQueue(baseline->queue);
    if (baseline->context) clReleaseContext(baseline->context);
    if (baseline->part_of_device) clReleaseDevice(baseline->part_of_device);
}
#else
#define move_to_device(baseline, threads) (-1)
#define step_on_device(baseline) (-1)
#define fetch(baseline, array) (-1)
#define leave_device(baseline)
#endif

static sturnus_status checked(const Baseline *baseline, int result, sturnus_error *error) {
#ifdef STURNUS_WITH_OPENCL
    const char *name = baseline->device->name;
    if (result == CL_DEVICE_PARTITION_FAILED)
        return FAILED(error, "the driver of '%s' cannot limit its threads; leave out --threads", name);
    if (result == CL_INVALID_BUFFER_SIZE || result == CL_MEM_OBJECT_ALLOCATION_FAILURE ||
        result == CL_OUT_OF_HOST_MEMORY || result == CL_OUT_OF_RESOURCES)
        return FAILED(
            error,
            "'%s' is %s" NO_MEMORY ": the baseline needs %.0f MB, and %.0f MB in one buffer; use fewer birds",
            name, result == CL_OUT_OF_RESOURCES ? "probably " : "",
            ceil((double)baseline_memory(baseline) / 1e6), ceil((double)baseline->sizes[POSITION] / 1e6));
#else
    (void)baseline;
#endif
    return result ? FAILED(error, "the baseline failed with OpenCL error %d", result) : STURNUS_OK;
}

static Box box_of(const sturnus_scene *scene, size_t birds) {
#define KEY(name) ((float)sturnus_scene_number(scene, "boids." name))
    float radius = fmax(fmax(KEY("separation_radius"), KEY("alignment_radius")), KEY("cohesion_radius"));
    float edge = (float)sturnus_scene_number(scene, "world.size");
    int side = edge > radius ? (int)(edge / radius) : 1;
    uint cells = (uint)(side * side * side) + 1;
    return (Box){(uint)birds,
                 cells,
                 (cells + SCAN_BLOCK - 1) / SCAN_BLOCK,
                 side,
                 edge / 2,
                 (float)side / edge,
                 (float)sturnus_scene_number(scene, "flock.dt"),
                 KEY("separation"),
                 KEY("separation_radius") * KEY("separation_radius"),
                 KEY("alignment"),
                 KEY("alignment_radius") * KEY("alignment_radius"),
                 KEY("cohesion"),
                 KEY("cohesion_radius") * KEY("cohesion_radius"),
                 KEY("min_speed"),
                 KEY("max_speed")};
}

sturnus_status baseline_create(const sturnus_scene *scene, const sturnus_flock *start,
                               const sturnus_device *device, uint32_t threads, Baseline **made,
                               sturnus_error *error) {
    Baseline *baseline = *made = calloc(1, sizeof *baseline);
    if (!baseline) return OUT_OF_MEMORY(error);
    baseline->box = box_of(scene, start->count);
    baseline->device = device;
    if (!(baseline->workers = new_workers(threads ? threads : processor_count())))
        return OUT_OF_MEMORY(error);
    for (int i = 0; i < ARRAYS; i++) {
        size_t count = i == CELL_START    ? baseline->box.cells
                       : i == BLOCK_START ? baseline->box.blocks
                                          : start->count;
        baseline->sizes[i] = count * (i < IDS ? sizeof(float4) : sizeof(uint));
        baseline->arrays[i] = calloc(baseline->sizes[i], 1);
        if (!baseline->arrays[i]) return OUT_OF_MEMORY(error);
    }
    for (size_t id = 0; id < start->count; id++) {
        memcpy((float4 *)baseline->arrays[POSITION] + id, start->birds[id].position,
               sizeof start->birds->position);
        memcpy((float4 *)baseline->arrays[VELOCITY] + id, start->birds[id].velocity,
               sizeof start->birds->velocity);
        ((uint *)baseline->arrays[IDS])[id] = (uint)id;
    }
    return device ? checked(baseline, move_to_device(baseline, threads), error) : STURNUS_OK;
}

// The CPU's threads share a stage in runs of this many items.
#define SHARE 256
#define DEFINE_SHARE(name, items)                                                                       \
    static void name##_share(void *baseline, uint32_t share) {                                          \
        const Box box = ((Baseline *)baseline)->box;                                                    \
        void **a = ((Baseline *)baseline)->arrays;                                                      \
        for (uint item = share * SHARE; item < (uint)(box.items) && item < (share + 1) * SHARE; item++) \
            name##_stage(item, box, a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8]);              \
    }
STAGES(DEFINE_SHARE)

sturnus_status baseline_step(Baseline *baseline, sturnus_error *error) {
    if (baseline->device) return checked(baseline, step_on_device(baseline), error);
#define RUN_STAGE(name, items) \
    share_out(baseline->workers, ((uint)(baseline->box.items) + SHARE - 1) / SHARE, name##_share, baseline);
    STAGES(RUN_STAGE)
    return STURNUS_OK;
}

sturnus_status baseline_read(Baseline *baseline, sturnus_bird *birds, sturnus_error *error) {
    static const int fetched[] = {POSITION, VELOCITY, IDS};
    for (size_t i = 0; baseline->device && i < COUNT_OF(fetched); i++)
        TRY(checked(baseline, fetch(baseline, fetched[i]), error));
    for (uint slot = 0; slot < baseline->box.birds; slot++) {
        sturnus_bird *bird = &birds[((uint *)baseline->arrays[IDS])[slot] % baseline->box.birds];
        memcpy(bird->position, (float4 *)baseline->arrays[POSITION] + slot, sizeof bird->position);
        memcpy(bird->velocity, (float4 *)baseline->arrays[VELOCITY] + slot, sizeof bird->velocity);
    }
    return STURNUS_OK;
}

size_t baseline_memory(const Baseline *baseline) {
    size_t total = 0;
    for (int i = 0; i < ARRAYS; i++) total += baseline->sizes[i];
    return total;
}

void baseline_destroy(Baseline *baseline) {
    if (!baseline) return;
    leave_device(baseline);
    free_workers(baseline->workers);
    for (int i = 0; i < ARRAYS; i++) free(baseline->arrays[i]);
    free(baseline);
}
