// See opencl_library.h. A graphics driver installs OpenCL.dll in the system's folder.
#include "base/windows/win32.h"

#include "base/opencl_library.h"

static _Atomic HMODULE opencl;

bool has_opencl_library(void) {
    // The current folder is not searched, since it may hold anyone's files.
    if (!opencl) opencl = LoadLibraryExW(L"OpenCL.dll", NULL, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS);
    return opencl != NULL;
}

bool is_opencl_inherited(void) { return false; }

// Windows has no global scope, and its drivers need none to find OpenGL.
void *global_function(const char *name) { return opencl ? (void *)GetProcAddress(opencl, name) : NULL; }
void make_global(const char *library, bool only_if_loaded) { (void)library, (void)only_if_loaded; }
