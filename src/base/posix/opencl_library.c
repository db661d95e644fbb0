// See opencl_library.h. A library that is preloaded, such as Oclgrind, comes first.
#include "base/status.h"

#include <dlfcn.h>
#include <stdatomic.h>
#include <unistd.h>

static _Atomic pid_t loader; // The process that loaded OpenCL, or 0.

bool is_opencl_inherited(void) { return loader && loader != getpid(); }

void *global_function(const char *name) { return dlsym(RTLD_DEFAULT, name); }

bool has_opencl_library(void) {
    static const char *const names[] = {"libOpenCL.so.1", "libOpenCL.so",
                                        "/System/Library/Frameworks/OpenCL.framework/OpenCL"};
    for (size_t i = 0; i < COUNT_OF(names) && !is_opencl_inherited(); i++) {
        if (!dlopen(names[i], RTLD_NOW | RTLD_GLOBAL)) continue;
        loader = getpid();
        return true;
    }
    return false;
}

void make_global(const char *library, bool only_if_loaded) {
    dlopen(library, RTLD_LAZY | RTLD_GLOBAL | (only_if_loaded ? RTLD_NOLOAD : 0));
}
