// The compilation of the embedded kernel source for a device.
#include "backend/opencl/opencl.h"
#include "base/cache.h"
#include "base/embedded.h"
#include "base/machine.h"
#include "base/text.h"
#include "base/threads.h"

#include <stdlib.h>
#include <string.h>

#define CALLBACK_PERIOD 0.03 // The time between two calls of the wait callback, in s.

// Returns the variant of a kernel's program. Only the GPU path's searches and steps are worth specialising.
uint32_t variant_for(Kernel kernel, uint32_t lanes, const World *world) {
    if (lanes > 1) return IN_VECTORS;
    bool steps = strcmp(kernel_rows[kernel].arguments, "STEPPING") == 0;
    if (!steps && strcmp(kernel_rows[kernel].arguments, "SEARCHING") != 0) return 0;
    return (world->boundary == BOUNDARY_WRAP ? 0 : WITHOUT_WRAPPING) |
           (steps && !world->obstacles ? WITHOUT_OBSTACLES : 0);
}

static const char *entry_macro(const KernelRow *row, uint32_t lanes) {
    if (row->runs == RUNS_GROUPS) return "GROUP_ENTRY";
    return lanes == 1 && is_among(row->arguments, "STEPPING SUMMING") ? "SUMMING_ENTRY" : "ENTRY";
}

Part part_of(Kernel kernel, uint32_t lanes, uint32_t variant, bool rounds_division) {
    Part part = {NO_KERNEL, variant, "", ""};
    size_t used = 0;
    for (int i = NO_KERNEL + 1; i < KERNEL_COUNT; i++) {
        const KernelRow *row = &kernel_rows[i];
        bool runs =
            row->runs == RUNS_EVERY || row->runs == RUNS_OPENCL || (row->runs == RUNS_VECTORS) == (lanes > 1);
        if (!runs || strcmp(row->part, kernel_rows[kernel].part) != 0) continue;
        if (!part.first) part.first = i;
        used += (size_t)snprintf(part.entries + used, sizeof part.entries - used, "%s(%s, %s)\n",
                                 entry_macro(row, lanes), row->name, row->arguments);
    }
    // -w silences warnings, which some drivers print straight to the terminal. A rule is built without it,
    // because it would also silence the warnings that the rule's text turns into errors.
    snprintf(part.options, sizeof part.options,
             "-cl-std=CL1.2 -cl-denorms-are-zero%s%s -DLANES=%u -DMAY_WRAP=%d -DMAY_HAVE_OBSTACLES=%d",
             is_rule_kernel(kernel) ? " -DIN_RULE" : " -w",
             rounds_division && is_rule_kernel(kernel) ? " -cl-fp32-correctly-rounded-divide-sqrt" : "",
             lanes, !(variant & WITHOUT_WRAPPING), !(variant & WITHOUT_OBSTACLES));
    return part;
}

typedef struct {
    void (*work)(void *data);
    void *data;
    Monitor *monitor;
    bool done;
} BackgroundJob;

static void run_background_job(void *data) {
    BackgroundJob *background = data;
    background->work(background->data);
    enter_monitor(background->monitor);
    background->done = true;
    announce_change(background->monitor);
    leave_monitor(background->monitor);
}

void run_in_background(const sturnus_context *context, void (*work)(void *data), void *data) {
    BackgroundJob background = {work, data, context->waiting ? new_monitor() : NULL, false};
    Thread *thread = background.monitor ? start_thread(run_background_job, &background) : NULL;
    if (!thread) work(data);
    for (bool done = !thread; !done;) {
        enter_monitor(background.monitor);
        if (!background.done) await_change_until(background.monitor, seconds_now() + CALLBACK_PERIOD);
        done = background.done;
        leave_monitor(background.monitor);
        if (!done) keep_going(context);
    }
    join_thread(thread);
    free_monitor(background.monitor);
}

static void report_build_log(OpenclBackend *opencl, cl_program program, bool of_rule) {
    cl_device_id device = opencl->driver->device.id;
    size_t size = 0;
    clGetProgramBuildInfo(program, device, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
    char *log = calloc(size + 1, 1);
    if (log) clGetProgramBuildInfo(program, device, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    for (char *prefix = log;
         of_rule && prefix && (prefix = strstr(prefix, "usr_"));) // The user did not write these.
        memmove(prefix, prefix + strlen("usr_"), strlen(prefix + strlen("usr_")) + 1);
    opencl->base.status = of_rule
                              ? BAD_INPUT(&opencl->base.error, "the rule does not build:\n%s", log ? log : "")
                              : FAILED(&opencl->base.error,
                                       "the driver of '%s' could not build the kernels; use --backend cpu, "
                                       "and please report this:\n%s",
                                       opencl->base.device.name, log ? log : "");
    free(log);
}

// Loads a program from the cache. Returns NULL if it is missing, or the driver no longer accepts it.
static cl_program load_cached_binary(const OpenclDriver *driver, CacheKey key, const Part *part) {
    size_t size = 0;
    unsigned char *binary = cache_get(key, &size);
    if (!binary) return NULL;
    cl_program program = clCreateProgramWithBinary(driver->context, 1, &driver->device.id, &size,
                                                   (const unsigned char **)&binary, NULL, NULL);
    free(binary);
    if (!program || clBuildProgram(program, 1, &driver->device.id, part->options, NULL, NULL) == CL_SUCCESS)
        return program;
    clReleaseProgram(program);
    return NULL;
}

static void cache_binary(cl_program program, CacheKey key) {
    size_t size = 0;
    clGetProgramInfo(program, CL_PROGRAM_BINARY_SIZES, sizeof size, &size, NULL);
    unsigned char *binary = size ? malloc(size) : NULL;
    if (binary && clGetProgramInfo(program, CL_PROGRAM_BINARIES, sizeof binary, &binary, NULL) == CL_SUCCESS)
        cache_put(key, binary, size);
    free(binary);
}

typedef struct {
    OpenclBackend *opencl;
    Part part;
} Build;

// Builds a program, and caches the binary for a GPU, since not every GPU's driver has a cache. PoCL has one,
// and would compile each kernel twice to fill ours.
static void build_text(OpenclBackend *opencl, const Part *part, const char *ending) {
    OpenclDriver *driver = opencl->driver;
    const sturnus_device *device = &opencl->base.device;
    const char *sources[] = {embedded_kernels[0].text, ending};
    const char *marks[] = {sources[0],   sources[1],       part->options,
                           device->name, device->platform, device->driver};
    CacheKey key = cache_key("program", marks, COUNT_OF(marks));
    if (device->is_gpu &&
        (driver->programs[part->first][part->variant] = load_cached_binary(driver, key, part)))
        return;

    cl_int result = CL_SUCCESS;
    cl_program program =
        clCreateProgramWithSource(driver->context, COUNT_OF(sources), sources, NULL, &result);
    if (!succeeded(opencl, result, "loading the kernels")) return;
    if (clBuildProgram(program, 1, &driver->device.id, part->options, NULL, NULL) != CL_SUCCESS) {
        report_build_log(opencl, program, is_rule_kernel(part->first));
        clReleaseProgram(program);
        return;
    }
    driver->programs[part->first][part->variant] = program;
    if (device->is_gpu) cache_binary(program, key);
}

static void build_part(void *data) {
    OpenclBackend *opencl = ((Build *)data)->opencl;
    const Part *part = &((Build *)data)->part;
    const char *rule = is_rule_kernel(part->first) ? opencl->base.rule_text : "";
    char *ending = malloc(strlen(rule) + strlen(part->entries) + 1);
    if (ending) {
        stpcpy(stpcpy(ending, rule), part->entries);
        build_text(opencl, part, ending);
    } else {
        opencl->base.status = OUT_OF_MEMORY(&opencl->base.error);
    }
    free(ending);
}

// Drops the programs of any other rule, since a context keeps only one rule's. Existing kernels keep their
// own references.
static void forget_other_rule(OpenclDriver *driver, uint64_t hash) {
    for (int i = KERNEL_user_step * VARIANTS; i < KERNEL_COUNT * VARIANTS && driver->rule_hash != hash; i++) {
        cl_program *program = &driver->programs[i / VARIANTS][i % VARIANTS];
        if (*program) clReleaseProgram(*program);
        *program = NULL;
    }
    driver->rule_hash = hash;
}

// Chooses a kernel's work-group size. A CPU's work-item is a whole vector of birds, and gains nothing from
// being grouped.
static void choose_group(const OpenclBackend *opencl, OpenclKernel *kernel) {
    cl_device_id device = opencl->driver->device.id;
    size_t allowed = 1, along_x[8] = {1}, wanted = opencl->base.context->options.work_group;
    clGetKernelWorkGroupInfo(kernel->handle, device, CL_KERNEL_WORK_GROUP_SIZE, sizeof allowed, &allowed,
                             NULL);
    clGetDeviceInfo(device, CL_DEVICE_MAX_WORK_ITEM_SIZES, sizeof along_x, along_x, NULL);
    kernel->group = on_gpu_path(&opencl->base) ? GROUP_SIZE : 1;
    if (kernel->group > allowed) kernel->group = allowed;
    if (kernel->group > along_x[0]) kernel->group = along_x[0];
    if (wanted && kernel->group > wanted) kernel->group = wanted;
}

// Returns the program that holds a kernel, and builds it if this is the first time. It returns NULL after a
// failure.
static cl_program program_for(OpenclBackend *opencl, Kernel kernel, uint32_t lanes, uint32_t variant) {
    Build build = {
        opencl, part_of(kernel, lanes, variant, opencl->base.rule_divides && opencl->base.rounds_division)};
    cl_program *program = &opencl->driver->programs[build.part.first][variant];
    if (!*program) run_in_background(opencl->base.context, build_part, &build);
    return *program;
}

void compile_kernel(Backend *backend, Kernel which, const World *world) {
    OpenclBackend *opencl = (OpenclBackend *)backend;
    uint32_t variant = variant_for(which, backend->device.lanes, world);
    OpenclKernel *kernel = &opencl->kernels[which][variant];
    if (kernel->handle || !is_working(backend)) return;
    if (is_rule_kernel(which)) forget_other_rule(opencl->driver, backend->rule_hash);
    // A rule that builds only in vectors has picked one bird out of a vector, and is refused as it would be
    // on a GPU.
    if (is_rule_kernel(which) && variant == IN_VECTORS && !backend->rule_divides &&
        !program_for(opencl, which, 1, WITHOUT_WRAPPING | WITHOUT_OBSTACLES))
        return;
    cl_program program = program_for(opencl, which, backend->device.lanes, variant);
    if (!program) return;
    char name[64];
    cl_int result = CL_SUCCESS;
    snprintf(name, sizeof name, "run_%s", kernel_rows[which].name);
    kernel->handle = clCreateKernel(program, name, &result);
    kernel->takes_group = kernel_rows[which].runs == RUNS_GROUPS;
    if (succeeded(opencl, result, "creating a kernel")) choose_group(opencl, kernel);
}
