// The clock, the processors and the memory.
#ifndef BASE_MACHINE_H
#define BASE_MACHINE_H
#include "base/status.h"

// From some fixed moment; it never runs backward.
double seconds_now(void);
uint32_t processor_count(void);
// In bytes.
uint64_t memory_size(void);
// Zeros, aligned for any vector, and in huge pages where there are any. NULL when memory runs out.
void *allocate_aligned(size_t size);
void free_aligned(void *memory);

#endif
