// Compiles OpenCL C to PTX with the compiler inside NVIDIA's driver, which needs no card.
// Usage: nvidia_compile LIBRARY FILE.cl OPTIONS > FILE.ptx
#include "base/files.h"
#include "support.h"

#include <dlfcn.h>

// The options that the driver adds to a program's own, for an RTX 30-series card.
#define DRIVER_OPTIONS "-cl-nv-arch sm_86 -nv-m64 -cl-nv-cstd=CL1.2"

typedef int Compiler(const char **texts, unsigned count, const size_t *sizes, const char *options, char **log,
                     char **ptx);

int main(int count, char **words) {
    REQUIRE(count == 4, "Usage: nvidia_compile LIBRARY FILE.cl OPTIONS");
    void *library = dlopen(words[1], RTLD_NOW);
    Compiler *compile = library ? (Compiler *)dlsym(library, "NvCliCompileProgram") : NULL;
    REQUIRE(compile, "%s", dlerror());

    char *text = NULL, *log = NULL, *ptx = NULL, options[1024];
    size_t size = 0;
    OK(read_whole_file(words[2], 1 << 24, NULL, &text, &size, &last_error));
    text[size] = '\0';
    snprintf(options, sizeof options, "%s " DRIVER_OPTIONS, words[3]);
    if (compile((const char **)&text, 1, &size, options, &log, &ptx) != 0) {
        fprintf(stderr, "NVIDIA's compiler refuses %s:\n%s\n", words[2], log ? log : "");
        return 1;
    }
    return fputs(ptx, stdout) == EOF;
}
