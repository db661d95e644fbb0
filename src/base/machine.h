// The clock, the processors and the memory.
#ifndef BASE_MACHINE_H
#define BASE_MACHINE_H
#include "base/status.h"

// From some fixed moment; it never runs backward.
double seconds_now(void);
// Those that this process may use, by its affinity and its container's quota; or else OMP_NUM_THREADS.
uint32_t processor_count(void);
// The bytes that this process may use, by its own limits and its container's.
uint64_t memory_size(void);
// Zeros, aligned for any vector, and in huge pages where there are any. NULL when memory runs out.
void *allocate_aligned(size_t size);
void free_aligned(void *memory);

#endif
