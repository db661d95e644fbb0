// sturnus run: steps without pictures.
#include "cli/commands.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Arguments common;
    sturnus_shot_options shot;
    Words columns;
    bool hash;
} RunArguments;

static sturnus_status read_steps(const Option *option, const char *text, void *member, sturnus_error *error) {
    sturnus_shot_options *shot = member;
    shot->has_steps = true;
    return read_whole(option, text, &shot->steps, error);
}

#define RECORD RunArguments
static const Option options[] = {
    {"steps", 0, "N", "steps to take; may be 0 (default 100)", INTO(shot, sturnus_shot_options, read_steps),
     .highest = UINT32_MAX - 1},
    {"save-birds", 0, "FILE", "write the birds at the end, as .csv, .ply or .vtk; - is standard output",
     AS_TEXT(shot.save_birds)},
    {"trajectory", 0, "FILE", "write them at every step, as .csv, .npy or .pvd; - is standard output",
     AS_TEXT(shot.trajectory)},
    {"fields", 0, "LIST", "the birds' own fields in those files, --init and --stats; or all or none",
     AS_TEXT(common.fields)},
    {"stats", 0, "FILE.csv", "write measurements of the flock at every step", AS_TEXT(shot.stats)},
    {"plot", 0, "FILE.svg", "chart measurements against time", AS_TEXT(shot.plot)},
    {"columns", 0, "LIST",
     "those to chart (default polarisation,nearest_distance,diameter); or for --init, such as id=track",
     AS_WORDS(columns)},
    {"checkpoint", 0, "FILE", "save the flight for --resume, at the end and on Ctrl-C",
     AS_TEXT(common.checkpoint)},
    {"every", 0, "N", "measure, save birds and checkpoint only every N steps",
     AS_WHOLE(shot.every, 1, UINT32_MAX)},
    {"hash", 0, NULL, "print a hash of every bird's whole state", AS_FLAG(hash)},
    {"force", 0, NULL, "replace files that already exist", AS_FLAG(common.force)},
    {0},
};

static sturnus_status run_main(const void *record, sturnus_error *error) {
    RunArguments *given = malloc(sizeof *given);
    if (!given) return OUT_OF_MEMORY(error);
    *given = *(const RunArguments *)record;
    // --columns has two uses here: its plain names are for the chart, and its pairs are for --init.
    char names[sizeof given->columns + 1] = "", pairs[sizeof names] = "";
    for (size_t i = 0; i < given->columns.count; i++) {
        char *list = strchr(given->columns.at[i], '=') ? pairs : names;
        sprintf(list + strlen(list), "%s%s", *list ? "," : "", given->columns.at[i]);
    }
    given->common.columns = pairs;
    given->shot.columns = *names ? names : NULL;
    given->shot.kind = STURNUS_SHOT_RUN;

    sturnus_simulation *simulation = NULL;
    uint64_t hash = 0;
    sturnus_status status = start_simulation(&given->common, NULL, NULL, &simulation, error);
    if (status == STURNUS_OK) status = take_shot(&given->common, simulation, given->shot, error);
    if (status == STURNUS_OK && given->hash) {
        status = sturnus_hash(simulation, &hash, error);
        if (status == STURNUS_OK) printf("%016" PRIx64 "\n", hash);
    }
    sturnus_destroy(simulation);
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
