// Threads and monitors. A monitor is a mutex with a condition variable.
#ifndef BASE_THREADS_H
#define BASE_THREADS_H
#include "base/status.h"

#define STACK_BYTES ((size_t)8 << 20) // A driver's compiler may run on any thread.

typedef struct Thread Thread;

// Starts a thread, or returns NULL. The thread blocks all signals but those of its own faults, so a write to
// a closed pipe is an ordinary error.
Thread *start_thread(void (*work)(void *context), void *context);
// Waits for a thread to end, and frees it. The thread may be NULL.
void join_thread(Thread *thread);
// Lets another thread have this one's processor.
void yield_thread(void);

typedef struct Monitor Monitor;

// Makes a monitor. Returns NULL if memory runs out.
Monitor *new_monitor(void);
// Frees a monitor, which may be NULL.
void free_monitor(Monitor *monitor);
void enter_monitor(Monitor *monitor);
void leave_monitor(Monitor *monitor);
// These release the monitor and wait until a change is announced. They may also wake spuriously. The second
// returns false once seconds_now() has reached the deadline.
void await_change(Monitor *monitor);
bool await_change_until(Monitor *monitor, double deadline);
void announce_change(Monitor *monitor);

#endif
