// sturnus run: steps without pictures.
#include "cli/commands.h"
#include "cli/run_trajectory.h"
#include "cli/stats.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Arguments common;
    uint32_t steps, every;
    const char *save_birds, *trajectory;
    StatsWanted stats;
    bool hash;
} RunArguments;

#define RECORD RunArguments
static const Option options[] = {
    {"steps", 0, "N", "steps to take; may be 0 (default 100)", AS_WHOLE(steps, 0, UINT32_MAX - 1),
     .initial = "100"},
    {"save-birds", 0, "FILE", "write the birds at the end, as .csv, .ply or .vtk; - is standard output",
     AS_TEXT(save_birds)},
    {"trajectory", 0, "FILE", "write them at every step, as .csv, .npy or .pvd; - is standard output",
     AS_TEXT(trajectory)},
    {"fields", 0, "LIST", "the birds' own fields in those files, --init and --stats; or all or none",
     AS_WORDS(common.fields)},
    {"stats", 0, "FILE.csv", "write measurements of the flock at every step", AS_TEXT(stats.table)},
    {"plot", 0, "FILE.svg", "chart measurements against time", AS_TEXT(stats.chart)},
    {"columns", 0, "LIST",
     "those to chart (default polarisation,nearest_distance,diameter); or for --init, such as id=track",
     AS_WORDS(stats.columns)},
    {"checkpoint", 0, "FILE", "save the flight for --resume, at the end and on Ctrl-C",
     AS_TEXT(common.checkpoint)},
    {"every", 0, "N", "measure, save birds and checkpoint only every N steps",
     AS_WHOLE(every, 1, UINT32_MAX)},
    {"hash", 0, NULL, "print a hash of every bird's whole state", AS_FLAG(hash)},
    {"force", 0, NULL, "replace files that already exist", AS_FLAG(common.force)},
    {0},
};

typedef struct {
    const Arguments *arguments;
    sturnus_simulation *simulation;
    uint32_t first_step, steps, every; // `every` is 0 unless it was given.
    const char *birds_path;
    sturnus_file *birds;
    RunTrajectory trajectory;
    Stats stats;
    Checkpoints checkpoints;
} Run;

static sturnus_status save_birds(const Run *run, sturnus_file **file, sturnus_error *error) {
    sturnus_flock flock = {0};
    sturnus_columns columns;
    sturnus_status status = choose_columns_of(sturnus_describe(run->simulation).scene,
                                              &run->arguments->fields, false, &columns, error);
    if (status == STURNUS_OK) status = read_columns(run->simulation, &columns, error);
    if (status == STURNUS_OK) status = read_birds_to_save(run->simulation, &flock, error);
    if (status == STURNUS_OK)
        sturnus_flock_print_with(&flock, &columns, run->birds_path, sturnus_file_stream(*file));
    free_columns(&columns);
    sturnus_flock_free(&flock);
    return end_output(file, status, error);
}

// Begins the numbered bird file of a step, if one is due. A resumed run skips its first step, which the
// earlier run saved.
static sturnus_status begin_numbered(const Run *run, uint64_t step, sturnus_file **file,
                                     sturnus_error *error) {
    *file = NULL;
    bool resumed_here = run->arguments->resume && step == run->first_step;
    if (!run->birds_path || !run->every || step % run->every || strcmp(run->birds_path, "-") == 0 ||
        resumed_here)
        return STURNUS_OK;
    char numbered[LONGEST_PATH];
    number_path(run->birds_path, step, numbered);
    return sturnus_file_begin(numbered, run->arguments->force, file, error);
}

// Finds a numbered file that is in the way before any step is taken.
static sturnus_status check_numbered(const Run *run, sturnus_error *error) {
    uint64_t first = run->first_step;
    for (uint64_t step = run->birds_path && run->every ? (first + run->every - 1) / run->every * run->every
                                                       : UINT64_MAX;
         step <= first + run->steps; step += run->every) {
        sturnus_file *file = NULL;
        TRY(begin_numbered(run, step, &file, error));
        sturnus_file_abandon(file);
    }
    return STURNUS_OK;
}

static sturnus_status record_step(Run *run, bool first, bool last, sturnus_error *error) {
    uint32_t step = sturnus_describe(run->simulation).step;
    bool due = run->every && step % run->every == 0;
    sturnus_file *file = NULL;
    TRY(begin_numbered(run, step, &file, error));
    if (file) TRY(save_birds(run, &file, error));
    if (due || first || last || !run->every) TRY(add_stats(&run->stats, run->simulation, error));
    if ((due || !run->every) && !(first && run->trajectory.frames))
        TRY(add_to_trajectory(&run->trajectory, run->simulation, error));
    if (!last && (!due || first || !run->checkpoints.path)) return STURNUS_OK;
    // The outputs are committed with the checkpoint, so that a resumed run can continue them however this one
    // ends.
    char note[STURNUS_NOTE_SIZE] = "";
    TRY(settle_trajectory(&run->trajectory, note, error));
    if (run->checkpoints.path) TRY(settle_stats(&run->stats, error));
    return save_checkpoint(&run->checkpoints, run->simulation, note, error);
}

static sturnus_status take_steps(Run *run, uint32_t *taken, sturnus_error *error) {
    catch_interruptions();
    Progress progress = begin_progress(run->arguments, "steps", run->steps);
    bool last = run->steps == 0;
    sturnus_status status = record_step(run, true, last, error);
    while (!last && status == STURNUS_OK) {
        status = sturnus_step(run->simulation, 1, error);
        last = ++*taken == run->steps || was_interrupted();
        if (status == STURNUS_OK) status = record_step(run, false, last, error);
        show_progress(&progress, *taken);
    }
    end_progress(&progress);
    TRY(status);
    TRY(sturnus_wait(run->simulation, error));
    if (*taken) tell(run->arguments, "%u steps in %.2f s", *taken, seconds_now() - progress.began);
    return STURNUS_OK;
}

// Checks that the files are distinct. It is called again once the simulation exists, when its images and
// steps are known.
static sturnus_status check_files(const RunArguments *given, const Run *run, sturnus_error *error) {
    char frames[LONGEST_PATH] = "";
    const char *trajectory = given->trajectory;
    if (trajectory && has_extension(trajectory, ".pvd"))
        snprintf(frames, sizeof frames, "%.*s_frames/frame.vtu", (int)(strlen(trajectory) - strlen(".pvd")),
                 trajectory);
    uint64_t first = run->first_step;
    const Output outputs[] = {{"save-birds", .path = given->save_birds},
                              {"save-birds", run->simulation && run->every ? given->save_birds : NULL, first,
                               first + run->steps + 1},
                              {"trajectory", .path = trajectory},
                              {"trajectory", *frames ? frames : NULL, 0, UINT64_MAX},
                              {"stats", .path = given->stats.table},
                              {"plot", .path = given->stats.chart},
                              {"checkpoint", .path = given->common.checkpoint}};
    return check_distinct_files(run->arguments,
                                run->simulation ? sturnus_describe(run->simulation).scene : NULL, outputs,
                                COUNT_OF(outputs), error);
}

static sturnus_status run_to_end(const RunArguments *given, Run *run, uint32_t *taken, sturnus_error *error) {
    const Arguments *arguments = run->arguments;
    TRY(check_files(given, run, error));
    const char *dot = given->save_birds ? strrchr(given->save_birds, '.') : NULL;
    if (dot &&
        is_among(dot, ".abc .obj .usd .usda .usdc .usdz .fbx .glb .gltf .stl .bgeo .geo .blend .npy .npz "
                      ".pvd .vtu .vtp .h5 .hdf5 .mat .json .xml .xlsx .xls .parquet .gz .zip .png .mp4"))
        return BAD_INPUT(error,
                         "--save-birds writes .csv, .ply or .vtk, and not %s; --trajectory writes .npy and "
                         ".pvd, and 'render --save-birds' .usda",
                         dot);
    TRY(begin_output(arguments, given->save_birds, &run->birds, error));
    TRY(begin_stats(arguments, &given->stats, &run->stats, error));
    TRY(plan_checkpoints(arguments, &run->checkpoints, error));
    char note[STURNUS_NOTE_SIZE] = "";
    TRY(start_simulation(arguments, NULL, NULL, &run->simulation, note, error));
    sturnus_state state = sturnus_describe(run->simulation);
    run->first_step = state.step;
    TRY(check_files(given, run, error));
    TRY(check_numbered(run, error));
    TRY(choose_stats(arguments, &given->stats, state.scene, &run->stats, error));
    TRY(begin_trajectory(arguments, note, &state, &run->trajectory, error));
    TRY(carry_on_stats(arguments, &run->stats, run->simulation, run->steps, run->every, error));
    if (run->every && given->save_birds && strcmp(given->save_birds, "-") == 0)
        fputs(
            "--save-birds - prints only the last step; --trajectory - prints every one that --every names.\n",
            stderr);
    return take_steps(run, taken, error);
}

// Splits --columns, which has two uses here: its plain names are for the chart, and its pairs are for --init.
static void take_pairs(Words *words, char *pairs) {
    size_t plain = 0;
    for (size_t i = 0; i < words->count; i++) {
        if (strchr(words->at[i], '='))
            pairs += sprintf(pairs, "%s,", words->at[i]);
        else
            memmove(words->at[plain++], words->at[i], sizeof words->at[i]);
    }
    words->count = plain;
}

static sturnus_status run_main(const void *record, sturnus_error *error) {
    RunArguments *given = malloc(sizeof *given);
    if (!given) return OUT_OF_MEMORY(error);
    *given = *(const RunArguments *)record;
    char pairs[sizeof given->stats.columns.at + MAX_WORDS] = "";
    take_pairs(&given->stats.columns, pairs);
    given->common.columns = pairs;
    Run run = {.arguments = &given->common,
               .steps = given->steps,
               .every = given->every,
               .birds_path = given->save_birds,
               .trajectory.path = given->trajectory};
    uint32_t taken = 0;
    uint64_t hash = 0;
    sturnus_status status = end_stats(&run.stats, run_to_end(given, &run, &taken, error), error);
    if (status == STURNUS_OK && taken < run.steps)
        status = FAILED(error, "interrupted at step %u; %s", sturnus_describe(run.simulation).step,
                        run.checkpoints.path ? "the checkpoint is saved, and --resume carries on"
                                             : "with --checkpoint FILE, it could have been resumed");
    if (status == STURNUS_OK && run.birds) status = save_birds(&run, &run.birds, error);
    if (status == STURNUS_OK && given->hash) {
        status = sturnus_hash(run.simulation, &hash, error);
        if (status == STURNUS_OK) printf("%016" PRIx64 "\n", hash);
    }
    sturnus_file_abandon(run.birds);
    sturnus_trajectory_end(run.trajectory.file);
    sturnus_destroy(run.simulation);
    free(given);
    return status;
}

const Command run_command = {
    .name = "run",
    .operand = "[SCENE]",
    .summary = "Simulate without pictures, and measure, save or hash the birds",
    .options = options,
    .shared_options = {simulation_options, reading_options},
    .record_size = sizeof(RunArguments),
    .examples = "  sturnus run -n 20000 --steps 500 --hash\n  sturnus run vicsek --steps 2000 --stats "
                "order.csv --plot order.svg\n"
                "  sturnus run boids --init start.csv --steps 100 --every 10 --trajectory birds.npy\n",
    .run = run_main,
};
