// The code that the front ends share. Apart from this header, they use only sturnus.h.
#ifndef APP_APP_H
#define APP_APP_H
#include "app/options.h"
#include "base/advice.h"
#include "base/embedded.h"
#include "base/files.h"
#include "base/machine.h"
#include "base/program.h"
#include "base/text.h"
#include "base/threads.h"
#include "base/workers.h"

// ---- Starting a simulation ----

extern const Option simulation_options[];

sturnus_options compute_options(const Arguments *arguments);
// Returns whether an option changes this key of the scene.
bool changes_key(const Arguments *arguments, const char *key);
// Opens a scene with a rule. Either the name or the rule's path may be NULL.
sturnus_status open_scene(const char *name, const char *rule_path, sturnus_scene **scene,
                          sturnus_error *error);
sturnus_status read_scene(const Arguments *arguments, sturnus_scene **scene, sturnus_error *error);
// Makes the simulation that the arguments describe, or one that plays `tracks`. If `context` is NULL, it
// makes one from the arguments, in which Ctrl-C cancels a slow picture. `note` receives a resumed
// checkpoint's note, and may be NULL.
sturnus_status start_simulation(const Arguments *arguments, sturnus_context *context,
                                const sturnus_tracks *tracks, sturnus_simulation **simulation, char *note,
                                sturnus_error *error);
// Describes a backend in words, such as "CPU backend on Ryzen 7 (AVX2, 16 threads)".
void describe_backend(const sturnus_state *state, char *text, size_t size);
// Returns the number of steps between updates of the neighbour list. A fair timing must cover whole cycles of
// that length.
uint32_t steps_per_cycle(const sturnus_scene *scene);
double scene_number(const sturnus_scene *scene, const char *key);

// Tries a device's sharing with OpenGL, and says in `outcome` how it went. Not sharing at all is no failure.
typedef sturnus_status SharingCheck(const char *device, sturnus_error *outcome);
#define NOT_TRIED "not tried" // An outcome that starts so is neither a pass nor a failure.

// ---- Bird files ----

extern const Option reading_options[], playing_options[];

sturnus_status read_tracks(const Arguments *arguments, const char *const *paths, size_t count,
                           const sturnus_columns *columns, sturnus_tracks **tracks, sturnus_error *error);
// Reads the birds of --init.
sturnus_status read_start(const Arguments *arguments, const sturnus_scene *scene, sturnus_flock *flock,
                          sturnus_columns *columns, sturnus_error *error);
// Reads the tracks of --play, which are NULL without that option. Frames that have no times get them from
// `fps`.
sturnus_status read_played(const Arguments *arguments, double fps, sturnus_tracks **tracks,
                           sturnus_error *error);

// ---- Outputs and checkpoints ----

// Begins an output file, unless `path` is NULL. It replaces an existing file only with --force.
sturnus_status begin_output(const Arguments *arguments, const char *path, sturnus_file **file,
                            sturnus_error *error);

// A file that a command writes. With `end` above `first`, it stands for the numbered files from `first` up to
// `end`.
typedef struct {
    const char *option, *path; // The path is NULL if the option was not given.
    uint64_t first, end;
} Output;

// Fails if two outputs are one file, or if one is an input: a file that the arguments name, or that the scene
// does. The scene may be NULL.
sturnus_status check_distinct_files(const Arguments *arguments, const sturnus_scene *scene,
                                    const Output *outputs, size_t count, sturnus_error *error);

// Puts a number into a path: birds.ply becomes birds_000100.ply.
void number_path(const char *path, uint64_t number, char numbered[LONGEST_PATH]);
// Returns whether a resumed run should try to append to this existing output. It does so even with --force.
bool carries_on(const Arguments *arguments, const char *path);

typedef struct {
    const char *path; // This is NULL without --checkpoint.
    bool replace;
} Checkpoints;

// Checks that the checkpoint can be written. It may replace the one that is resumed, and later its own
// earlier versions.
sturnus_status plan_checkpoints(const Arguments *arguments, Checkpoints *checkpoints, sturnus_error *error);
sturnus_status save_checkpoint(Checkpoints *checkpoints, sturnus_simulation *simulation, const char *note,
                               sturnus_error *error);

// ---- Progress, on standard error ----

typedef struct {
    const char *label;
    uint32_t total;
    bool quiet, on_terminal, shown;
    double began, last_shown; // In s.
} Progress;

Progress begin_progress(const Arguments *arguments, const char *label, uint32_t total);
void show_progress(Progress *progress, uint32_t done);
void end_progress(Progress *progress);
// Prints a line on standard error, unless --quiet was given.
PRINTF_LIKE(2, 3) void tell(const Arguments *arguments, const char *format, ...);

// ---- The birds' own fields, as columns ----

// Names the columns for a file: the fields in `wanted`, which may be "all" or "none", or the usual ones if
// that is empty. `unnamed` is for a file whose columns have no names.
sturnus_status choose_columns_of(const sturnus_scene *scene, const Words *wanted, bool unnamed,
                                 sturnus_columns *columns, sturnus_error *error);
// Reads the values of named columns. Free them even after a failure.
sturnus_status read_columns(sturnus_simulation *simulation, sturnus_columns *columns, sturnus_error *error);
// Gives the birds those columns that have values.
sturnus_status write_columns(sturnus_simulation *simulation, const sturnus_columns *columns,
                             sturnus_error *error);
void free_columns(sturnus_columns *columns);

#endif
