// The benchmark: cases that are made, timed in turn, and reported.
#ifndef BENCH_BENCH_H
#define BENCH_BENCH_H
#include "app/app.h"
#include "baseline.h"

#define MOST_SAMPLES 64
#define MOST_CASES 256
#define MOST_DEVICES 17
#define MOST_SIZES MOST_WORDS
#define RUN_BIRDS 5000U         // of `two-runs`: so few that threads must meet often
#define REFERENCE_BIRDS 200000U // the size at which the targets are set

// Every machine starts a workload from the same birds.
typedef struct {
    char name[64];
    sturnus_scene *scene;
    sturnus_flock birds;
    bool settled, ruled;
} Workload;

// A workload that docs/performance.md lists, or a scene. `fastest` flies any warm-up. Whatever the workload
// held is replaced, but for settled birds, which are slow to make, and serve again if they can.
sturnus_status make_workload(const char *name, uint32_t birds, const sturnus_options *fastest,
                             Workload *workload, sturnus_error *error);
void free_workload(Workload *workload);

typedef struct {
    char label[16]; // "cpu", or an OpenCL device's index
    bool opencl;
    sturnus_device device;
} Machine;

// A frame is a step and a picture of the viewer's size. A run is many steps of a small flock, alone or beside
// another.
typedef enum {
    CASE_STEP,
    CASE_BASELINE,
    CASE_DRAW,
    CASE_PNG,
    CASE_PLAIN_PNG,
    CASE_FRAME,
    CASE_ONE_RUN,
    CASE_TWO_RUNS
} CaseKind;

typedef struct {
    CaseKind kind;
    char workload[64];
    uint32_t birds;
    const Machine *machine;
    sturnus_options options;

    // While it is being timed.
    sturnus_simulation *simulation, *twin;
    uint32_t steps; // in one sample: whole cycles of attention
    Baseline *baseline;
    uint8_t *pixels;
    double samples[MOST_SAMPLES]; // s
    uint32_t sample_count;

    char problem[sizeof(sturnus_error)]; // why it could not run; empty if it did
    double setup, median, low, high;     // s; low and high are the quartiles
    sturnus_profile profile;             // of a baseline, only the memory
    uint32_t lanes, threads;
    uint64_t hash;
    bool agrees;  // its hash with the first case's; a baseline's step with ours
    size_t bytes; // of a PNG
} Case;

typedef struct {
    Machine machines[MOST_DEVICES];
    size_t machine_count;
    bool has_gpu;
    uint32_t lanes; // as asked for, or 0
    Case cases[MOST_CASES];
    size_t case_count;
    double limit; // lane operations a second of the CPU backend's threads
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

// The targets that these cases bear on.
size_t list_targets(const Bench *bench, Target *targets, size_t capacity);
// The baseline that a case is compared with, or NULL.
const Case *baseline_of(const Bench *bench, const Case *timed);
void describe_path(const Case *timed, char *text, size_t size);

void print_bench_table(const Bench *bench, FILE *stream);
void print_bench_json(const Bench *bench, FILE *stream);
sturnus_status print_bench_chart(const Bench *bench, FILE *stream, sturnus_error *error);

#endif
