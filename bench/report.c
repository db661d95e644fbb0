// The benchmark's results as a table, as JSON, and as a chart.
#include "app/json.h"
#include "bench.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define MAX_TARGETS 128
// The additions, multiplications and comparisons for one candidate of the boids model.
#define BOIDS_OPERATIONS 23

void describe_path(const Case *timed, char *text, size_t size) {
    if (timed->kind == CASE_BASELINE || timed->kind == CASE_PNG || timed->kind == CASE_PLAIN_PNG) {
        snprintf(text, size, "%s",
                 timed->kind == CASE_BASELINE ? "baseline"
                 : timed->kind == CASE_PNG    ? "PNG"
                                              : "stb's PNG");
        return;
    }
    if (keyframes_of(timed)) {
        snprintf(text, size, "%d keyframes", keyframes_of(timed));
        return;
    }
    int used = snprintf(text, size, "%u lane%s", timed->lanes, timed->lanes == 1 ? "" : "s");
    if (timed->options.threads)
        used += snprintf(text + used, size - (size_t)used, ", %u thr", timed->threads);
    if (timed->kind == CASE_TWO_RUNS) used += snprintf(text + used, size - (size_t)used, ", two");
    if (timed->options.all_pairs) snprintf(text + used, size - (size_t)used, ", pairs");
}

static bool is_met(const Target *target) {
    return target->at_least ? target->value >= target->bound : target->value <= target->bound;
}
static double stage_share(const Case *timed, double stage) {
    return stage / (timed->profile.binning + timed->profile.forces + timed->profile.integration);
}

// Returns the force pass's arithmetic rate as a fraction of the peak. It is 0 for any case but the CPU
// backend's uniform.
static double share_of_limit(const Bench *bench, const Case *c) {
    if (c->kind != CASE_STEP || c->machine->opencl || c->options.threads || c->options.all_pairs ||
        *c->problem || strcmp(c->workload, "uniform") != 0)
        return 0;
    return c->profile.candidates * c->birds * BOIDS_OPERATIONS /
           (c->median * stage_share(c, c->profile.forces)) / bench->limit;
}

static void print_row(const Bench *bench, const Case *c, FILE *stream) {
    char path[48], stages[32] = "", search[32] = "", memory[16] = "", ratio[16] = "", rate[16] = "";
    describe_path(c, path, sizeof path);
    fprintf(stream, "%-10s %8u %-3s %-15s ", c->workload, c->birds, c->machine->label, path);
    if (*c->problem) {
        fprintf(stream, "did not run: %s\n", c->problem);
        return;
    }
    const sturnus_profile *profile = &c->profile;
    const Case *baseline = baseline_of(bench, c);
    if (c->kind == CASE_STEP) {
        snprintf(stages, sizeof stages, "%.0f/%.0f/%.0f", 100 * stage_share(c, profile->binning),
                 100 * stage_share(c, profile->forces), 100 * stage_share(c, profile->integration));
        snprintf(search, sizeof search, "%.0f/%.1f", profile->candidates, profile->neighbours);
    }
    if (profile->memory) snprintf(rate, sizeof rate, "%.2f", c->birds / c->median / 1e6);
    if (profile->memory || c->bytes)
        snprintf(memory, sizeof memory, "%.1f", (double)(profile->memory + c->bytes) / 1e6);
    if (baseline) snprintf(ratio, sizeof ratio, "%.1fx", baseline->median / c->median);
    const char *check = c->kind == CASE_PNG || c->kind == CASE_PLAIN_PNG ? ""
                        : !c->agrees                                     ? "DIFFERS"
                        : c->kind == CASE_BASELINE                       ? "same step"
                                                                         : "same hash";
    fprintf(stream, "%8.2f %6.2f %7s %9s %10s %7s %6s %6.2f  %s\n", 1e3 * c->median, 1e3 * (c->high - c->low),
            rate, stages, search, memory, ratio, c->setup, check);
}

void print_bench_table(const Bench *bench, FILE *stream) {
    fprintf(stream, "Sturnus %s\n", sturnus_version());
    for (const Machine *m = bench->machines; m < bench->machines + bench->machine_count; m++) {
        fprintf(stream, "%-3s %s; %s %s; %s, %u compute unit%s", m->label, m->device.name, m->device.platform,
                m->device.driver, m->device.is_gpu ? "GPU" : "not a GPU", m->device.compute_units,
                m->device.compute_units == 1 ? "" : "s");
        if (m->threads) fprintf(stream, "; asked for %u thread%s", m->threads, m->threads == 1 ? "" : "s");
        fputc('\n', stream);
    }
    char advice[2048];
    bool unreached = sturnus_unreached_gpus(advice, sizeof advice);
    if (unreached) fprintf(stream, "%s\n", advice);
    if (!bench->has_gpu)
        fprintf(stream, "There is no GPU %s: every figure below is a CPU's.\n",
                unreached ? "in reach" : "here");
    fprintf(stream, "\n%-10s %8s %-3s %-15s %8s %6s %7s %9s %10s %7s %6s %6s  %s\n", "workload", "birds",
            "on", "path", "ms", "spread", "Mbird/s", "bin/f/int", "cand/neigh", "MB", "ratio", "set-up",
            "check");
    for (size_t i = 0; i < bench->case_count; i++) print_row(bench, &bench->cases[i], stream);
    fputs(
        "\nms: the median step, over whole cycles of the neighbour list, or frame; spread: between its "
        "quartiles; "
        "Mbird/s: million "
        "bird-steps a second;\n"
        "bin/f/int: per cent in binning, forces, integration; cand/neigh: candidates and neighbours a bird;\n"
        "ratio: times faster than the baseline on the same device; set-up: seconds to compile and warm up.\n",
        stream);
    for (const Case *c = bench->cases; c < bench->cases + bench->case_count; c++)
        if (share_of_limit(bench, c) > 0)
            fprintf(stream,
                    "At %u birds the CPU backend's uniform force pass runs at %.0f%% of the measured limit "
                    "of %.0f G operations a second.\n",
                    c->birds, 100 * share_of_limit(bench, c), bench->limit / 1e9);
}

void print_bench_targets(const Bench *bench, FILE *stream) {
    Target targets[MAX_TARGETS];
    size_t count = list_targets(bench, targets, MAX_TARGETS);
    fprintf(stream,
            count ? "\nTargets at %u birds\n"
                  : "\nNo target applies to these cases; the targets are set at %u birds.\n",
            REFERENCE_BIRDS);
    for (const Target *t = targets; t < targets + count; t++)
        fprintf(stream, "%-52s %7.2f  %s %-4g %s\n", t->what, t->value, t->at_least ? "at least" : "at most ",
                t->bound, is_met(t) ? "met" : "MISSED");
}

static void print_case_json(const Bench *bench, const Case *c, Json *json) {
    static const char *const kinds[] = {"step",  "baseline", "draw",     "png",           "stb_png",
                                        "frame", "one_run",  "two_runs", "few_keyframes", "many_keyframes"};
    const Case *baseline = baseline_of(bench, c);
    char hash[20];
    json_open(json, NULL, '{');
    json_text(json, "workload", c->workload);
    json_text(json, "kind", kinds[c->kind]);
    json_text(json, "device", c->machine->label);
    json_number(json, "birds", c->birds);
    json_text(json, "search", c->options.all_pairs ? "all-pairs" : "grid");
    if (*c->problem) {
        json_text(json, "problem", c->problem);
        json_close(json, '}');
        return;
    }
    json_number(json, "lanes", c->lanes);
    json_number(json, "compute_units", c->threads);
    json_number(json, "median_ms", 1e3 * c->median);
    json_number(json, "spread_ms", 1e3 * (c->high - c->low));
    json_number(json, "samples", c->sample_count);
    json_number(json, "setup_seconds", c->setup);
    if (baseline) json_number(json, "times_faster_than_baseline", baseline->median / c->median);
    if (c->bytes) json_number(json, "png_bytes", (double)c->bytes);
    if (c->profile.memory) {
        json_number(json, "bird_steps_per_second", c->birds / c->median);
        json_number(json, "memory_bytes", (double)c->profile.memory);
    }
    if (c->kind == CASE_STEP) {
        json_number(json, "binning_share", stage_share(c, c->profile.binning));
        json_number(json, "forces_share", stage_share(c, c->profile.forces));
        json_number(json, "integration_share", stage_share(c, c->profile.integration));
        json_number(json, "candidates_per_bird", c->profile.candidates);
        json_number(json, "neighbours_per_bird", c->profile.neighbours);
    }
    if (share_of_limit(bench, c) > 0)
        json_number(json, "share_of_arithmetic_limit", share_of_limit(bench, c));
    snprintf(hash, sizeof hash, "%016" PRIx64, c->hash);
    if (c->kind != CASE_BASELINE) json_text(json, "hash", hash);
    json_truth(json, "agrees", c->agrees);
    json_close(json, '}');
}

void print_bench_json(const Bench *bench, FILE *stream) {
    Json json = {.stream = stream};
    json_open(&json, NULL, '{');
    json_text(&json, "version", sturnus_version());
    json_truth(&json, "has_gpu", bench->has_gpu);
    json_open(&json, "devices", '[');
    for (const Machine *m = bench->machines; m < bench->machines + bench->machine_count; m++) {
        json_open(&json, NULL, '{');
        json_text(&json, "device", m->label);
        json_text(&json, "name", m->device.name);
        json_text(&json, "platform", m->device.platform);
        json_text(&json, "driver", m->device.driver);
        json_truth(&json, "is_gpu", m->device.is_gpu);
        json_close(&json, '}');
    }
    json_close(&json, ']');
    json_open(&json, "results", '[');
    for (size_t i = 0; i < bench->case_count; i++) print_case_json(bench, &bench->cases[i], &json);
    json_close(&json, ']');
    json_open(&json, "targets", '[');
    Target targets[MAX_TARGETS];
    for (size_t i = 0, count = list_targets(bench, targets, MAX_TARGETS); i < count; i++) {
        json_open(&json, NULL, '{');
        json_text(&json, "target", targets[i].what);
        json_number(&json, "value", targets[i].value);
        json_number(&json, targets[i].at_least ? "at_least" : "at_most", targets[i].bound);
        json_truth(&json, "met", is_met(&targets[i]));
        json_close(&json, '}');
    }
    json_close(&json, ']');
    json_close(&json, '}');
}

static bool is_charted(const Case *c) {
    return c->kind == CASE_STEP || c->kind == CASE_BASELINE || c->kind == CASE_DRAW || c->kind == CASE_FRAME;
}

// The chart has one series for each workload, device and path. It has lines if some have three sizes or more,
// and otherwise bars at the first size. A case that did not run is named at the end, and has no point.
sturnus_status print_bench_chart(const Bench *bench, FILE *stream, sturnus_error *error) {
    struct {
        char name[160];
        double birds[MAX_SIZES], ms[MAX_SIZES];
    } *data = calloc(MAX_CASES, sizeof *data);
    if (!data) return OUT_OF_MEMORY(error);
    Series series[MAX_CASES];
    size_t count = 0, longest = 0;
    for (const Case *c = bench->cases; c < bench->cases + bench->case_count; c++) {
        char path[48], name[160];
        if (*c->problem || !is_charted(c)) continue;
        describe_path(c, path, sizeof path);
        snprintf(name, sizeof name, "%s, %s%s, %s", c->workload,
                 c->machine->opencl ? c->machine->device.is_gpu ? "GPU " : "OpenCL (no GPU) " : "",
                 c->machine->label, path);
        size_t i = 0;
        while (i < count && strcmp(data[i].name, name) != 0) i++;
        if (i == count)
            series[count++] = (Series){.name = memcpy(data[i].name, name, sizeof name),
                                       .x = data[i].birds,
                                       .y = data[i].ms,
                                       .muted = c->kind == CASE_BASELINE};
        if (series[i].count == MAX_SIZES) continue;
        data[i].birds[series[i].count] = c->birds;
        data[i].ms[series[i].count++] = 1e3 * c->median;
        if (series[i].count > longest) longest = series[i].count;
    }
    for (const Case *c = bench->cases; c < bench->cases + bench->case_count; c++) {
        if (!*c->problem || !is_charted(c)) continue;
        snprintf(data[count].name, sizeof data->name, "%s%s, %s, %u: did not run", c->workload,
                 c->kind == CASE_BASELINE ? " baseline" : "", c->machine->label, c->birds);
        series[count] = (Series){.name = data[count].name, .muted = true};
        count++;
    }
    char title[320];
    const char *hardware = bench->machines[bench->has_gpu ? 0 : bench->machine_count - 1].device.name;
    if (longest >= 3) {
        print_line_charts(stream, &(Chart){hardware, "birds", "ms a step", true, series, count, NULL}, 1);
    } else {
        snprintf(title, sizeof title, "%u birds on %s", bench->cases[0].birds, hardware);
        print_bar_chart(stream, &(Chart){title, "ms a step, or a frame (shorter is better)", "", false,
                                         series, count, NULL});
    }
    free(data);
    return STURNUS_OK;
}
