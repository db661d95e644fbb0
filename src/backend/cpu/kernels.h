// The kernels as compiled for each instruction set.
#ifndef BACKEND_CPU_KERNELS_H
#define BACKEND_CPU_KERNELS_H
#include "kernels/draw/view.h"
#include "kernels/list.h"

#include <stdint.h>

// Runs the items from `first` up to `end`.
typedef void (*CpuKernel)(const KernelArgs *args, uint32_t first, uint32_t end);

extern const CpuKernel cpu_kernels_4[KERNEL_COUNT], cpu_kernels_8[KERNEL_COUNT], cpu_kernels_16[KERNEL_COUNT];

#endif
