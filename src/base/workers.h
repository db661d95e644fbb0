// A work-stealing thread pool that does not stall on a busy machine. The caller works too, and waits only for
// shares that a thread has already taken. An idle thread yields at once, and soon sleeps. After a fork, the
// child gets threads of its own.
#ifndef BASE_WORKERS_H
#define BASE_WORKERS_H
#include "base/status.h"

typedef struct Workers Workers;
typedef void ShareWork(void *data, uint32_t share);

// Makes a pool of `count` threads, which includes the caller's. They start when they are first needed.
// Returns NULL if memory runs out.
Workers *new_workers(uint32_t count);
// Frees a pool, which may be NULL.
void free_workers(Workers *workers);
// Calls `work` for each share in parallel, and returns when all are done. If `workers` is NULL, the caller
// does them all.
void share_out(Workers *workers, uint32_t shares, ShareWork *work, void *data);
// Like share_out, on threads that last only for this call.
void share_out_once(uint32_t threads, uint32_t shares, ShareWork *work, void *data);

#endif
