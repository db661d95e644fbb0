// The timing of the cases.
#include "bench.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define WARM_STEPS 3
#define RUN_STEPS 100
#define RUN_SECONDS 4.0 // The time that those steps of starlings cover.
#define TURNS 5
#define SAMPLES_PER_TURN 4
#define SECONDS_PER_TURN 0.4 // A slow case takes fewer samples, but at least one.
#define SAME_VELOCITY 1e-3   // In m/s.
// A pair right on a radius may fall on either side of it under the driver's rounding.
#define MAX_OUTLIERS 1e-4

static const sturnus_picture frame = {.width = 1920, .height = 1080}, window = {.width = 1280, .height = 720};

static sturnus_status encode_png(Case *timed, sturnus_error *error) {
    char *bytes = NULL;
    FILE *stream = open_memory(&bytes, &timed->bytes);
    if (!stream) return OUT_OF_MEMORY(error);
    sturnus_status status = sturnus_print_png(&frame, timed->pixels, stream, error);
    if (!close_memory(stream, &bytes, &timed->bytes)) status = OUT_OF_MEMORY(error);
    free(bytes);
    return status;
}

static void run_twin(void *timed) { sturnus_step(((Case *)timed)->twin, RUN_STEPS, NULL); }

// Each simulation has threads of its own, as two programs would.
static sturnus_status run_two(Case *timed, sturnus_error *error) {
    Thread *other = start_thread(run_twin, timed);
    if (!other) return OUT_OF_MEMORY(error);
    sturnus_status status = sturnus_step(timed->simulation, RUN_STEPS, error);
    join_thread(other);
    return status;
}

static sturnus_status show_frames(Case *timed, sturnus_error *error) {
    for (uint32_t step = 0; step < timed->steps; step++) {
        TRY(sturnus_step(timed->simulation, 1, error));
        TRY(sturnus_draw(timed->simulation, &window, timed->pixels, error));
    }
    return STURNUS_OK;
}

// Reads a scene, flies it and hashes it, as `sturnus run --hash` does.
static sturnus_status run_whole(Case *timed, sturnus_error *error) {
    sturnus_scene *scene = NULL;
    sturnus_simulation *simulation = NULL;
    sturnus_options options = timed->options;
    options.threads = timed->machine->threads;
    TRY(sturnus_scene_parse(timed->scene_text, strlen(timed->scene_text), timed->workload, &scene, error));
    sturnus_status status = sturnus_create(scene, &options, NULL, &simulation, error);
    if (status == STURNUS_OK) status = sturnus_step(simulation, RUN_STEPS, error);
    if (status == STURNUS_OK) status = sturnus_hash(simulation, &timed->hash, error);
    sturnus_destroy(simulation);
    sturnus_scene_free(scene);
    return status;
}

// Does the case's work once, and waits for it.
static sturnus_status work(Case *timed, sturnus_error *error) {
    switch (timed->kind) {
    case CASE_BASELINE:
        return baseline_step(timed->baseline, error);
    case CASE_DRAW:
        return sturnus_draw(timed->simulation, &frame, timed->pixels, error);
    case CASE_PNG:
        return encode_png(timed, error);
    case CASE_PLAIN_PNG:
        timed->bytes = baseline_png_size(timed->pixels, frame.width, frame.height);
        return timed->bytes ? STURNUS_OK : OUT_OF_MEMORY(error);
    case CASE_FRAME:
        return show_frames(timed, error);
    case CASE_TWO_RUNS:
        return run_two(timed, error);
    case CASE_FEW_KEYFRAMES:
    case CASE_MANY_KEYFRAMES:
        return run_whole(timed, error);
    default:
        TRY(sturnus_step(timed->simulation, timed->steps, error));
        return sturnus_wait(timed->simulation, error);
    }
}

// Compares the baseline's first step with ours.
static sturnus_status check_baseline(Case *timed, const Workload *workload, const sturnus_options *fastest,
                                     sturnus_error *error) {
    sturnus_simulation *simulation = NULL;
    sturnus_flock ours = {0};
    sturnus_bird *theirs = calloc(timed->birds, sizeof *theirs);
    sturnus_status status = theirs ? baseline_read(timed->baseline, theirs, error) : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK)
        status = sturnus_create(workload->scene, fastest, &workload->birds, &simulation, error);
    if (status == STURNUS_OK) status = sturnus_step(simulation, 1, error);
    if (status == STURNUS_OK) status = sturnus_read_birds(simulation, &ours, error);
    size_t outliers = 0;
    for (size_t id = 0; status == STURNUS_OK && id < ours.count; id++) {
        double gap = 0;
        for (int axis = 0; axis < 3; axis++)
            gap += fabsf(ours.birds[id].velocity[axis] - theirs[id].velocity[axis]) +
                   fabsf(ours.birds[id].position[axis] - theirs[id].position[axis]);
        outliers += !(gap < SAME_VELOCITY);
    }
    timed->agrees = (double)outliers <= MAX_OUTLIERS * timed->birds;
    free(theirs);
    sturnus_flock_free(&ours);
    sturnus_destroy(simulation);
    return status;
}

static sturnus_status prepare_baseline(Case *timed, const Workload *workload, const sturnus_options *fastest,
                                       sturnus_error *error) {
    double began = seconds_now();
    TRY(baseline_create(workload->scene, &workload->birds,
                        timed->machine->opencl ? &timed->machine->device : NULL, timed->machine->threads,
                        &timed->baseline, error));
    TRY(work(timed, error));
    timed->setup = seconds_now() - began;
    timed->lanes = 1;
    timed->profile.memory = baseline_memory(timed->baseline);
    return check_baseline(timed, workload, fastest, error);
}

// Writes the workload's scene with keyframes. They move the camera and change a key at every step, but leave
// the flight alone, so that any number of them gives the same hash.
static sturnus_status prepare_keyframes(Case *timed, const Workload *workload, sturnus_error *error) {
    size_t size = 0;
    FILE *stream = open_memory(&timed->scene_text, &size);
    if (!stream) return OUT_OF_MEMORY(error);
    sturnus_scene_print(workload->scene, stream);
    for (int i = 1; i <= keyframes_of(timed); i++)
        fprintf(stream, "[keyframe.k%d]\ntime = %g\nazimuth = %d\nlook.ink = %g\n", i,
                RUN_SECONDS * i / keyframes_of(timed), i, 1 + 0.01 * i);
    if (!close_memory(stream, &timed->scene_text, &size)) return OUT_OF_MEMORY(error);
    double began = seconds_now();
    TRY(run_whole(timed, error));
    timed->setup = seconds_now() - began;
    return STURNUS_OK;
}

static sturnus_status prepare_picture(Case *timed, sturnus_error *error) {
    size_t count = (size_t)frame.width * frame.height;
    timed->pixels = malloc(4 * count);
    if (!timed->pixels) return OUT_OF_MEMORY(error);
    TRY(sturnus_draw(timed->simulation, &frame, timed->pixels, error));
    timed->hash = hash_with(timed->hash, timed->pixels, 4 * count);
    for (size_t i = 0; timed->kind == CASE_PLAIN_PNG && i < count; i++)
        memmove(timed->pixels + 3 * i, timed->pixels + 4 * i, 3);
    return STURNUS_OK;
}

// Profiles one cycle of the neighbour list. The times are sums over it, and the candidates are those of its
// search.
static sturnus_status profile_cycle(Case *timed, sturnus_error *error) {
    for (uint32_t step = 0; step < timed->steps; step++) {
        sturnus_profile sums = timed->profile, *profile = &timed->profile;
        TRY(sturnus_profile_step(timed->simulation, profile, error));
        profile->binning += sums.binning;
        profile->forces += sums.forces;
        profile->integration += sums.integration;
    }
    return STURNUS_OK;
}

static sturnus_status prepare_simulation(Case *timed, const Workload *workload, sturnus_error *error) {
    double began = seconds_now();
    sturnus_options options = timed->options;
    if (!options.threads) options.threads = timed->machine->threads;
    TRY(sturnus_create(workload->scene, &options, &workload->birds, &timed->simulation, error));
    sturnus_device device = sturnus_describe(timed->simulation).device;
    timed->lanes = device.lanes;
    timed->threads = device.compute_units;
    TRY(sturnus_step(timed->simulation, 1, error));
    TRY(sturnus_wait(timed->simulation, error));
    timed->setup = seconds_now() - began;
    // A rate counts all the birds, so they must all be in the air.
    TRY(sturnus_step(timed->simulation, sturnus_steps_until(timed->simulation, last_arrival(workload->scene)),
                     error));
    TRY(sturnus_step(timed->simulation, WARM_STEPS - 1, error));
    if (timed->kind == CASE_STEP || timed->kind == CASE_FRAME)
        timed->steps = steps_per_cycle(workload->scene);
    if (timed->kind == CASE_ONE_RUN || timed->kind == CASE_TWO_RUNS) {
        timed->steps = RUN_STEPS;
        if (timed->kind == CASE_TWO_RUNS) TRY(sturnus_copy(timed->simulation, &options, &timed->twin, error));
        return sturnus_hash(timed->simulation, &timed->hash, error);
    }
    if (timed->kind != CASE_STEP) {
        began = seconds_now();
        TRY(prepare_picture(timed, error));
        timed->setup = seconds_now() - began;
        return STURNUS_OK;
    }
    TRY(profile_cycle(timed, error));
    return sturnus_hash(timed->simulation, &timed->hash, error);
}

static void keep_problem(Case *timed, sturnus_status status, const sturnus_error *error) {
    if (status != STURNUS_OK) snprintf(timed->problem, sizeof timed->problem, "%s", error->message);
}

void prepare_case(Case *timed, const Workload *workload, const sturnus_options *fastest) {
    sturnus_error error;
    timed->steps = 1;
    // A case that fails to start is reported with what it asked for.
    timed->lanes = timed->options.lanes ? timed->options.lanes : timed->machine->device.lanes;
    timed->threads = timed->options.threads ? timed->options.threads : threads_of(timed->machine);
    keep_problem(timed,
                 timed->kind == CASE_BASELINE ? prepare_baseline(timed, workload, fastest, &error)
                 : keyframes_of(timed)        ? prepare_keyframes(timed, workload, &error)
                                              : prepare_simulation(timed, workload, &error),
                 &error);
}

// The first run of a turn refills the caches, and is not counted unless it is too long for that to matter.
static sturnus_status take_turn(Case *timed, sturnus_error *error) {
    double turn_began = seconds_now();
    for (int run = 0; run <= SAMPLES_PER_TURN; run++) {
        double began = seconds_now();
        TRY(work(timed, error));
        double ended = seconds_now();
        bool last = ended - turn_began > SECONDS_PER_TURN;
        if (run > 0 || last) timed->samples[timed->sample_count++] = (ended - began) / timed->steps;
        if (last) break;
    }
    return STURNUS_OK;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void conclude(Case *timed) {
    uint32_t count = timed->sample_count;
    qsort(timed->samples, count, sizeof *timed->samples, ascending);
    if (count) {
        timed->median = (timed->samples[(count - 1) / 2] + timed->samples[count / 2]) / 2;
        timed->low = timed->samples[count / 4];
        timed->high = timed->samples[count - 1 - count / 4];
    }
    sturnus_destroy(timed->simulation);
    sturnus_destroy(timed->twin);
    baseline_destroy(timed->baseline);
    free(timed->pixels);
    free(timed->scene_text);
    timed->simulation = timed->twin = NULL;
    timed->baseline = NULL;
    timed->pixels = NULL;
    timed->scene_text = NULL;
}

void time_cases(Bench *bench, size_t first, Progress *progress) {
    Case *cases = bench->cases + first;
    size_t count = bench->case_count - first;
    sturnus_device cpu;
    sturnus_cpu_device(&cpu);
    if (bench->threads && bench->threads < cpu.compute_units) cpu.compute_units = bench->threads;
    uint32_t lanes = bench->lanes > 1 && bench->lanes < cpu.lanes ? bench->lanes : cpu.lanes;
    progress->total = (uint32_t)(TURNS * count);
    for (uint32_t turn = 0; turn < progress->total; turn++) {
        Case *timed = &cases[turn % count];
        sturnus_error error;
        if (!*timed->problem) keep_problem(timed, take_turn(timed, &error), &error);
        bench->limit = fmax(bench->limit, cpu.compute_units * arithmetic_limit(lanes));
        show_progress(progress, turn + 1);
    }
    end_progress(progress);
    for (size_t i = 0; i < count; i++) conclude(&cases[i]);
}
