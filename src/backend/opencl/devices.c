// The discovery of OpenCL devices.
#include "backend/opencl/opencl.h"
#include "base/advice.h"
#include "base/machine.h"

#include <stdlib.h>
#include <string.h>

#define MAX_PLATFORMS 16

static void device_text(cl_device_id id, cl_device_info what, char *text, size_t size) {
    char full[1024] = "";
    clGetDeviceInfo(id, what, sizeof full - 1, full, NULL);
    snprintf(text, size, "%s", full + strspn(full, " "));
}

static const char *problem_with(cl_device_id id) {
    cl_bool available = CL_FALSE, compiles = CL_FALSE, little_endian = CL_FALSE;
    cl_device_fp_config arithmetic = 0;
    char version[64], profile[64];
    clGetDeviceInfo(id, CL_DEVICE_AVAILABLE, sizeof available, &available, NULL);
    clGetDeviceInfo(id, CL_DEVICE_COMPILER_AVAILABLE, sizeof compiles, &compiles, NULL);
    clGetDeviceInfo(id, CL_DEVICE_ENDIAN_LITTLE, sizeof little_endian, &little_endian, NULL);
    clGetDeviceInfo(id, CL_DEVICE_SINGLE_FP_CONFIG, sizeof arithmetic, &arithmetic, NULL);
    device_text(id, CL_DEVICE_OPENCL_C_VERSION, version, sizeof version);
    device_text(id, CL_DEVICE_PROFILE, profile, sizeof profile);
    if (!available) return "the driver reports it as unavailable";
    if (!compiles) return "its driver has no compiler";
    if (strncmp(version, "OpenCL C 1.0", 12) == 0 || strncmp(version, "OpenCL C 1.1", 12) == 0)
        return "it needs a driver with OpenCL 1.2";
    if (!little_endian) return "it is big-endian";
    if (!(arithmetic & CL_FP_ROUND_TO_NEAREST)) return "it cannot round to nearest";
    return "";
}

static void describe(OpenclDevice *device) {
    sturnus_device *description = &device->description;
    cl_device_type type = 0;
    cl_uint units = 1, width = 1;
    cl_ulong memory = 0;
    clGetDeviceInfo(device->id, CL_DEVICE_TYPE, sizeof type, &type, NULL);
    clGetDeviceInfo(device->id, CL_DEVICE_MAX_COMPUTE_UNITS, sizeof units, &units, NULL);
    clGetDeviceInfo(device->id, CL_DEVICE_NATIVE_VECTOR_WIDTH_FLOAT, sizeof width, &width, NULL);
    clGetDeviceInfo(device->id, CL_DEVICE_GLOBAL_MEM_SIZE, sizeof memory, &memory, NULL);
    device->vendor = 0;
    clGetDeviceInfo(device->id, CL_DEVICE_VENDOR_ID, sizeof device->vendor, &device->vendor, NULL);
    // Oclgrind claims to be every type at once; a device that says it is a CPU is never reported as a GPU.
    bool cpu = type & CL_DEVICE_TYPE_CPU;
    *description = (sturnus_device){.is_cpu = cpu,
                                    .is_gpu = !cpu && (type & CL_DEVICE_TYPE_GPU),
                                    .compute_units = units,
                                    .memory = cpu && memory_size() < memory ? memory_size() : memory};
    description->lanes = !cpu || width < 4 ? 1 : width >= 16 ? 16 : width >= 8 ? 8 : 4;
    device_text(device->id, CL_DEVICE_NAME, description->name, sizeof description->name);
    device_text(device->id, CL_DRIVER_VERSION, description->driver, sizeof description->driver);
    clGetPlatformInfo(device->platform, CL_PLATFORM_NAME, sizeof description->platform - 1,
                      description->platform, NULL);
    snprintf(description->problem, sizeof description->problem, "%s", problem_with(device->id));
}

// Lists all devices. It is normal to find no platform, or a platform with no device.
size_t find_devices(OpenclDevice devices[MAX_DEVICES]) {
    cl_platform_id platforms[MAX_PLATFORMS];
    cl_uint platform_count = 0;
    size_t count = 0;
    if (!has_opencl_library() || clGetPlatformIDs(MAX_PLATFORMS, platforms, &platform_count) != CL_SUCCESS)
        return 0;
    for (cl_uint p = 0; p < platform_count && p < MAX_PLATFORMS; p++) {
        cl_device_id ids[MAX_DEVICES];
        cl_uint found = 0;
        if (clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, MAX_DEVICES, ids, &found) != CL_SUCCESS)
            continue;
        for (cl_uint d = 0; d < found && count < MAX_DEVICES; d++, count++) {
            devices[count].platform = platforms[p];
            devices[count].id = ids[d];
            describe(&devices[count]);
        }
    }
    return count;
}

size_t sturnus_opencl_devices(sturnus_device *devices, size_t capacity) {
    OpenclDevice found[MAX_DEVICES];
    size_t count = find_devices(found);
    for (size_t i = 0; i < count && i < capacity; i++) devices[i] = found[i].description;
    return count;
}

// Ranks a device by its kind: a GPU with its own memory, then one that shares the host's, then a CPU by its
// width. Compute units are left out, since each driver counts them in its own way.
static uint32_t preference(const OpenclDevice *device) {
    const sturnus_device *description = &device->description;
    cl_bool shares_memory = CL_TRUE;
    clGetDeviceInfo(device->id, CL_DEVICE_HOST_UNIFIED_MEMORY, sizeof shares_memory, &shares_memory, NULL);
    if (*description->problem) return 0;
    if (!description->is_gpu) return description->lanes;
    return WIDEST_LANES + (shares_memory ? 1 : 2);
}

static bool is_wanted(const sturnus_device *device, size_t index, const char *wanted) {
    if (!wanted) return true;
    if (*wanted && !wanted[strspn(wanted, "0123456789")] && strlen(wanted) < 3)
        return strtoul(wanted, NULL, 10) == index;
    if (strcasecmp(wanted, "pocl") == 0) wanted = "Portable Computing Language";
    return strcasestr(device->name, wanted) || strcasestr(device->platform, wanted);
}

sturnus_status find_opencl_device(const char *name, int *device, sturnus_error *error) {
    OpenclDevice found[MAX_DEVICES];
    size_t count = find_devices(found);
    const OpenclDevice *best = NULL;
    for (size_t i = 0; i < count; i++)
        if (is_wanted(&found[i].description, i, name) && (!best || preference(&found[i]) > preference(best)))
            best = &found[i];
    if (!count)
        return FAILED(error, "no OpenCL device was found; %s; or use --backend cpu", system_advice.opencl);
    if (!best)
        return BAD_INPUT(
            error, "there is no OpenCL device '%.100s'; 'sturnus devices' lists the %zu that can be named",
            name, count);
    if (*best->description.problem)
        return FAILED(error, "the device '%s' cannot be used: %s; choose another, or --backend cpu",
                      best->description.name, best->description.problem);
    *device = (int)(best - found);
    return STURNUS_OK;
}
