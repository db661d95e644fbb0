// The benchmark: cases that are made, timed in turn, and reported.
#ifndef BENCH_BENCH_H
#define BENCH_BENCH_H
#include "app/app.h"
#include "baseline.h"

#define MAX_SAMPLES 64
#define MAX_CASES 256
#define MAX_DEVICES 17
#define MAX_SIZES MAX_WORDS
#define RUN_BIRDS 5000U   // The birds of `two-runs`. They are so few that threads synchronise often.
#define KEYED_BIRDS 1000U // The birds of `keyframes`. They are so few that the keyframes' cost shows.
#define FEW_KEYFRAMES 20
#define MANY_KEYFRAMES 400
#define REFERENCE_BIRDS 200000U // The targets are set at this size.

// A workload is a scene and its initial birds, which are the same on every device.
typedef struct {
    char name[64];
    sturnus_scene *scene;
    sturnus_flock birds;
    bool settled, ruled;
} Workload;

// Makes a named workload, or one from a scene; docs/performance.md describes the main ones. `fastest` flies
// any warm-up. It replaces what the workload held, but reuses settled birds, which are slow to make.
sturnus_status make_workload(const char *name, uint32_t birds, const sturnus_options *fastest,
                             Workload *workload, sturnus_error *error);
void free_workload(Workload *workload);

typedef struct {
    char label[16]; // This is "cpu", or an OpenCL device's index.
    bool opencl;
    sturnus_device device;
    uint32_t threads; // The threads that were asked for, or 0 if it uses all its compute units.
} Machine;

static inline uint32_t threads_of(const Machine *machine) {
    return machine->threads ? machine->threads : machine->device.compute_units;
}

// A frame is a step and a picture of the viewer's size. A run is many steps of a small flock, alone or beside
// another. With keyframes, it is timed whole, from the reading of its scene.
typedef enum {
    CASE_STEP,
    CASE_BASELINE,
    CASE_DRAW,
    CASE_PNG,
    CASE_PLAIN_PNG,
    CASE_FRAME,
    CASE_ONE_RUN,
    CASE_TWO_RUNS,
    CASE_FEW_KEYFRAMES,
    CASE_MANY_KEYFRAMES
} CaseKind;

typedef struct {
    CaseKind kind;
    char workload[64];
    uint32_t birds;
    const Machine *machine;
    sturnus_options options;

    // These exist only while it is being timed.
    sturnus_simulation *simulation, *twin;
    uint32_t steps; // The steps in one sample, which cover whole cycles of the neighbour list.
    Baseline *baseline;
    uint8_t *pixels;
    char *scene_text;
    double samples[MAX_SAMPLES]; // In s.
    uint32_t sample_count;

    char problem[sizeof(sturnus_error)]; // Why it could not run. It is empty if it ran.
    double setup, median, low, high;     // In s. `low` and `high` are the quartiles.
    sturnus_profile profile;             // For a baseline, only the memory is filled in.
    uint32_t lanes, threads;
    uint64_t hash;
    bool agrees;  // If true, its result equals the first case's.
    size_t bytes; // The size of a PNG.
} Case;

static inline int keyframes_of(const Case *timed) {
    return timed->kind == CASE_FEW_KEYFRAMES    ? FEW_KEYFRAMES
           : timed->kind == CASE_MANY_KEYFRAMES ? MANY_KEYFRAMES
                                                : 0;
}

typedef struct {
    Machine machines[MAX_DEVICES];
    size_t machine_count;
    bool has_gpu;
    uint32_t lanes, threads; // What was asked for, or 0.
    Case cases[MAX_CASES];
    size_t case_count;
    double limit; // The peak lane operations a second of the CPU backend's threads.
} Bench;

// Sets a case up, warms it, and takes its hash. A failure is kept in case->problem.
void prepare_case(Case *timed, const Workload *workload, const sturnus_options *fastest);
// Times the cases in turns, so that a machine whose speed drifts treats them all alike; then releases them.
// Each turn also tries to raise the bench's limit.
void time_cases(Bench *bench, size_t first, Progress *progress);

typedef struct {
    char what[96];
    double value, bound;
    bool at_least;
} Target;

// Lists the targets that these cases measure.
size_t list_targets(const Bench *bench, Target *targets, size_t capacity);
// Returns the baseline that a case is compared with, or NULL.
const Case *baseline_of(const Bench *bench, const Case *timed);
void describe_path(const Case *timed, char *text, size_t size);

void print_bench_table(const Bench *bench, FILE *stream);
void print_bench_targets(const Bench *bench, FILE *stream);
void print_bench_json(const Bench *bench, FILE *stream);
sturnus_status print_bench_chart(const Bench *bench, FILE *stream, sturnus_error *error);

#endif
