// What the subcommands share. They use nothing of the library but sturnus.h.
#ifndef CLI_CLI_H
#define CLI_CLI_H
#include "sturnus.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// Returns a failed status from the present function.
#define TRY(call)                              \
    do {                                       \
        sturnus_status tried = (call);         \
        if (tried != STURNUS_OK) return tried; \
    } while (0)

__attribute__((format(printf, 2, 3))) void write_message(sturnus_error *error, const char *format, ...);
#define BAD_USAGE(error, ...) (write_message(error, __VA_ARGS__), STURNUS_BAD_INPUT)
#define FAILURE(error, ...) (write_message(error, __VA_ARGS__), STURNUS_FAILED)
#define NO_MEMORY(error) FAILURE(error, "out of memory")

// ---- Commands and their options ----

typedef struct {
    const char *name;
    char letter;       // or 0
    const char *value; // what it takes, as the help shows it; NULL for a flag
    const char *help;
} Option;

#define MOST_ARGUMENTS 1024

typedef struct {
    const char *operand; // or NULL
    size_t count;
    struct {
        const char *name, *value;
    } given[MOST_ARGUMENTS];
} Arguments;

typedef struct {
    const char *name, *operand, *summary;
    const Option *options; // ends with a NULL name
    bool simulates;        // it also takes simulation_options
    const char *examples;
    sturnus_status (*run)(const Arguments *arguments, sturnus_error *error);
} Command;

extern const Command view_command, render_command, run_command, analyze_command, bench_command,
    devices_command, scene_command;
extern const Option simulation_options[];

// What plain `sturnus` does.
sturnus_status run_by_default(Arguments *arguments, sturnus_error *error);

sturnus_status parse_arguments(const Command *command, int count, char **words, Arguments *arguments,
                               sturnus_error *error);
void print_command_help(const Command *command, FILE *stream);

// The value last given, "" for a flag, or NULL.
const char *option_text(const Arguments *arguments, const char *name);
// Each of these leaves its result alone if the option was not given.
sturnus_status option_whole(const Arguments *arguments, const char *name, uint32_t lowest, uint32_t highest,
                            uint32_t *value, sturnus_error *error);
sturnus_status option_real(const Arguments *arguments, const char *name, double lowest, double highest,
                           double *value, sturnus_error *error);
sturnus_status parse_whole(const char *name, const char *text, uint32_t lowest, uint32_t highest,
                           uint32_t *value, sturnus_error *error);
// `choices` are separated by '|'.
sturnus_status option_choice(const Arguments *arguments, const char *name, const char *choices,
                             uint32_t *index, sturnus_error *error);
sturnus_status option_size(const Arguments *arguments, sturnus_picture *picture, sturnus_error *error);

#define MOST_WORDS 16

typedef struct {
    char at[MOST_WORDS][256];
    size_t count;
} Words;

// Splits the option's value, or else `otherwise`, at its commas.
sturnus_status option_list(const Arguments *arguments, const char *name, const char *otherwise, Words *words,
                           sturnus_error *error);

// Ignores case.
bool has_extension(const char *path, const char *extension);
// Begins the file that an option names, if it was given, with regard to --force.
sturnus_status begin_output(const Arguments *arguments, const char *name, sturnus_file **file,
                            sturnus_error *error);
// Commits the file, if there is one, when `status` is good; else abandons it. Returns the status after that.
sturnus_status end_output(sturnus_file **file, sturnus_status status, sturnus_error *error);

// ---- Starting a simulation ----

sturnus_status read_compute_options(const Arguments *arguments, sturnus_options *options,
                                    sturnus_error *error);
sturnus_status read_scene(const Arguments *arguments, sturnus_scene **scene, sturnus_error *error);
// With `options` NULL, they come from the arguments too. `note` gets that of a resumed checkpoint, and may be
// NULL.
sturnus_status start_simulation(const Arguments *arguments, const sturnus_options *options,
                                sturnus_simulation **simulation, char *note, sturnus_error *error);
// Such as "CPU backend on Ryzen 7 (AVX2, 16 threads)".
void describe_backend(const sturnus_state *state, char *text, size_t size);
double scene_number(const sturnus_scene *scene, const char *key);

// ---- Ctrl-C and checkpoints ----

// From here on SIGINT and SIGTERM only raise a flag, and the command ends at its next safe point.
void catch_interruptions(void);
bool was_interrupted(void);

typedef struct {
    const char *path; // NULL without --checkpoint
    bool replace;
} Checkpoints;

// Checks that the file can be written. It may replace the one that is resumed, and later on, itself.
sturnus_status plan_checkpoints(const Arguments *arguments, Checkpoints *checkpoints, sturnus_error *error);
sturnus_status save_checkpoint(Checkpoints *checkpoints, sturnus_simulation *simulation, const char *note,
                               sturnus_error *error);

// ---- Progress, on standard error ----

typedef struct {
    const char *label;
    uint32_t total;
    bool quiet, on_terminal, shown;
    double began, last_shown; // s
} Progress;

double seconds_now(void);
Progress begin_progress(const Arguments *arguments, const char *label, uint32_t total);
void show_progress(Progress *progress, uint32_t done);
void end_progress(Progress *progress);
// A line on standard error, unless --quiet was given.
__attribute__((format(printf, 2, 3))) void tell(const Arguments *arguments, const char *format, ...);

#endif
