// What the front ends share. They use nothing else but sturnus.h.
#ifndef APP_APP_H
#define APP_APP_H
#include "app/options.h"
#include "base/embedded.h"
#include "base/files.h"
#include "base/machine.h"
#include "base/signals.h"
#include "base/text.h"
#include "base/threads.h"

// ---- Starting a simulation ----

extern const Option simulation_options[];

sturnus_options compute_options(const Arguments *arguments);
// Whether an option changes this key of the scene.
bool changes_key(const Arguments *arguments, const char *key);
// Either the name or the rule's path may be NULL.
sturnus_status open_scene(const char *name, const char *rule_path, sturnus_scene **scene,
                          sturnus_error *error);
sturnus_status read_scene(const Arguments *arguments, sturnus_scene **scene, sturnus_error *error);
// With `context` NULL, the arguments give the options too, and Ctrl-C cuts a slow picture short. `note` gets
// that of a resumed checkpoint, and may be NULL. With `tracks`, it plays those.
sturnus_status start_simulation(const Arguments *arguments, sturnus_context *context,
                                const sturnus_tracks *tracks, sturnus_simulation **simulation, char *note,
                                sturnus_error *error);
// Such as "CPU backend on Ryzen 7 (AVX2, 16 threads)".
void describe_backend(const sturnus_state *state, char *text, size_t size);
// The steps from one search for neighbours to the next, over which a fair timing must run.
uint32_t steps_a_cycle(const sturnus_scene *scene);
double scene_number(const sturnus_scene *scene, const char *key);

// Tries a device's sharing with OpenGL, and says in `outcome` how it went. Not sharing at all is no failure.
typedef sturnus_status SharingCheck(const char *device, sturnus_error *outcome);

// ---- Bird files ----

extern const Option reading_options[], playing_options[];

sturnus_status read_tracks(const Arguments *arguments, const char *const *paths, size_t count,
                           sturnus_tracks **tracks, sturnus_error *error);
// The birds of --init.
sturnus_status read_start(const Arguments *arguments, const sturnus_scene *scene, sturnus_flock *flock,
                          sturnus_error *error);
// The tracks of --play, or NULL without it. Frames that have no times take `fps`.
sturnus_status read_played(const Arguments *arguments, double fps, sturnus_tracks **tracks,
                           sturnus_error *error);

// ---- Outputs and checkpoints ----

// Begins the file, unless `path` is NULL, with regard to --force.
sturnus_status begin_output(const Arguments *arguments, const char *path, sturnus_file **file,
                            sturnus_error *error);

// A file that a command writes. With `end` above `first`, it stands for the numbered files from `first` up to
// `end`.
typedef struct {
    const char *option, *path; // the path is NULL if the option was not given
    uint64_t first, end;
} Output;

// Fails if two outputs are one file, or if one is an input: a file that the arguments name, or that the scene
// does. The scene may be NULL.
sturnus_status check_distinct_files(const Arguments *arguments, const sturnus_scene *scene,
                                    const Output *outputs, size_t count, sturnus_error *error);

// birds.ply becomes birds_000100.ply.
void number_path(const char *path, uint64_t number, char numbered[LONGEST_PATH]);
// Whether a resumed run should try to add to this output, which is there already. It does so even with
// --force.
bool carries_on(const Arguments *arguments, const char *path);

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

Progress begin_progress(const Arguments *arguments, const char *label, uint32_t total);
void show_progress(Progress *progress, uint32_t done);
void end_progress(Progress *progress);
// A line on standard error, unless --quiet was given.
__attribute__((format(printf, 2, 3))) void tell(const Arguments *arguments, const char *format, ...);

#endif
