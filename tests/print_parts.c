// Writes into the present folder what a GPU's driver is given to compile: PART.cl and PART.options, for each
// part in a wrapped world with obstacles; and as PART-plain, where it differs, for a world with neither.
#include "backend/opencl/opencl.h"
#include "base/embedded.h"

static bool write_text(const char *part, uint32_t variant, const char *extension, const char *first,
                       const char *second) {
    char path[100];
    snprintf(path, sizeof path, "%s%s.%s", part, variant ? "-plain" : "", extension);
    FILE *file = fopen(path, "w");
    if (!file) return false;
    fprintf(file, "%s%s", first, second);
    return fclose(file) == 0;
}

int main(void) {
    const World worlds[] = {{.boundary = BOUNDARY_WRAP, .obstacles = 1}, {.boundary = BOUNDARY_OPEN}};
    for (Kernel kernel = NO_KERNEL + 1; kernel < KERNEL_COUNT; kernel++) {
        for (size_t i = 0; i < COUNT_OF(worlds); i++) {
            Part part = part_of(kernel, 1, variant_for(kernel, 1, &worlds[i]));
            const char *name = kernel_rows[kernel].part;
            if (part.first != kernel || is_users(kernel)) continue;
            if (!write_text(name, part.variant, "cl", embedded_kernels[0].text, part.entries) ||
                !write_text(name, part.variant, "options", part.options, "\n"))
                return 1;
        }
    }
    return 0;
}
