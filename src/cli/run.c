// sturnus run: steps without pictures.
#include "cli/stats.h"

#include <inttypes.h>

#define DEFAULT_STEPS 100

static const Option options[] = {
    {"steps", 0, "N", "steps to take; may be 0 (default 100)"},
    {"save-birds", 0, "FILE", "write the birds at the end as CSV; - is standard output"},
    {"stats", 0, "FILE.csv", "write measurements of the flock, from the start on"},
    {"plot", 0, "FILE.svg", "chart measurements against time"},
    {"columns", 0, "LIST", "those to chart (default polarisation,nearest_distance,diameter)"},
    {"every", 0, "N", "measure only every N steps, and at the end"},
    {"hash", 0, NULL, "print a hash of every bird's whole state"},
    {"force", 0, NULL, "replace files that already exist"},
    {NULL, 0, NULL, NULL},
};

static sturnus_status take_steps(const Arguments *arguments, sturnus_simulation *simulation, uint32_t steps,
                                 uint32_t every, Stats *stats, sturnus_error *error) {
    Progress progress = begin_progress(arguments, "steps", steps);
    sturnus_status status = add_stats(stats, simulation, error);
    for (uint32_t step = 1; step <= steps && status == STURNUS_OK; step++) {
        status = sturnus_step(simulation, 1, error);
        if (status == STURNUS_OK && (step % every == 0 || step == steps))
            status = add_stats(stats, simulation, error);
        show_progress(&progress, step);
    }
    end_progress(&progress);
    TRY(status);
    TRY(sturnus_wait(simulation, error));
    if (steps) tell(arguments, "%u steps in %.2f s", steps, seconds_now() - progress.began);
    return STURNUS_OK;
}

static sturnus_status save_birds(sturnus_simulation *simulation, sturnus_file **file, sturnus_error *error) {
    sturnus_flock flock;
    TRY(sturnus_read_birds(simulation, &flock, error));
    sturnus_flock_print_csv(&flock, sturnus_file_stream(*file));
    sturnus_flock_free(&flock);
    sturnus_status status = sturnus_file_commit(*file, error);
    *file = NULL;
    return status;
}

static sturnus_status run(const Arguments *arguments, sturnus_error *error) {
    uint32_t steps = DEFAULT_STEPS, every = 1;
    Stats stats;
    const char *birds_path = option_text(arguments, "save-birds");
    sturnus_file *birds = NULL;
    sturnus_simulation *simulation = NULL;
    uint64_t hash = 0;
    TRY(option_whole(arguments, "steps", 0, UINT32_MAX - 1, &steps, error));
    TRY(option_whole(arguments, "every", 1, UINT32_MAX, &every, error));
    if (birds_path)
        TRY(sturnus_file_begin(birds_path, option_text(arguments, "force") != NULL, &birds, error));

    sturnus_status status = begin_stats(arguments, &stats, error);
    if (status == STURNUS_OK) status = start_simulation(arguments, NULL, &simulation, error);
    if (status == STURNUS_OK) status = take_steps(arguments, simulation, steps, every, &stats, error);
    status = end_stats(&stats, status, error);
    if (status == STURNUS_OK && birds) status = save_birds(simulation, &birds, error);
    if (status == STURNUS_OK && option_text(arguments, "hash")) {
        status = sturnus_hash(simulation, &hash, error);
        if (status == STURNUS_OK) printf("%016" PRIx64 "\n", hash);
    }
    sturnus_file_abandon(birds);
    sturnus_destroy(simulation);
    return status;
}

const Command run_command = {
    .name = "run",
    .operand = "[SCENE]",
    .summary = "Simulate without pictures, and save or hash the birds",
    .options = options,
    .simulates = true,
    .examples = "  sturnus run -n 20000 --steps 500 --hash\n  sturnus run boids --init start.csv --steps 100 "
                "--save-birds end.csv\n",
    .run = run,
};
