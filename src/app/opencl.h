// This header lets the benchmark's baseline call OpenCL, since a front end may not include src/base directly.
#ifndef APP_OPENCL_H
#define APP_OPENCL_H
#include "base/opencl_library.h"
#endif
