// The limits of machine.h on macOS.
#include "base/machine.h"

#include <sys/sysctl.h>

uint32_t allowed_processors(void) {
    int32_t count = 0;
    size_t size = sizeof count;
    return sysctlbyname("hw.logicalcpu", &count, &size, NULL, 0) == 0 && count > 0 ? (uint32_t)count : 1;
}

uint64_t memory_size(void) {
    uint64_t bytes = 0;
    size_t size = sizeof bytes;
    return sysctlbyname("hw.memsize", &bytes, &size, NULL, 0) == 0 ? bytes : UINT64_MAX;
}
