// Building the embedded kernel text for a device.
#include "backend/opencl/opencl.h"
#include "base/embedded.h"

#include <stdlib.h>
#include <string.h>

#define GPU_GROUP 128 // work-items: a multiple of every vendor's wave, and light on registers

// Whether a kernel is built together with another, at this width.
static bool same_part(const OpenclBackend *opencl, int a, int b) {
    Runs runs = kernel_rows[a].runs;
    return strcmp(kernel_rows[a].part, kernel_rows[b].part) == 0 &&
           (runs == RUNS_EVERY || (runs == RUNS_VECTORS) != on_gpu_path(&opencl->base));
}

static void report_build_log(OpenclBackend *opencl, cl_program program) {
    size_t size = 0;
    clGetProgramBuildInfo(program, opencl->device.id, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
    char *log = calloc(size + 1, 1);
    if (log) clGetProgramBuildInfo(program, opencl->device.id, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    opencl->base.status = FAILED(
        &opencl->base.error,
        "the driver of '%s' could not build the kernels; use --backend cpu, and please report this:\n%s",
        opencl->base.device.name, log ? log : "");
    free(log);
}

// A CPU's work-item is a whole vector of birds, and gains nothing from being grouped.
static void choose_group(OpenclBackend *opencl, OpenclKernel *kernel) {
    size_t allowed = 1, along_x[8] = {1};
    clGetKernelWorkGroupInfo(kernel->handle, opencl->device.id, CL_KERNEL_WORK_GROUP_SIZE, sizeof allowed,
                             &allowed, NULL);
    clGetDeviceInfo(opencl->device.id, CL_DEVICE_MAX_WORK_ITEM_SIZES, sizeof along_x, along_x, NULL);
    kernel->group = opencl->base.device.lanes > 1 ? 1 : kernel->is_team ? TEAM : GPU_GROUP;
    if (kernel->group > allowed) kernel->group = allowed;
    if (kernel->group > along_x[0]) kernel->group = along_x[0];
    if (opencl->largest_group && kernel->group > opencl->largest_group) kernel->group = opencl->largest_group;
}

static void create_kernels(OpenclBackend *opencl, cl_program program, Kernel member) {
    for (int i = NO_KERNEL + 1; i < KERNEL_COUNT; i++) {
        if (!same_part(opencl, i, member)) continue;
        char name[64];
        cl_int result = CL_SUCCESS;
        snprintf(name, sizeof name, "run_%s", kernel_rows[i].name);
        opencl->kernels[i].handle = clCreateKernel(program, name, &result);
        if (!succeeded(opencl, result, "creating a kernel")) return;
        choose_group(opencl, &opencl->kernels[i]);
    }
}

void build_part(OpenclBackend *opencl, Kernel kernel) {
    char entries[KERNEL_COUNT * 64], options[96];
    size_t used = 0;
    for (int i = NO_KERNEL + 1; i < KERNEL_COUNT; i++) {
        opencl->kernels[i].is_team = kernel_rows[i].runs == RUNS_TEAMS;
        if (same_part(opencl, i, kernel))
            used += (size_t)snprintf(entries + used, sizeof entries - used, "%s(%s, %s)\n",
                                     opencl->kernels[i].is_team ? "TEAM_ENTRY" : "ENTRY", kernel_rows[i].name,
                                     kernel_rows[i].handed);
    }
    // -w: some drivers print their warnings straight to the terminal. The project's own build checks the
    // text.
    snprintf(options, sizeof options, "-cl-std=CL1.2 -cl-denorms-are-zero -w -DLANES=%u",
             opencl->base.device.lanes);

    const char *sources[] = {embedded_kernels[0].text, entries};
    cl_int result = CL_SUCCESS;
    cl_program program =
        clCreateProgramWithSource(opencl->context, COUNT_OF(sources), sources, NULL, &result);
    if (!succeeded(opencl, result, "loading the kernels")) return;
    if (clBuildProgram(program, 1, &opencl->device.id, options, NULL, NULL) == CL_SUCCESS)
        create_kernels(opencl, program, kernel);
    else
        report_build_log(opencl, program);
    clReleaseProgram(program);
}
