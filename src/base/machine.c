// The part of machine.h that is the same on every system.
#include "base/machine.h"

#include <stdlib.h>

#define MAX_THREADS 1024

uint32_t processor_count(void) {
    const char *asked = getenv("OMP_NUM_THREADS"); // Batch systems and scripts commonly set this.
    long count = asked ? strtol(asked, NULL, 10) : 0;
    return count > 0 && count <= MAX_THREADS ? (uint32_t)count : allowed_processors();
}
