// See threads.h.
#include "base/windows/win32.h"

#include "base/machine.h"
#include "base/threads.h"

#include <math.h>
#include <stdlib.h>

struct Thread {
    HANDLE handle;
    void (*work)(void *context);
    void *context;
};

static DWORD WINAPI run_thread(void *started) {
    Thread *thread = started;
    thread->work(thread->context);
    return 0;
}

Thread *start_thread(void (*work)(void *context), void *context) {
    Thread *thread = malloc(sizeof *thread);
    if (!thread) return NULL;
    *thread = (Thread){.work = work, .context = context};
    thread->handle =
        CreateThread(NULL, STACK_BYTES, run_thread, thread, STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
    if (thread->handle) return thread;
    free(thread);
    return NULL;
}

void join_thread(Thread *thread) {
    if (!thread) return;
    WaitForSingleObject(thread->handle, INFINITE);
    CloseHandle(thread->handle);
    free(thread);
}

void yield_thread(void) { SwitchToThread(); }

struct Monitor {
    SRWLOCK lock;
    CONDITION_VARIABLE changed;
};

Monitor *new_monitor(void) {
    Monitor *monitor = malloc(sizeof *monitor);
    if (monitor) *monitor = (Monitor){SRWLOCK_INIT, CONDITION_VARIABLE_INIT};
    return monitor;
}

void free_monitor(Monitor *monitor) { free(monitor); }
void enter_monitor(Monitor *monitor) { AcquireSRWLockExclusive(&monitor->lock); }
void leave_monitor(Monitor *monitor) { ReleaseSRWLockExclusive(&monitor->lock); }
void await_change(Monitor *monitor) {
    SleepConditionVariableSRW(&monitor->changed, &monitor->lock, INFINITE, 0);
}
void announce_change(Monitor *monitor) { WakeAllConditionVariable(&monitor->changed); }

bool await_change_until(Monitor *monitor, double deadline) {
    double milliseconds = fmin(ceil(1000 * (deadline - seconds_now())), INT32_MAX);
    return milliseconds > 0 &&
           SleepConditionVariableSRW(&monitor->changed, &monitor->lock, (DWORD)milliseconds, 0);
}
