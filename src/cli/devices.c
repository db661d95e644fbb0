// sturnus devices: the list of devices.
#include "cli/commands.h"
#include "cli/device_check.h"

typedef struct {
    Arguments common;
    bool check;
} DevicesArguments;

#define RECORD DevicesArguments
static const Option options[] = {
    {"check", 0, NULL,
     "try each device against the CPU backend, renew auto's trials, and print a report to send in",
     AS_FLAG(check)},
    {0},
};

sturnus_status run_devices(const void *record, SharingCheck *check_sharing, sturnus_error *error) {
    bool check = ((const DevicesArguments *)record)->check;
    if (check) printf("Sturnus %s\n", sturnus_version());
    sturnus_device devices[64], cpu;
    size_t count = sturnus_opencl_devices(devices, COUNT_OF(devices));
    bool gpu = false, passed = true;
    for (size_t i = 0; i < count && i < COUNT_OF(devices); i++) {
        const sturnus_device *device = &devices[i];
        printf("%-4zu %s\n     OpenCL %s; %s %s; %u compute unit%s, %.1f GiB, %u bird%s a work-item\n", i,
               device->name,
               device->is_gpu   ? "GPU"
               : device->is_cpu ? "CPU device"
                                : "accelerator",
               device->platform, device->driver, device->compute_units, device->compute_units == 1 ? "" : "s",
               (double)device->memory / (1 << 30), device->lanes, device->lanes == 1 ? "" : "s");
        if (*device->problem) printf("     cannot be used: %s\n", device->problem);
        gpu |= device->is_gpu && !*device->problem;
        char name[24];
        snprintf(name, sizeof name, "%zu", i);
        if (check && !*device->problem) passed &= check_device(name, check_sharing);
    }
    if (check) sturnus_forget_trials();
    if (check && gpu) renew_trials();
    sturnus_cpu_device(&cpu);
    printf("cpu  %s\n     CPU backend; %s, %u thread%s, %.1f GiB\n\n", cpu.name, cpu.driver,
           cpu.compute_units, cpu.compute_units == 1 ? "" : "s", (double)cpu.memory / (1 << 30));
    if (!count) printf("No OpenCL device was found; %s.\n", system_advice.opencl);
    char advice[2048];
    bool unreached = sturnus_unreached_gpus(advice, sizeof advice);
    if (unreached) puts(advice);
    puts(gpu ? "--backend auto takes the device that is sound and fastest for the flock; --device INDEX "
               "picks another."
         : unreached ? "Until then, --backend auto takes the CPU backend."
                     : "There is no GPU, so --backend auto takes the CPU backend.");
    return passed ? STURNUS_OK : FAILED(error, "a device failed its check; please send in the report");
}

const Command devices_command = {
    .name = "devices",
    .summary = "List the OpenCL devices and the CPU backend",
    .options = options,
    .record_size = sizeof(DevicesArguments),
    .examples = "  sturnus devices\n  sturnus devices --check > report.txt\n",
};
