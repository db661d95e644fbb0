// Sharing work out among threads, without ever stalling on a busy machine. The caller works too, and waits
// only for shares that have been taken, never for a thread to turn up. An idle thread offers its processor to
// others at once, and soon sleeps. After a fork, the child gets threads of its own.
#ifndef BASE_WORKERS_H
#define BASE_WORKERS_H
#include "base/status.h"

typedef struct Workers Workers;
typedef void ShareWork(void *data, uint32_t share);

// So many threads, the caller's included; they start when they are first needed. NULL when memory runs out.
Workers *new_workers(uint32_t count);
// Takes NULL too.
void free_workers(Workers *workers);
// Returns when every share is done. With `workers` NULL, the caller does them all.
void share_out(Workers *workers, uint32_t shares, ShareWork *work, void *data);
// The same, on threads that last only for this call.
void share_out_once(uint32_t threads, uint32_t shares, ShareWork *work, void *data);

#endif
