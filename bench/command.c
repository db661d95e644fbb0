// sturnus bench: the choice of the cases to time.
#include "command.h"
#include "bench.h"

#include <stdlib.h>
#include <string.h>

#define SEARCHES "grid|all-pairs|both"
enum { SEARCH_GRID, SEARCH_ALL_PAIRS, SEARCH_BOTH };

typedef struct {
    uint32_t at[MAX_SIZES];
    size_t count;
} Sizes;

typedef struct {
    Arguments common;
    Words workloads, devices;
    Sizes sizes;
    bool json, targets;
    const char *plot;
} BenchArguments;

static sturnus_status read_sizes(const Option *option, const char *text, void *member, sturnus_error *error) {
    Sizes *sizes = member;
    Words words;
    TRY(read_words(option, text, &words, error));
    for (; sizes->count < words.count; sizes->count++)
        TRY(read_whole(option, words.at[sizes->count], &sizes->at[sizes->count], error));
    return STURNUS_OK;
}

#define RECORD BenchArguments
static const Option options[] = {
    {"workloads", 0, "LIST",
     "uniform, wrapped, settled, edged, settled-0, drawing, frame, collapsed, two-runs, keyframes (the "
     "default), or scenes",
     AS_WORDS(workloads)},
    {"birds", 'n', "LIST", "sizes, such as 10000,100000,1000000 (default 200000)",
     INTO(sizes, Sizes, read_sizes), .lowest = 1, .highest = STURNUS_MOST_BIRDS},
    {"devices", 0, "LIST", "cpu, and OpenCL devices by index or name (default: all)", AS_WORDS(devices)},
    {"rule", 0, "FILE.cl", "time a rule of your own, alone or beside the --workloads given",
     AS_TEXT(common.rule)},
    {"lanes", 0, "1|4|8|16", "birds a work-item; 1 times the GPU path on OpenCL devices",
     AS_WHOLE(common.lanes, 1, 16)},
    {"threads", 0, "N", "threads on a CPU, for both backends and the baseline (default: all)",
     AS_WHOLE(common.threads, 1, 1024)},
    {"search", 0, SEARCHES, "how neighbours are found (default grid)", AS_CHOICE(common.search)},
    {"targets", 0, NULL, "also time and print the project's own speed targets", AS_FLAG(targets)},
    {"json", 0, NULL, "print JSON, and not a table", AS_FLAG(json)},
    {"plot", 0, "FILE.svg", "also draw a chart", AS_TEXT(plot)},
    {"force", 0, NULL, "replace a chart that already exists", AS_FLAG(common.force)},
    {"quiet", 'q', NULL, "print only results and errors", AS_FLAG(common.quiet)},
    {0},
};

typedef struct {
    Words workloads;
    Sizes sizes;
    uint32_t lanes, search;
    bool with_targets; // If true, it also times what only the targets need.
    sturnus_options fastest;
} Plan;

static bool is_named(const Machine *machine, const char *word) {
    if (strcmp(word, machine->label) == 0) return true;
    if (strcasecmp(word, "pocl") == 0) word = "Portable Computing Language";
    return machine->opencl && strlen(word) > 2 && strcmp(word, "cpu") != 0 &&
           (strcasestr(machine->device.name, word) || strcasestr(machine->device.platform, word));
}

// An OpenCL driver can use fewer threads than it has, but not more.
static void limit_threads(Machine *machine, uint32_t threads) {
    if (!threads ||
        (machine->opencl && (!machine->device.is_cpu || threads >= machine->device.compute_units)))
        return;
    machine->threads = threads;
}

static sturnus_status choose_machines(const Words *wanted, uint32_t lanes, Bench *bench,
                                      sturnus_error *error) {
    sturnus_device devices[MAX_DEVICES];
    size_t count = sturnus_opencl_devices(devices, MAX_DEVICES - 1);
    if (count > MAX_DEVICES - 1) count = MAX_DEVICES - 1;
    sturnus_cpu_device(&devices[count]);
    bool found[MAX_WORDS] = {false};
    for (size_t i = 0; i <= count; i++) {
        Machine machine = {.label = "cpu", .opencl = i < count, .device = devices[i]};
        if (machine.opencl) snprintf(machine.label, sizeof machine.label, "%u", (unsigned)i);
        if (*machine.device.problem) continue;
        limit_threads(&machine, bench->threads);
        bench->has_gpu |= machine.device.is_gpu;
        bool chosen = !wanted->count && (machine.opencl || lanes != 1);
        for (size_t w = 0; w < wanted->count; w++)
            if (is_named(&machine, wanted->at[w])) chosen = found[w] = true;
        if (chosen) bench->machines[bench->machine_count++] = machine;
    }
    for (size_t w = 0; w < wanted->count; w++)
        if (!found[w])
            return BAD_INPUT(error, "there is no usable device '%s'; 'sturnus devices' lists them",
                             wanted->at[w]);
    return bench->machine_count ? STURNUS_OK
                                : BAD_INPUT(error, "--lanes 1 needs an OpenCL device, and there is none");
}

static sturnus_status make_plan(const BenchArguments *given, Plan *plan, sturnus_error *error) {
    *plan = (Plan){.workloads = given->workloads,
                   .sizes = given->sizes.count ? given->sizes : (Sizes){{REFERENCE_BIRDS}, 1},
                   .lanes = given->common.lanes,
                   .search = given->common.search,
                   .fastest.threads = given->common.threads};
    // Scripts read the targets from the JSON, so that always has them.
    plan->with_targets =
        (given->targets || given->json) && !given->sizes.count && !plan->lanes && plan->search == SEARCH_GRID;
    Words *workloads = &plan->workloads;
    const char *rule = given->common.rule;
    if (!workloads->count && !rule)
        TRY(read_words(options,
                       "uniform,wrapped,settled,edged,settled-0,drawing,frame,collapsed,two-runs,keyframes",
                       workloads, error));
    if (rule && (workloads->count == MAX_WORDS || !has_extension(rule, ".cl") ||
                 strlen(rule) >= sizeof workloads->at[0]))
        return BAD_INPUT(error, "--rule takes a short path that ends in .cl, beside at most %d workloads",
                         MAX_WORDS - 1);
    if (rule) snprintf(workloads->at[workloads->count++], sizeof workloads->at[0], "%s", rule);
    // A misspelt workload should not have to wait for the others.
    for (size_t i = 0; i < plan->workloads.count; i++) {
        Workload workload = {0};
        sturnus_status status = make_workload(
            plan->workloads.at[i], 1, &(sturnus_options){.backend = STURNUS_BACKEND_CPU}, &workload, error);
        free_workload(&workload);
        TRY(status);
    }
    return STURNUS_OK;
}

static void add_case(Bench *bench, const Plan *plan, const Workload *workload, Case timed) {
    if (bench->case_count == MAX_CASES) return;
    Case *added = &bench->cases[bench->case_count++];
    *added = timed;
    snprintf(added->workload, sizeof added->workload, "%s", workload->name);
    added->birds = (uint32_t)workload->birds.count;
    added->options.backend = timed.machine->opencl ? STURNUS_BACKEND_OPENCL : STURNUS_BACKEND_CPU;
    added->options.device = timed.machine->opencl ? timed.machine->label : NULL;
    added->options.lanes = plan->lanes;
    prepare_case(added, workload, &plan->fastest);
    for (const Case *first = bench->cases; added->kind != CASE_BASELINE && first <= added; first++) {
        if (first->kind == CASE_BASELINE || *first->problem || first->birds != added->birds ||
            strcmp(first->workload, added->workload) != 0)
            continue;
        added->agrees = first->hash == added->hash;
        break;
    }
}

static void add_workload(Bench *bench, const Plan *plan, const Workload *workload) {
    bool uniform = strcmp(workload->name, "uniform") == 0, drawing = strcmp(workload->name, "drawing") == 0;
    CaseKind kind = drawing ? CASE_DRAW : strcmp(workload->name, "frame") == 0 ? CASE_FRAME : CASE_STEP;
    bool keyed = strcmp(workload->name, "keyframes") == 0;
    bool for_scaling = plan->with_targets && workload->birds.count != REFERENCE_BIRDS;
    for (const Machine *machine = bench->machines; machine < bench->machines + bench->machine_count;
         machine++) {
        if (!machine->opencl && workload->ruled) continue;
        if (keyed || strcmp(workload->name, "two-runs") == 0) {
            if (machine->opencl) continue;
            add_case(bench, plan, workload,
                     (Case){.kind = keyed ? CASE_FEW_KEYFRAMES : CASE_ONE_RUN, .machine = machine});
            add_case(bench, plan, workload,
                     (Case){.kind = keyed ? CASE_MANY_KEYFRAMES : CASE_TWO_RUNS, .machine = machine});
            continue;
        }
        if (uniform && !for_scaling)
            add_case(bench, plan, workload, (Case){.kind = CASE_BASELINE, .machine = machine});
        if (kind != CASE_STEP || plan->search != SEARCH_ALL_PAIRS)
            add_case(bench, plan, workload, (Case){.kind = kind, .machine = machine});
        if (kind == CASE_STEP && plan->search != SEARCH_GRID)
            add_case(bench, plan, workload, (Case){.machine = machine, .options.all_pairs = true});
        if (machine->opencl) continue;
        for (uint32_t threads = 1;
             uniform && plan->with_targets && !for_scaling && threads <= 2 && threads < threads_of(machine);
             threads++)
            add_case(bench, plan, workload, (Case){.machine = machine, .options.threads = threads});
        if (drawing) add_case(bench, plan, workload, (Case){.kind = CASE_PLAIN_PNG, .machine = machine});
        if (drawing) add_case(bench, plan, workload, (Case){.kind = CASE_PNG, .machine = machine});
    }
}

// All workloads of one size are timed together, since the ratios compare across them.
static sturnus_status time_size(const Arguments *arguments, Bench *bench, const Plan *plan, uint32_t birds,
                                sturnus_error *error) {
    size_t first = bench->case_count;
    sturnus_status status = STURNUS_OK;
    Workload workload = {0};
    for (size_t i = 0; i < plan->workloads.count && status == STURNUS_OK; i++) {
        const char *name = plan->workloads.at[i];
        tell(arguments, "preparing %s", name);
        status = make_workload(name, birds, &plan->fastest, &workload, error);
        if (status == STURNUS_OK) add_workload(bench, plan, &workload);
        if (status != STURNUS_OK || !plan->with_targets || strcmp(name, "uniform") != 0) continue;
        status = make_workload(name, 10 * birds, &plan->fastest, &workload, error);
        if (status == STURNUS_OK) add_workload(bench, plan, &workload);
    }
    free_workload(&workload);
    Progress progress = begin_progress(arguments, "timing", 0);
    time_cases(bench, first, &progress);
    return status;
}

static sturnus_status run_bench(const BenchArguments *given, Bench *bench, sturnus_error *error) {
    Plan plan;
    TRY(make_plan(given, &plan, error));
    bench->lanes = plan.lanes;
    bench->threads = given->common.threads;
    TRY(choose_machines(&given->devices, plan.lanes, bench, error));
    if (plan.sizes.count * plan.workloads.count * bench->machine_count * 3 + 8 > MAX_CASES)
        return BAD_INPUT(error,
                         "that is too many cases for one run; choose fewer sizes, workloads or devices");
    for (size_t i = 0; i < plan.sizes.count; i++)
        TRY(time_size(&given->common, bench, &plan, plan.sizes.at[i], error));
    (given->json ? print_bench_json : print_bench_table)(bench, stdout);
    if (given->targets && !given->json) print_bench_targets(bench, stdout);
    return STURNUS_OK;
}

static sturnus_status bench_main(const void *record, sturnus_error *error) {
    const BenchArguments *given = record;
    sturnus_file *chart = NULL;
    const Output output = {"plot", .path = given->plot};
    TRY(check_distinct_files(&given->common, &output, 1, error));
    for (size_t i = 0; i < given->workloads.count; i++)
        TRY(check_distinct_files(&(Arguments){.operand = given->workloads.at[i]}, &output, 1, error));
    TRY(begin_output(&given->common, given->plot, &chart, error));
    Bench *bench = calloc(1, sizeof *bench);
    sturnus_status status = bench ? run_bench(given, bench, error) : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK && chart) status = print_bench_chart(bench, sturnus_file_stream(chart), error);
    status = end_output(&chart, status, error);
    for (size_t i = 0; bench && status == STURNUS_OK && i < bench->case_count; i++) {
        const Case *timed = &bench->cases[i];
        if (*timed->problem)
            status = FAILED(error, "%s did not run on device %s: %.800s", timed->workload,
                            timed->machine->label, timed->problem);
        else if (!timed->agrees)
            status = FAILED(error, "%s gave another result on device %s; please report this", timed->workload,
                            timed->machine->label);
    }
    free(bench);
    return status;
}

const Command bench_command = {
    .name = "bench",
    .summary = "Time every device against a textbook simulator",
    .options = options,
    .record_size = sizeof(BenchArguments),
    .examples = "  sturnus bench\n  sturnus bench --workloads uniform -n 1000,10000,100000 --search both "
                "--plot sweep.svg\n",
    .run = bench_main,
};
