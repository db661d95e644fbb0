// The code that the front ends share. Apart from this header, they use only sturnus.h.
#ifndef APP_APP_H
#define APP_APP_H
#include "app/options.h"
#include "base/advice.h"
#include "base/embedded.h"
#include "base/machine.h"
#include "base/outputs.h"
#include "base/program.h"
#include "base/svg.h"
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
// Returns camera.end in s, or infinity if the scene has no end.
double scene_end(const sturnus_scene *scene);
// Starts a still of --text just before the birds let go of the words, unless an option gives its time.
void time_still_of_title(const Arguments *arguments, const sturnus_scene *scene, sturnus_shot_options *shot);
// Returns whether --resume names the command's own checkpoint, and there is none yet. It then starts afresh.
bool resumes_nothing(const Arguments *arguments);
// Makes the simulation that the arguments describe, or one that plays `tracks`. If `context` is NULL, it
// makes one from the arguments, in which Ctrl-C cancels a slow picture.
sturnus_status start_simulation(const Arguments *arguments, sturnus_context *context,
                                const sturnus_tracks *tracks, sturnus_simulation **simulation,
                                sturnus_error *error);
// Describes a backend in words, such as "CPU backend on Ryzen 7 (AVX2, 16 threads)".
void describe_backend(const sturnus_state *state, char *text, size_t size);
// Returns the number of steps between updates of the neighbour list. A fair timing must cover whole cycles of
// that length.
uint32_t steps_per_cycle(const sturnus_scene *scene);
// Returns the time at which a scene's last party arrives, in s, or -1 if it has none.
double last_arrival(const sturnus_scene *scene);

// Tries a device's sharing with OpenGL, and says in `outcome` how it went. Not sharing at all is no failure.
typedef sturnus_status SharingCheck(const char *device, sturnus_error *outcome);
#define NOT_TRIED "not tried" // An outcome that starts so is neither a pass nor a failure.

// ---- Bird files ----

extern const Option reading_options[], playing_options[];

sturnus_status read_tracks(const Arguments *arguments, const char *const *paths, size_t count,
                           const sturnus_columns *columns, sturnus_tracks **tracks, sturnus_error *error);
// Reads the birds of --init. The caller frees the values of the columns, even after a failure.
sturnus_status read_start(const Arguments *arguments, const sturnus_scene *scene, sturnus_flock *flock,
                          sturnus_columns *columns, sturnus_error *error);
// Reads the tracks of --play, which are NULL without that option. Frames that have no times get them from
// `fps`.
sturnus_status read_played(const Arguments *arguments, double fps, sturnus_tracks **tracks,
                           sturnus_error *error);

// ---- Outputs ----

// Begins an output file, unless `path` is NULL. It replaces an existing file only with --force.
sturnus_status begin_output(const Arguments *arguments, const char *path, sturnus_file **file,
                            sturnus_error *error);

// Returns the operand, unless it is the name of a built-in scene.
const char *scene_file_of(const Arguments *arguments);
// Fails if two outputs are one file, or if one is an operand or the rule.
sturnus_status check_distinct_files(const Arguments *arguments, const Output *outputs, size_t count,
                                    sturnus_error *error);
// Takes a shot to its end or to Ctrl-C, and shows its progress. The arguments give the rest of its options.
sturnus_status take_shot(const Arguments *arguments, sturnus_simulation *simulation,
                         sturnus_shot_options options, sturnus_error *error);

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
// Does so for each line of a text.
void tell_lines(const Arguments *arguments, const char *lines);

#endif
