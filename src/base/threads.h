// Threads, and a lock that they can wait on.
#ifndef BASE_THREADS_H
#define BASE_THREADS_H
#include "base/status.h"

typedef struct Thread Thread;

// NULL if none can be had. It takes no signals, so a write to a closed pipe is an error like any other.
Thread *start_thread(void (*work)(void *context), void *context);
// Waits for it to end. Takes NULL too.
void join_thread(Thread *thread);

typedef struct Monitor Monitor;

// NULL when memory runs out.
Monitor *new_monitor(void);
// Takes NULL too.
void free_monitor(Monitor *monitor);
void enter_monitor(Monitor *monitor);
void leave_monitor(Monitor *monitor);
// These two leave the monitor until a change is announced, or now and then for no reason. The second is false
// once seconds_now() has reached the deadline.
void await_change(Monitor *monitor);
bool await_change_until(Monitor *monitor, double deadline);
void announce_change(Monitor *monitor);

#endif
