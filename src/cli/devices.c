// sturnus devices: what there is to compute on.
#include "cli/commands.h"

static sturnus_status list_devices(const void *record, sturnus_error *error) {
    (void)record;
    (void)error;
    sturnus_device devices[64], cpu;
    size_t count = sturnus_opencl_devices(devices, COUNT_OF(devices));
    bool gpu = false;
    for (size_t i = 0; i < count && i < COUNT_OF(devices); i++) {
        const sturnus_device *device = &devices[i];
        printf("%-4zu %s\n     OpenCL %s; %s %s; %u compute units, %.1f GiB, %u bird%s a work-item\n", i,
               device->name,
               device->is_gpu   ? "GPU"
               : device->is_cpu ? "CPU device"
                                : "accelerator",
               device->platform, device->driver, device->compute_units, (double)device->memory / (1 << 30),
               device->lanes, device->lanes == 1 ? "" : "s");
        if (*device->problem) printf("     cannot be used: %s\n", device->problem);
        gpu |= device->is_gpu && !*device->problem;
    }
    sturnus_cpu_device(&cpu);
    printf("cpu  %s\n     CPU backend; %s, %u threads, %.1f GiB\n\n", cpu.name, cpu.driver, cpu.compute_units,
           (double)cpu.memory / (1 << 30));
    if (!count)
        puts("No OpenCL device was found. Install your GPU's OpenCL driver, or PoCL (pocl-opencl-icd).");
    puts(gpu ? "--backend auto takes the best GPU; --device INDEX picks another."
             : "There is no GPU, so --backend auto takes the CPU backend.");
    return STURNUS_OK;
}

const Command devices_command = {
    .name = "devices",
    .summary = "List the OpenCL devices and the CPU backend",
    .record_size = sizeof(Arguments),
    .examples = "  sturnus devices\n",
    .run = list_devices,
};
