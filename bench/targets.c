// The speed targets, each a ratio between cases of one run.
#include "bench.h"

#include <string.h>

// Finds a case that ran on the cell list, or returns NULL. With 0 threads, it is one that used the device's
// own number.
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
    return timed->kind == CASE_STEP || timed->kind == CASE_DRAW || timed->kind == CASE_FRAME
               ? find(bench, CASE_BASELINE, "uniform", timed->birds, timed->machine, 0)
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

static const Case *step_of(const Bench *bench, const Machine *machine, const char *workload) {
    return find(bench, CASE_STEP, workload, REFERENCE_BIRDS, machine, 0);
}

#define STARLING_BYTES 200
#define FASTER ", times faster than the baseline"

// Adds the targets of the two stand-ins for a GPU, each against its own baseline.
static void add_gpu_path_targets(const Bench *bench, const Machine *machine, List *list) {
    const Case *baseline = find(bench, CASE_BASELINE, "uniform", REFERENCE_BIRDS, machine, 0);
    bool in_lockstep = strstr(machine->device.platform, "rusticl") != NULL;
    add_ratio(list, machine, "uniform" FASTER, baseline, step_of(bench, machine, "uniform"), true,
              in_lockstep ? 1.15 : 1.35);
    add_ratio(list, machine, "settled-0" FASTER, baseline, step_of(bench, machine, "settled-0"), true,
              in_lockstep ? 0.62 : 0.9);
    if (in_lockstep)
        add_ratio(list, machine, "settled" FASTER, baseline, step_of(bench, machine, "settled"), true, 1.15);
}

// Adds the targets of vectors on a CPU, against the baseline on OpenCL if there is one.
static void add_vector_targets(const Bench *bench, const Machine *machine, const Machine *cpu,
                               const Case *baseline, List *list) {
    const Case *uniform = step_of(bench, machine, "uniform"), *settled = step_of(bench, machine, "settled");
    double share = (bench->lanes ? bench->lanes : machine->device.lanes) == 16 ? 1 : 0.75;
    add_ratio(list, machine, "uniform" FASTER, baseline, uniform, true, 8.1 * share);
    add_ratio(list, machine, "settled" FASTER, baseline, settled, true, 7.2 * share);
    add_ratio(list, machine, "drawing" FASTER, baseline,
              find(bench, CASE_DRAW, "drawing", REFERENCE_BIRDS, machine, 0), true, 9 * share);
    add_ratio(list, machine, "frame" FASTER, baseline,
              find(bench, CASE_FRAME, "frame", REFERENCE_BIRDS, machine, 0), true, 3.6 * share);
    add_ratio(list, machine, "wrapped, time against uniform", step_of(bench, machine, "wrapped"), uniform,
              false, 1.1);
    if (machine == cpu) return;
    add_ratio(list, machine, "uniform, time against the CPU backend", uniform, step_of(bench, cpu, "uniform"),
              false, 1.5);
    add_ratio(list, machine, "settled, time against the CPU backend", settled, step_of(bench, cpu, "settled"),
              false, 1.5);
}

static void add_common_targets(const Bench *bench, const Machine *machine, List *list) {
    const uint32_t birds = REFERENCE_BIRDS;
    const Case *uniform = step_of(bench, machine, "uniform"), *settled = step_of(bench, machine, "settled");
    const Case *two =
        threads_of(machine) == 2 ? uniform : find(bench, CASE_STEP, "uniform", birds, machine, 2);
    add_ratio(list, machine, "two threads, times faster than one",
              find(bench, CASE_STEP, "uniform", birds, machine, 1), two, true, 1.7);
    add_ratio(list, machine, "two runs at once, time against one",
              find(bench, CASE_TWO_RUNS, "two-runs", RUN_BIRDS, machine, 0),
              find(bench, CASE_ONE_RUN, "two-runs", RUN_BIRDS, machine, 0), false, 2.5);
    add_ratio(list, machine, "ten times the birds, time",
              find(bench, CASE_STEP, "uniform", 10 * birds, machine, 0), uniform, false, 12);
    add_ratio(list, machine, "collapsed, time against settled-0", step_of(bench, machine, "collapsed"),
              step_of(bench, machine, "settled-0"), false, 3);
    add_ratio(list, machine, "400 keyframes, time against 20",
              find(bench, CASE_MANY_KEYFRAMES, "keyframes", KEYED_BIRDS, machine, 0),
              find(bench, CASE_FEW_KEYFRAMES, "keyframes", KEYED_BIRDS, machine, 0), false, 2);
    const Case *edged = step_of(bench, machine, "edged"); // This is the default scene, as it stands.
    add_ratio(list, machine, "edged, time against settled", edged, settled, false, 1.25);
    if (edged)
        add(list, machine, "bytes a starling", (double)edged->profile.memory / birds, false, STARLING_BYTES);
    if (settled)
        add(list, machine, "bytes a starling, without sheets", (double)settled->profile.memory / birds, false,
            STARLING_BYTES);
    const Case *png = find(bench, CASE_PNG, "drawing", birds, machine, 0),
               *plain = png ? baseline_of(bench, png) : NULL;
    add_ratio(list, machine, "PNG, times faster than stb's defaults", plain, png, true, 20);
    if (plain)
        add(list, machine, "PNG, size against stb's defaults", (double)png->bytes / (double)plain->bytes,
            false, 1.25);
}

// Adds the target of `--workloads boids --rule examples/rules/boids.cl`.
static void add_rule_target(const Bench *bench, const Machine *machine, List *list) {
    bool singly = (bench->lanes ? bench->lanes : machine->device.lanes) == 1;
    for (const Case *c = bench->cases; c < bench->cases + bench->case_count; c++)
        if (strcmp(file_name(c->workload), "boids.cl") == 0 && c == step_of(bench, machine, c->workload))
            add_ratio(list, machine, "boids as a rule, time against the built-in", c,
                      step_of(bench, machine, "boids"), false, singly ? 1.15 : 2);
}

size_t list_targets(const Bench *bench, Target *targets, size_t capacity) {
    List list = {targets, 0, capacity};
    const Machine *cpu = NULL, *opencl_cpu = NULL, *end = bench->machines + bench->machine_count;
    for (const Machine *machine = bench->machines; machine < end; machine++) {
        if (!machine->opencl) cpu = machine;
        if (machine->opencl && machine->device.is_cpu &&
            machine->device.lanes > (opencl_cpu ? opencl_cpu->device.lanes : 1))
            opencl_cpu = machine;
    }
    for (const Machine *machine = bench->machines; machine < end; machine++) {
        if (machine->device.is_cpu && (bench->lanes ? bench->lanes : machine->device.lanes) == 1)
            add_gpu_path_targets(bench, machine, &list);
        else if (machine == cpu || machine == opencl_cpu)
            add_vector_targets(
                bench, machine, cpu,
                find(bench, CASE_BASELINE, "uniform", REFERENCE_BIRDS, opencl_cpu ? opencl_cpu : machine, 0),
                &list);
        add_common_targets(bench, machine, &list);
        add_rule_target(bench, machine, &list);
    }
    return list.count;
}
