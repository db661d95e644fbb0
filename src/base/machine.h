// Queries about the machine that this process runs on.
#ifndef BASE_MACHINE_H
#define BASE_MACHINE_H
#include "base/status.h"

// Returns the time of a monotonic clock, in s.
double seconds_now(void);
// Returns the number of processors that this process may use: OMP_NUM_THREADS, or else what its affinity and
// its container's quota allow.
uint32_t processor_count(void);
// Like processor_count, without OMP_NUM_THREADS.
uint32_t allowed_processors(void);
uint32_t process_id(void);
// Returns the bytes of memory that this process may use, by its own limits and its container's.
uint64_t memory_size(void);
// Allocates zeroed memory that is aligned for any vector, in huge pages if there are any. Returns NULL if
// memory runs out.
void *allocate_aligned(size_t size);
void free_aligned(void *memory);

#endif
