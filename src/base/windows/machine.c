// See machine.h.
#include "base/windows/win32.h"

#include "base/machine.h"

#include <malloc.h>
#include <string.h>

double seconds_now(void) {
    LARGE_INTEGER ticks, frequency;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&frequency);
    return (double)ticks.QuadPart / (double)frequency.QuadPart;
}

// A process that spans several groups of 64 processors has no one affinity mask.
uint32_t allowed_processors(void) {
    DWORD_PTR allowed = 0, all = 0;
    if (GetProcessAffinityMask(GetCurrentProcess(), &allowed, &all) && allowed && allowed != all)
        return (uint32_t)__builtin_popcountll(allowed);
    return GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
}

uint32_t process_id(void) { return GetCurrentProcessId(); }

uint64_t memory_size(void) {
    MEMORYSTATUSEX status = {.dwLength = sizeof status};
    return GlobalMemoryStatusEx(&status) ? status.ullTotalPhys : UINT64_MAX;
}

void *allocate_aligned(size_t size) {
    void *memory = _aligned_malloc(size ? size : 1, 64);
    return memory ? memset(memory, 0, size) : NULL;
}

void free_aligned(void *memory) { _aligned_free(memory); }
