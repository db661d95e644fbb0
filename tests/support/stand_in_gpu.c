// A preloaded shim that makes PoCL's devices seem to be NVIDIA GPUs. It logs each build and each trial.
//
//   STAND_IN_GPU     a kind for each device in turn, such as "slow sound"; POCL_DEVICES gives PoCL as many
//   STAND_IN_FAULT   a kind that every device acts out, while it keeps its name
//   STAND_IN_MEMORY  "BYTES CODE": with more allocated than that, a launch fails with that error code
//   STAND_IN_SKIPS   names of kernels, whose launches succeed and do nothing
//   STAND_IN_CALLS   if set, each launch and each call that waits for the device is logged too
//   STAND_IN_SYSTEM  a folder with the cards and the control groups to show in place of the machine's own
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <sturnus.h>

#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define EXPORTED __attribute__((visibility("default")))
#define REAL(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))
#define MAX_DEVICES 4
#define NAME_PREFIX "NVIDIA Stand-in "
#define TRIAL_BIRDS 65536

static _Atomic long long nanoseconds, allocated_bytes;

// Returns the device's word of STAND_IN_GPU, with all that follows it.
static const char *kind_of(cl_device_id device) {
    const char *kinds = getenv("STAND_IN_GPU");
    cl_platform_id platform = NULL;
    cl_device_id devices[MAX_DEVICES] = {0};
    REAL(clGetDeviceInfo)(device, CL_DEVICE_PLATFORM, sizeof(cl_platform_id), &platform, NULL);
    clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, MAX_DEVICES, devices, NULL);
    for (int i = 0; kinds && i < MAX_DEVICES && devices[i] != device; i++)
        kinds = strchr(kinds, ' ') ? strchr(kinds, ' ') + 1 : NULL;
    return kinds ? kinds : "cpu";
}

// Returns STAND_IN_FAULT if it is set, or else the device's own kind.
static const char *acted_kind(const char *own) {
    const char *fault = getenv("STAND_IN_FAULT");
    return fault ? fault : own;
}

static bool is(const char *kind, const char *wanted) { return strncmp(kind, wanted, strlen(wanted)) == 0; }

static cl_int answer(const void *bytes, size_t size, void *value, size_t *size_out) {
    if (value) memcpy(value, bytes, size);
    if (size_out) *size_out = size;
    return CL_SUCCESS;
}
#define ANSWER(type, value) answer(&(type){value}, sizeof(type), param_value, param_value_size_ret)

EXPORTED cl_int clGetDeviceInfo(cl_device_id device, cl_device_info param_name, size_t param_value_size,
                                void *param_value, size_t *param_value_size_ret) {
    const char *kind = kind_of(device);
    char name[64];
    snprintf(name, sizeof name, NAME_PREFIX "%.*s", (int)strcspn(kind, " "), kind);
    if (!is(kind, "cpu")) {
        if (param_name == CL_DEVICE_TYPE) return ANSWER(cl_device_type, CL_DEVICE_TYPE_GPU);
        if (param_name == CL_DEVICE_VENDOR_ID) return ANSWER(cl_uint, 0x10de);
        if (param_name == CL_DEVICE_MAX_COMPUTE_UNITS) return ANSWER(cl_uint, is(kind, "fast") ? 2 : 4);
        if (param_name == CL_DEVICE_NAME)
            return answer(name, strlen(name) + 1, param_value, param_value_size_ret);
    }
    return REAL(clGetDeviceInfo)(device, param_name, param_value_size, param_value, param_value_size_ret);
}

static void replace(char *text, const char *old, const char *same_length) {
    char *at = strstr(text, old);
    if (!at) abort();
    for (size_t i = 0; same_length[i]; i++) at[i] = same_length[i];
}

static bool has_fault(cl_context context, const char *fault) {
    cl_device_id device = NULL;
    clGetContextInfo(context, CL_CONTEXT_DEVICES, sizeof(cl_device_id), &device, NULL);
    return is(acted_kind(kind_of(device)), fault);
}

EXPORTED cl_program clCreateProgramWithSource(cl_context context, cl_uint count, const char **strings,
                                              const size_t *lengths, cl_int *errcode_ret) {
    if (count == 1) // This is the benchmark's baseline.
        return REAL(clCreateProgramWithSource)(context, count, strings, lengths, errcode_ret);
    char *text = strdup(strings[0]);
    const char *changed[] = {text, strings[1]};
    if (!text || count != 2) abort();
    if (has_fault(context, "fusing")) replace(text, "(a * b + c)", "fma(a, b,c)");
    if (has_fault(context, "astray") && strstr(strings[1], "_step"))
        replace(text, "0x846ca68bU", "0x846ca68dU");
    if (has_fault(context, "broken") || (has_fault(context, "blind") && strstr(strings[1], "paint_sky")))
        changed[1] = "#error out of cheese\n";
    if (has_fault(context, "sleepy")) sleep(2);
    if (has_fault(context, "crashing") && strstr(strings[1], "paint_sky")) raise(SIGKILL);
    if (has_fault(context, "hanging")) nanoseconds += 60000000000;
    if (has_fault(context, "hanging") || has_fault(context, "busy"))
        for (fputs("stand-in GPU: no answer\n", stderr);;) pause();
    fputs("stand-in GPU: a build from source\n", stderr);
    cl_program program = REAL(clCreateProgramWithSource)(context, count, changed, lengths, errcode_ret);
    free(text);
    return program;
}

// ---- Calls that wait for the device ----

static void log_call(const char *kind, const char *name) {
    if (getenv("STAND_IN_CALLS")) fprintf(stderr, "stand-in GPU: %s %s\n", kind, name);
}

EXPORTED cl_int clFinish(cl_command_queue command_queue) {
    log_call("a wait in", __func__);
    return REAL(clFinish)(command_queue);
}

EXPORTED cl_int clWaitForEvents(cl_uint num_events, const cl_event *event_list) {
    log_call("a wait in", __func__);
    return REAL(clWaitForEvents)(num_events, event_list);
}

EXPORTED cl_int clEnqueueReadBuffer(cl_command_queue command_queue, cl_mem buffer, cl_bool blocking_read,
                                    size_t offset, size_t size, void *ptr, cl_uint num_events_in_wait_list,
                                    const cl_event *event_wait_list, cl_event *event) {
    if (blocking_read) log_call("a wait in", __func__);
    return REAL(clEnqueueReadBuffer)(command_queue, buffer, blocking_read, offset, size, ptr,
                                     num_events_in_wait_list, event_wait_list, event);
}

EXPORTED cl_int clEnqueueWriteBuffer(cl_command_queue command_queue, cl_mem buffer, cl_bool blocking_write,
                                     size_t offset, size_t size, const void *ptr,
                                     cl_uint num_events_in_wait_list, const cl_event *event_wait_list,
                                     cl_event *event) {
    if (blocking_write) log_call("a wait in", __func__);
    return REAL(clEnqueueWriteBuffer)(command_queue, buffer, blocking_write, offset, size, ptr,
                                      num_events_in_wait_list, event_wait_list, event);
}

// ---- Memory that runs out only at a launch ----

EXPORTED cl_mem clCreateBuffer(cl_context context, cl_mem_flags flags, size_t size, void *host_ptr,
                               cl_int *errcode_ret) {
    allocated_bytes += (long long)size;
    return REAL(clCreateBuffer)(context, flags, size, host_ptr, errcode_ret);
}

EXPORTED cl_int clReleaseMemObject(cl_mem memobj) {
    size_t size = 0;
    clGetMemObjectInfo(memobj, CL_MEM_SIZE, sizeof size, &size, NULL);
    allocated_bytes -= (long long)size;
    return REAL(clReleaseMemObject)(memobj);
}

EXPORTED cl_int clEnqueueNDRangeKernel(cl_command_queue command_queue, cl_kernel kernel, cl_uint work_dim,
                                       const size_t *global_work_offset, const size_t *global_work_size,
                                       const size_t *local_work_size, cl_uint num_events_in_wait_list,
                                       const cl_event *event_wait_list, cl_event *event) {
    char *limit = getenv("STAND_IN_MEMORY"), name[64] = "";
    clGetKernelInfo(kernel, CL_KERNEL_FUNCTION_NAME, sizeof name, name, NULL);
    log_call("a launch of", name);
    const char *skipped = getenv("STAND_IN_SKIPS");
    if (skipped && strstr(skipped, name)) return CL_SUCCESS;
    bool takes_the_large_buffers = strstr(name, "_step") || strstr(name, "sprites") || strstr(name, "fly");
    if (limit && takes_the_large_buffers && allocated_bytes > strtoll(limit, &limit, 10))
        return (cl_int)strtol(limit, NULL, 10);
    return REAL(clEnqueueNDRangeKernel)(command_queue, kernel, work_dim, global_work_offset, global_work_size,
                                        local_work_size, num_events_in_wait_list, event_wait_list, event);
}

// ---- A clock that gives each trial the same result on any machine ----

// A step takes 100 ns a bird on the CPU. On a GPU it takes 1 ms, and 2 ns a bird: 1 ns if it is fast, 1000 if
// slow.
EXPORTED sturnus_status sturnus_step(sturnus_simulation *simulation, uint32_t steps, sturnus_error *error) {
    sturnus_state state = REAL(sturnus_describe)(simulation);
    long long birds = state.birds;
    if (state.device.is_gpu) {
        const char *kind = acted_kind(state.device.name + strlen(NAME_PREFIX));
        nanoseconds += 1000000 + birds * (is(kind, "slow") ? 1000 : is(kind, "sound") ? 2 : 1);
        if (birds == TRIAL_BIRDS && state.step == 0) fputs("stand-in GPU: a trial\n", stderr);
    } else {
        nanoseconds += 100 * birds;
    }
    return REAL(sturnus_step)(simulation, steps, error);
}

EXPORTED int clock_gettime(clockid_t clock_id, struct timespec *tp) {
    Dl_info caller;
    if (clock_id != CLOCK_MONOTONIC || !dladdr(__builtin_return_address(0), &caller) ||
        !strstr(caller.dli_fname, "libsturnus"))
        return REAL(clock_gettime)(clock_id, tp);
    nanoseconds += 1000;
    long long now = nanoseconds;
    *tp = (struct timespec){(time_t)(now / 1000000000), (long)(now % 1000000000)};
    return 0;
}

// ---- Another machine's files ----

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
