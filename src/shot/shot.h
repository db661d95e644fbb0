// The shot object, and the functions of its parts. Each file calls only those listed before it.
#ifndef SHOT_SHOT_H
#define SHOT_SHOT_H
#include "base/outputs.h"
#include "engine/simulation.h"
#include "shot/chan.h"
#include "shot/export.h"
#include "shot/stats.h"
#include "shot/trajectory.h"

#define MAX_FRAMES 1000000U // The longest film that footage, a camera or tracks can ask for.

// The state of a film. Frames count from 0, whatever numbers their files get.
typedef struct {
    double pace;         // The simulated seconds in one second of film.
    uint32_t first, end; // The frames that this shot makes.
    uint32_t next;       // The next frame to look at. It starts before `first` if a shard follows the camera.
    uint32_t unsharded_first; // The first frame, had there been no shards.
    bool resumed;             // If true, it continues the film of a checkpoint.
    bool has_unfetched;       // If true, the frame before `next` is drawn, but still on the device.
    Chan chan;
    sturnus_film *writer;
    Export export;
} Film;

// The state of a run.
typedef struct {
    uint32_t first_step;
    bool has_recorded_first;
    sturnus_file *birds;
    RunTrajectory trajectory;
    Stats stats;
} Run;

struct sturnus_shot {
    sturnus_shot_options options; // The plan fills in their defaults.
    sturnus_simulation *simulation;
    sturnus_shot_state state;
    sturnus_error remarks, warnings;
    sturnus_status status; // The failure that ended it, if any, and its message.
    sturnus_error failure;
    bool was_cancelled; // If true, the wait callback stopped the last picture, which does not end the shot.
    bool may_replace_checkpoint;
    Film film;
    Run run;
};

static inline double time_of_frame(const sturnus_shot *shot, uint32_t frame) {
    return shot->options.start + frame / shot->options.fps * shot->film.pace;
}

// ---- description.c ----

// Hashes all that sets a frame's look at a given time.
sturnus_status hash_of_shot(const sturnus_shot *shot, uint64_t *hash, sturnus_error *error);

// ---- files.c ----

// Fails if two of the shot's outputs are one file, if one is an input, or if the checkpoint cannot be
// written.
sturnus_status check_files(sturnus_shot *shot, const Output *outputs, size_t count, sturnus_error *error);
// Writes the checkpoint, if there is to be one.
sturnus_status save_checkpoint(sturnus_shot *shot, const char *note, sturnus_error *error);

// ---- plan.c ----

// Chooses a film's frames and their times.
sturnus_status plan_film(sturnus_shot *shot, sturnus_error *error);
// Writes the note with which a resumed shot carries the film on from its next frame.
void write_film_note(const sturnus_shot *shot, char note[STURNUS_NOTE_SIZE]);

// ---- frames.c and steps.c ----

// The stages of one kind of shot.
typedef struct {
    sturnus_status (*begin)(sturnus_shot *shot, sturnus_error *error);
    sturnus_status (*advance)(sturnus_shot *shot, sturnus_error *error);
    // Commits the files if `status` is good, and otherwise discards them. Returns the status after that.
    sturnus_status (*end)(sturnus_shot *shot, sturnus_status status, sturnus_error *error);
} Stages;

extern const Stages film_stages, run_stages;

// Adds a frame to a live film.
sturnus_status add_live_frame(sturnus_shot *shot, double time, sturnus_error *error);

#endif
