// OpenCL, for the benchmark's baseline.
#ifndef APP_OPENCL_H
#define APP_OPENCL_H
#include "base/opencl_library.h"
#endif
