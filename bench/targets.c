// The speed targets, each a ratio between cases of one run.
#include "bench.h"

#include <string.h>

// A case that ran with the machine's own threads, on the grid.
static const Case *find(const Bench *bench, CaseKind kind, const char *workload, uint32_t birds,
                        const Machine *machine, uint32_t threads) {
    for (const Case *c = bench->cases; c < bench->cases + bench->case_count; c++)
        if (c->kind == kind && c->birds == birds && c->machine == machine && c->options.threads == threads &&
            !c->options.all_pairs && !*c->problem && strcmp(c->workload, workload) == 0)
            return c;
    return NULL;
}

const Case *baseline_of(const Bench *bench, const Case *timed) {
    if (timed->kind == CASE_PNG)
        return find(bench, CASE_PLAIN_PNG, "drawing", timed->birds, timed->machine, 0);
    return timed->kind == CASE_STEP ? find(bench, CASE_BASELINE, "uniform", timed->birds, timed->machine, 0)
                                    : NULL;
}

typedef struct {
    Target *targets;
    size_t count, capacity;
} List;

static void add(List *list, const Machine *machine, const char *what, double value, bool at_least,
                double bound) {
    if (list->count == list->capacity) return;
    Target *target = &list->targets[list->count++];
    *target = (Target){.value = value, .bound = bound, .at_least = at_least};
    snprintf(target->what, sizeof target->what, "%.15s: %s", machine->label, what);
}

static void add_ratio(List *list, const Machine *machine, const char *what, const Case *over,
                      const Case *under, bool at_least, double bound) {
    if (over && under) add(list, machine, what, over->median / under->median, at_least, bound);
}

size_t list_targets(const Bench *bench, Target *targets, size_t capacity) {
    const uint32_t birds = REFERENCE_BIRDS;
    List list = {targets, 0, capacity};
    const Machine *cpu = NULL, *opencl_cpu = NULL, *end = bench->machines + bench->machine_count;
    for (const Machine *machine = bench->machines; machine < end; machine++) {
        if (!machine->opencl) cpu = machine;
        if (machine->opencl && machine->device.is_cpu &&
            (!opencl_cpu || machine->device.lanes > opencl_cpu->device.lanes))
            opencl_cpu = machine;
    }
    for (const Machine *machine = bench->machines; machine < end; machine++) {
        const Case *uniform = find(bench, CASE_STEP, "uniform", birds, machine, 0),
                   *settled = find(bench, CASE_STEP, "settled", birds, machine, 0);
        // The ratios to the baseline are set for vectors on a CPU, against the baseline on OpenCL where there
        // is one.
        const Case *baseline =
            find(bench, CASE_BASELINE, "uniform", birds, opencl_cpu ? opencl_cpu : machine, 0);
        if (machine == cpu || machine == opencl_cpu) {
            add_ratio(&list, machine, "uniform, times faster than the baseline", baseline, uniform, true,
                      machine->device.lanes == 16 ? 6 : 4);
            add_ratio(&list, machine, "settled, times faster than the baseline", baseline, settled, true,
                      3.5);
        }
        if (machine == opencl_cpu) {
            add_ratio(&list, machine, "uniform, time against the CPU backend", uniform,
                      find(bench, CASE_STEP, "uniform", birds, cpu, 0), false, 1.5);
            add_ratio(&list, machine, "settled, time against the CPU backend", settled,
                      find(bench, CASE_STEP, "settled", birds, cpu, 0), false, 1.5);
        }
        const Case *two = machine->device.compute_units == 2
                              ? uniform
                              : find(bench, CASE_STEP, "uniform", birds, machine, 2);
        add_ratio(&list, machine, "two threads, times faster than one",
                  find(bench, CASE_STEP, "uniform", birds, machine, 1), two, true, 1.7);
        add_ratio(&list, machine, "ten times the birds, time",
                  find(bench, CASE_STEP, "uniform", 10 * birds, machine, 0), uniform, false, 12);
        add_ratio(&list, machine, "collapsed, time against settled",
                  find(bench, CASE_STEP, "collapsed", birds, machine, 0), settled, false, 3);
        if (settled)
            add(&list, machine, "bytes a starling", (double)settled->profile.memory / birds, false, 200);
        const Case *png = find(bench, CASE_PNG, "drawing", birds, machine, 0),
                   *plain = png ? baseline_of(bench, png) : NULL;
        add_ratio(&list, machine, "PNG, times faster than stb's defaults", plain, png, true, 6);
        if (plain)
            add(&list, machine, "PNG, size against stb's defaults", (double)png->bytes / (double)plain->bytes,
                false, 1);
    }
    return list.count;
}
