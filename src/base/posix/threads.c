// See threads.h.
#include "base/threads.h"
#include "base/machine.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>

struct Thread {
    pthread_t handle;
    void (*work)(void *context);
    void *context;
};

static void *run_thread(void *started) {
    Thread *thread = started;
    thread->work(thread->context);
    return NULL;
}

Thread *start_thread(void (*work)(void *context), void *context) {
    Thread *thread = malloc(sizeof *thread);
    if (!thread) return NULL;
    *thread = (Thread){.work = work, .context = context};
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    sigset_t all, previous; // A thread inherits its creator's signal mask.
    sigfillset(&all);
    // A driver's threads inherit it in turn, and a fault whose signal is blocked reaches no handler.
    static const int faults[] = {SIGSEGV, SIGBUS, SIGILL, SIGTRAP, SIGFPE};
    for (size_t i = 0; i < COUNT_OF(faults); i++) sigdelset(&all, faults[i]);
    pthread_sigmask(SIG_SETMASK, &all, &previous);
    int failure = pthread_create(&thread->handle, &attributes, run_thread, thread);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    pthread_attr_destroy(&attributes);
    if (!failure) return thread;
    free(thread);
    return NULL;
}

void join_thread(Thread *thread) {
    if (thread) pthread_join(thread->handle, NULL);
    free(thread);
}

void yield_thread(void) { sched_yield(); }

struct Monitor {
    pthread_mutex_t lock;
    pthread_cond_t changed;
};

Monitor *new_monitor(void) {
    Monitor *monitor = malloc(sizeof *monitor);
    if (!monitor) return NULL;
    pthread_mutex_init(&monitor->lock, NULL);
    pthread_cond_init(&monitor->changed, NULL);
    return monitor;
}

void free_monitor(Monitor *monitor) {
    if (!monitor) return;
    pthread_cond_destroy(&monitor->changed);
    pthread_mutex_destroy(&monitor->lock);
    free(monitor);
}

void enter_monitor(Monitor *monitor) { pthread_mutex_lock(&monitor->lock); }
void leave_monitor(Monitor *monitor) { pthread_mutex_unlock(&monitor->lock); }
void await_change(Monitor *monitor) { pthread_cond_wait(&monitor->changed, &monitor->lock); }
void announce_change(Monitor *monitor) { pthread_cond_broadcast(&monitor->changed); }

bool await_change_until(Monitor *monitor, double deadline) {
    double left = deadline - seconds_now();
    if (left <= 0) return false;
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    long long nanoseconds = until.tv_nsec + (long long)(left * 1e9);
    until.tv_sec += (time_t)(nanoseconds / 1000000000);
    until.tv_nsec = (long)(nanoseconds % 1000000000);
    return pthread_cond_timedwait(&monitor->changed, &monitor->lock, &until) == 0;
}
