// A preloaded shim that makes PoCL seem an NVIDIA GPU, with the fault that STAND_IN_GPU names; and that shows
// the program the cards and the control groups in the folder STAND_IN_SYSTEM in place of the machine's own.
// It logs each build.
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

#include <dlfcn.h>
#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define EXPORTED __attribute__((visibility("default")))
#define REAL(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))

static _Atomic long long ticks; // milliseconds on the library's clock

static bool is(const char *kind) {
    const char *chosen = getenv("STAND_IN_GPU");
    return chosen && strcmp(chosen, kind) == 0;
}

static cl_int answer(const void *bytes, size_t size, void *value, size_t *size_out) {
    if (value) memcpy(value, bytes, size);
    if (size_out) *size_out = size;
    return CL_SUCCESS;
}

EXPORTED cl_int clGetDeviceInfo(cl_device_id device, cl_device_info param_name, size_t param_value_size,
                                void *param_value, size_t *param_value_size_ret) {
    static const char name[] = "NVIDIA Stand-in";
    bool pretends = getenv("STAND_IN_GPU") != NULL;
    if (pretends && param_name == CL_DEVICE_TYPE)
        return answer(&(cl_device_type){CL_DEVICE_TYPE_GPU}, sizeof(cl_device_type), param_value,
                      param_value_size_ret);
    if (pretends && param_name == CL_DEVICE_VENDOR_ID)
        return answer(&(cl_uint){0x10de}, sizeof(cl_uint), param_value, param_value_size_ret);
    if (pretends && param_name == CL_DEVICE_NAME)
        return answer(name, sizeof name, param_value, param_value_size_ret);
    return REAL(clGetDeviceInfo)(device, param_name, param_value_size, param_value, param_value_size_ret);
}

static void replace(char *text, const char *old, const char *same_length) {
    char *at = strstr(text, old);
    if (!at) abort();
    for (size_t i = 0; same_length[i]; i++) at[i] = same_length[i];
}

EXPORTED cl_program clCreateProgramWithSource(cl_context context, cl_uint count, const char **strings,
                                              const size_t *lengths, cl_int *errcode_ret) {
    char *text = strdup(strings[0]);
    const char *changed[] = {text, strings[1]};
    if (!text || count != 2) abort();
    if (is("fusing")) replace(text, "(a * b + c)", "fma(a, b,c)");
    if (is("astray") && strstr(strings[1], "_step")) replace(text, "0x846ca68bU", "0x846ca68dU");
    if (is("broken") || (is("blind") && strstr(strings[1], "paint_sky")))
        changed[1] = "#error out of cheese\n";
    if (is("sleepy")) sleep(2);
    fputs("stand-in GPU: a build from source\n", stderr);
    cl_program program = REAL(clCreateProgramWithSource)(context, count, changed, lengths, errcode_ret);
    free(text);
    return program;
}

EXPORTED cl_int clEnqueueNDRangeKernel(cl_command_queue command_queue, cl_kernel kernel, cl_uint work_dim,
                                       const size_t *global_work_offset, const size_t *global_work_size,
                                       const size_t *local_work_size, cl_uint num_events_in_wait_list,
                                       const cl_event *event_wait_list, cl_event *event) {
    if (is("slow")) ticks += 1000000;
    return REAL(clEnqueueNDRangeKernel)(command_queue, kernel, work_dim, global_work_offset, global_work_size,
                                        local_work_size, num_events_in_wait_list, event_wait_list, event);
}

// The library sees a clock that runs only when it is read and, for a slow GPU, at each launch. So the race
// with the CPU has the same winner on any machine.
EXPORTED int clock_gettime(clockid_t clock_id, struct timespec *tp) {
    Dl_info caller;
    if (clock_id != CLOCK_MONOTONIC || !dladdr(__builtin_return_address(0), &caller) ||
        !strstr(caller.dli_fname, "libsturnus"))
        return REAL(clock_gettime)(clock_id, tp);
    long long now = ++ticks;
    *tp = (struct timespec){(time_t)(now / 1000), (long)(now % 1000) * 1000000};
    return 0;
}

static const char *moved(const char *path, char buffer[4096]) {
    const char *system = getenv("STAND_IN_SYSTEM");
    if (!system || !(strstr(path, "/sys/class/drm/") || strstr(path, "pci.ids") || strstr(path, "cgroup")))
        return path;
    snprintf(buffer, 4096, "%s%s", system, path);
    return buffer;
}

EXPORTED FILE *fopen(const char *filename, const char *modes) {
    char buffer[4096];
    return REAL(fopen)(moved(filename, buffer), modes);
}

// The second card is one that the user may not open.
EXPORTED int access(const char *name, int type) {
    if (!getenv("STAND_IN_SYSTEM") || !strstr(name, "/dev/dri/")) return REAL(access)(name, type);
    errno = EACCES;
    return strcmp(name, "/dev/dri/renderD129") == 0 ? -1 : 0;
}
