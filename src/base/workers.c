// See workers.h. Each thread has a queue of consecutive shares, so that it touches the same memory from one
// call to the next. When its queue is empty, it steals from the others.
#include "base/workers.h"
#include "base/machine.h"
#include "base/threads.h"

#include <stdatomic.h>
#include <stdlib.h>

// An idle thread spins this long before it sleeps. That is longer than most gaps between launches, and short
// beside a time slice.
#define WAKEFUL_SECONDS 5e-4

typedef struct {
    _Alignas(64) atomic_uint left; // The number of its shares that nobody has taken.
    uint32_t end;
    Workers *workers;
    Thread *thread;
} Queue;

struct Workers {
    uint32_t count;
    uint32_t process; // The process in which the threads run, or 0 before they start.
    Queue *queues;
    Monitor *monitor;
    // Whoever has taken a share may read these, since they stay until it is done.
    ShareWork *work;
    void *data;
    atomic_uint round, unfinished, sleepers;
    atomic_bool closing;
};

static void wake_sleepers(Workers *workers) {
    if (!workers->sleepers) return;
    enter_monitor(workers->monitor);
    announce_change(workers->monitor);
    leave_monitor(workers->monitor);
}

// Waits until the counter has this value or, if `equal` is false, any other value.
static void await_counter(Workers *workers, const atomic_uint *counter, uint32_t value, bool equal) {
    double deadline = seconds_now() + WAKEFUL_SECONDS;
    while ((*counter == value) != equal) {
        if (seconds_now() < deadline) {
            yield_thread();
            continue;
        }
        enter_monitor(workers->monitor);
        workers->sleepers++;
        while ((*counter == value) != equal) await_change(workers->monitor);
        workers->sleepers--;
        leave_monitor(workers->monitor);
    }
}

static void take_shares(Workers *workers, uint32_t own) {
    for (uint32_t turn = 0; turn < workers->count; turn++) {
        Queue *queue = &workers->queues[(own + turn) % workers->count];
        for (uint32_t left; (left = queue->left) > 0;) {
            if (!atomic_compare_exchange_weak(&queue->left, &left, left - 1)) continue;
            workers->work(workers->data, queue->end - left);
            if (--workers->unfinished == 0 && own > 0) wake_sleepers(workers);
        }
    }
}

static void serve(void *data) {
    Queue *queue = data;
    Workers *workers = queue->workers;
    for (uint32_t round = workers->round; !workers->closing; round = workers->round) {
        take_shares(workers, (uint32_t)(queue - workers->queues));
        await_counter(workers, &workers->round, round, false);
    }
}

// Starts the threads if this process has none. A forked child has lost them, and their monitor may be locked,
// so it makes new ones. If a thread cannot be started, the others take its shares.
static bool start_threads(Workers *workers) {
    if (workers->process == process_id()) return true;
    workers->monitor = new_monitor();
    if (!workers->monitor) return false;
    workers->process = process_id();
    workers->sleepers = 0;
    for (uint32_t i = 1; i < workers->count; i++)
        workers->queues[i].thread = start_thread(serve, &workers->queues[i]);
    return true;
}

Workers *new_workers(uint32_t count) {
    Workers *workers = calloc(1, sizeof *workers);
    if (workers) workers->queues = allocate_aligned(count * sizeof(Queue));
    if (!workers || !workers->queues) {
        free(workers);
        return NULL;
    }
    workers->count = count;
    for (uint32_t i = 0; i < count; i++) workers->queues[i].workers = workers;
    return workers;
}

void free_workers(Workers *workers) {
    if (!workers) return;
    if (workers->process == process_id()) {
        workers->closing = true;
        workers->round++;
        wake_sleepers(workers);
        for (uint32_t i = 1; i < workers->count; i++) join_thread(workers->queues[i].thread);
        free_monitor(workers->monitor);
    }
    free_aligned(workers->queues);
    free(workers);
}

void share_out(Workers *workers, uint32_t shares, ShareWork *work, void *data) {
    if (!workers || workers->count < 2 || shares < 2 || !start_threads(workers)) {
        for (uint32_t share = 0; share < shares; share++) work(data, share);
        return;
    }
    workers->work = work;
    workers->data = data;
    workers->unfinished = shares;
    for (uint32_t i = 0, begin = 0; i < workers->count; i++) {
        uint32_t end = workers->queues[i].end = (uint32_t)((uint64_t)shares * (i + 1) / workers->count);
        workers->queues[i].left = end - begin;
        begin = end;
    }
    workers->round++;
    wake_sleepers(workers);
    take_shares(workers, 0);
    await_counter(workers, &workers->unfinished, 0, true);
}

void share_out_once(uint32_t threads, uint32_t shares, ShareWork *work, void *data) {
    Workers *workers = threads > 1 ? new_workers(threads < shares ? threads : shares) : NULL;
    share_out(workers, shares, work, data);
    free_workers(workers);
}
