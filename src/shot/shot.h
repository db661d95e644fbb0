// The shot object, and the functions of its parts. Each file calls only those listed before it.
#ifndef SHOT_SHOT_H
#define SHOT_SHOT_H
#include "base/outputs.h"
#include "engine/simulation.h"
#include "io/frame_folder.h"
#include "render/seam.h"
#include "shot/chan.h"
#include "shot/export.h"
#include "shot/stats.h"

#define DEFAULT_OUTPUT "frames"
#define MAX_FRAMES 1000000U                  // The longest film that footage, a camera or tracks can ask for.
#define LAST_FRAME (UINT32_MAX - MAX_FRAMES) // No film goes further, so that its numbers fit.

// How far a shot has come, and what its files hold. A checkpoint keeps this, along with the options.
typedef struct {
    bool finished;             // If true, every frame or step is done.
    bool closed;               // If true, the shot has ended, and so has completed its video.
    uint32_t length;           // The frames or steps that were asked for when it was begun, or 0.
    uint32_t step;             // The simulation's step.
    uint32_t first, next, end; // In frames or steps. `first` is where this part of the shot began.
    double pace, dt;
    uint64_t ramp; // A hash of the keyframes of camera.pace, or 0 if there are none.
    // These are hashes: of the scene's text, of the cameras of the frames so far, and of the files of --init.
    uint64_t scene, cameras, init;
    uint64_t plot, camera_line,
        usd_line;           // Hashes of the chart, and of the last frame of the .chan and the .usda.
    uint64_t label, flight; // The hashes in the labels of the frames from `labelled` on.
    uint32_t labelled;
    const char *first_video; // The name for which the later parts of a video are named.
    uint32_t trajectory_frames;
    Mark trajectory, stats;
} Progress;

typedef struct {
    sturnus_shot_options options;
    Progress progress;
} Description;

// The shot that a resumed checkpoint was a part of. It is all zeros if that was of another kind, or none.
typedef struct {
    Description shot;
    bool exists;
    bool from_note;                     // If true, an earlier release wrote it, and it says much less.
    uint32_t output_name;               // Such a note has only a hash of the output's name.
    const char *changed_image;          // An image of the scene whose content is not what it was, or NULL.
    char *text, paths[8][LONGEST_PATH]; // Its strings, with a path for each AS_PATH row of description.c.
    char next_video[LONGEST_PATH];      // The name of the video that follows its own.
} Earlier;

#define BLEND_TICKS 16 // The search for a loop looks at the flock this many times in the length of a blend.
#define BLEND_SAMPLES (BLEND_TICKS + 1) // Those at both its ends count.
#define INNER_TICKS (BLEND_TICKS - 1)   // Here they do not.

// A bird's way through the blend, which is summed from its partner's flight and then from its own.
typedef struct {
    Vector velocities[INNER_TICKS];
    float speed;        // The speed that it should have.
    Vector first, last; // The partner's first place, and the latest of either, unwrapped.
} BlendTrack;

// The state of a film that loops. It is all zeros for any other.
typedef struct {
    enum { LOOP_NONE, LOOP_SEARCHING, LOOP_PAIRING, LOOP_TRACKING, LOOP_READY } stage;
    Seam seam;
    double delay;              // The first frame is this long after the shot's start, in s.
    sturnus_simulation *scout; // The copy of the flight that goes ahead, to search, pair or track.
    uint32_t ticks, tick;      // The number of ticks in the period, and the scout's next one.
    uint32_t best;             // The tick at which the best blend so far begins in the earlier flight,
    double least_strain;       // and its strain.
    double *own_strains;       // The strain of the flight itself at each tick, with no blend.
    Kinematics *bodies;        // The search's samples, or the bodies that wait to be paired or tracked.
    BlendTrack *tracks;        // One for each bird.
    uint32_t followed;         // The next frame at which to update the seam's offsets.
} Loop;

// The state of a film. Frames count from 0, whatever numbers their files get.
typedef struct {
    Pace pace;           // Its knots are the film's own copy, since the writing threads read them.
    uint64_t ramp;       // Their hash, or 0 if there are none.
    uint32_t first, end; // The frames that this shot makes.
    uint32_t next;       // The next frame to look at. It starts before `first` if a shard follows the camera.
    uint32_t unsharded_first, unsharded_end; // Its frames, had there been no shards.
    bool resumed;                            // If true, it continues the film of a checkpoint.
    bool keeps_frames;  // If true, it keeps the frames that its folder holds, as with --continue.
    bool has_unfetched; // If true, the frame before `next` is drawn, but still on the device.
    bool keeps_sound;   // If true, the video gets its footage's sound.
    Chan chan;
    Loop loop;
    sturnus_film *writer;
    Export export;
} Film;

// The state of a run.
typedef struct {
    bool has_recorded_first;
    bool may_replace_chart;
    sturnus_trajectory *trajectory;
    sturnus_columns columns; // The further columns of the trajectory.
    Stats stats;
} Run;

struct sturnus_shot {
    sturnus_shot_options options; // The plan fills in their defaults.
    Progress progress;
    Earlier earlier;
    bool completes_earlier; // If true, it makes what the earlier shot had left to make.
    bool was_done;          // If true, that is nothing, and it opens no file.
    char *inputs;           // The lines of the description that give the hashes of its inputs.
    uint64_t flight;        // A hash of the flight's history and of the scene's images.
    sturnus_simulation *simulation;
    sturnus_shot_state state;
    sturnus_error remarks, warnings;
    sturnus_status status; // The failure that ended it, if any, and its message.
    sturnus_error failure;
    bool was_cancelled; // If true, the wait callback stopped the last picture, which does not end the shot.
    bool may_replace_checkpoint;
    sturnus_file *checkpoint;
    Film film;
    Run run;
};

static inline double time_of_frame(const sturnus_shot *shot, uint32_t frame) {
    return time_after(&shot->film.pace, shot->options.start, frame / shot->options.fps) +
           shot->film.loop.delay;
}

// Returns the times for the labels of a film's frames. At a steady pace they need none.
static inline FrameTimes ramped_times(const sturnus_shot *shot, uint32_t first_number) {
    return (FrameTimes){shot->film.ramp ? &shot->film.pace : NULL, shot->options.start, shot->options.fps,
                        first_number};
}

// ---- identity.c ----

// Hashes the shot's scene, and the content of its inputs.
sturnus_status identify_shot(sturnus_shot *shot, sturnus_error *error);
// Writes a line of a description, with each control character and each % as %XX.
void print_escaped(const char *key, const char *text, FILE *stream);
// Hashes a file, or both ends of a large one. It returns 0 for what is not a regular file.
uint64_t hash_of_input(const char *path);
#define PIPED_INIT 1 // Stands for the hash of an --init that cannot be read twice. With no --init, it is 0.
// Adds a film's first cameras to a hash.
uint64_t hash_with_cameras(uint64_t hash, const Chan *chan, uint32_t count);
// Hashes the scene and the rule as a frame's label does.
sturnus_status hash_of_scene(const sturnus_scene *scene, bool transparent, uint64_t *hash,
                             sturnus_error *error);

// ---- older_notes.c ----

// Reads what an earlier release kept of a shot in its checkpoint's note.
void read_older_note(const char *note, sturnus_shot_kind kind, Earlier *earlier);
// Returns whether such a note's film went to an output of this name.
bool has_older_name(const Earlier *earlier, const char *output);

// ---- description.c ----

// Writes the shot's description, without its scene.
void print_description(const sturnus_shot *shot, FILE *stream);
// Reads the shot of the resumed checkpoint, if there is one.
sturnus_status read_earlier_shot(sturnus_shot *shot, sturnus_error *error);

// ---- files.c ----

// Fails if two of the shot's outputs are one file, if one is an input, or if the checkpoint cannot be
// written. It locks the checkpoint.
sturnus_status check_files(sturnus_shot *shot, const Output *outputs, size_t count, sturnus_error *error);
// Writes the checkpoint, if there is to be one.
sturnus_status save_checkpoint(sturnus_shot *shot, sturnus_error *error);

// ---- trajectory.c ----

// Returns whether the trajectory's file is the one that the earlier shot wrote.
bool has_earlier_trajectory(const sturnus_shot *shot);
// Begins the run's trajectory, or carries on the earlier one. These three do nothing if there is to be none.
sturnus_status begin_trajectory(sturnus_shot *shot, sturnus_error *error);
sturnus_status add_to_trajectory(sturnus_shot *shot, sturnus_error *error);
// Makes the frames so far a whole file, and marks it.
sturnus_status settle_trajectory(sturnus_shot *shot, sturnus_error *error);

// ---- resume.c ----

// These fill in a resumed shot's options from the earlier one's, and refuse any that would change the meaning
// of a file that it began.
sturnus_status resume_run(sturnus_shot *shot, sturnus_error *error);
sturnus_status resume_film(sturnus_shot *shot, sturnus_error *error);
// Does the latter for a film's camera, once that is read.
sturnus_status check_resumed_camera(const sturnus_shot *shot, sturnus_error *error);
// Fails if the film's folder has another shot's frames before the checkpoint, and warns of any that are
// missing.
sturnus_status check_earlier_frames(sturnus_shot *shot, sturnus_error *error);

// ---- pairing.c ----

// Gives each of `count` birds a partner among as many others, which is near it and flies alike. The first
// `pinned` are their own partners. A difference in velocity counts as the distance that it makes in
// `seconds`.
sturnus_status pair_birds(const Kinematics *birds, const Kinematics *others, uint32_t count, uint32_t pinned,
                          float seconds, uint32_t *partners, sturnus_error *error);

// ---- detour.c ----

// A body's velocity at each tick of a blend, and the speed that it should have.
typedef struct {
    Vector velocities[BLEND_SAMPLES];
    float speeds[BLEND_SAMPLES];
} Course;

// Finds the detour that brings the courses nearest to their speeds. It is level, or in the plane of a `flat`
// world.
void fit_detour(const Course *courses, uint32_t count, bool flat, Vector detour[DETOUR_TERMS]);
// Returns nearly 1 for a speed that is much too high or too low, and nearly 0 for any other.
double strain_of_speed(double speed, double wanted);
// Returns the mean of that in a blend with this detour, at the worst tick.
double strain_of(const Course *courses, uint32_t count, const Vector detour[DETOUR_TERMS]);

// ---- own_detour.c ----

// Finds the further detours that keep birds near their speeds, and above the share `slowest` of them. They
// start at 0. Returns the strain that is left, at the worst tick.
double fit_own_detours(const BlendTrack *tracks, uint32_t count, float slowest, bool flat,
                       Vector (*detours)[DETOUR_TERMS]);

// ---- loop_plan.c and loop.c ----

// Takes a step toward the time of a picture, and clears *is_there, unless the flight has reached it.
sturnus_status approach(sturnus_simulation *simulation, double time, bool *is_there, sturnus_error *error);
// Sets the number of a loop's frames, or says why the shot cannot loop.
sturnus_status plan_loop(sturnus_shot *shot, sturnus_error *error);
// Returns whether the camera follows a flock that roams, and so hides the drift that carries it home.
bool drifts(const sturnus_simulation *simulation);
// Takes one step of the work that a loop needs before its next frame. Sets *is_ready if none was left.
sturnus_status prepare_loop(sturnus_shot *shot, bool *is_ready, sturnus_error *error);
void free_loop(Loop *loop);

// ---- plan.c ----

// Chooses a film's frames and their times.
sturnus_status plan_film(sturnus_shot *shot, sturnus_error *error);

// ---- sound.c ----

// Decides whether the film keeps its footage's sound, and adds a remark if it cannot.
sturnus_status plan_sound(sturnus_shot *shot, sturnus_error *error);
// Adds that sound to the finished video.
sturnus_status end_sound(const sturnus_shot *shot, sturnus_error *error);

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
