// Sturnus: flocks of birds, simulated and drawn on a GPU or a CPU.
//
// A function that can fail returns a status, and fills in the error unless that is NULL. The library never
// prints or exits, and keeps no global state: any number of simulations may run, each used by one thread at a
// time.
#ifndef STURNUS_H
#define STURNUS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

#define STURNUS_API __attribute__((visibility("default")))
#define STURNUS_MOST_BIRDS 67108864U
#define STURNUS_LARGEST_PICTURE 8192U // pixels, either way

typedef enum {
    STURNUS_OK = 0,
    STURNUS_FAILED = 1,   // the machine let us down: a driver, a disk, memory
    STURNUS_BAD_INPUT = 2 // the caller can put it right
} sturnus_status;

typedef struct {
    char message[1024]; // names the cause and, where there is one, the fix
} sturnus_error;

STURNUS_API const char *sturnus_version(void);

// ---- Scenes: every setting of a simulation, by "section.key" ----

typedef struct sturnus_scene sturnus_scene;

// The built-in scenes, counted from 0; false past the last.
STURNUS_API bool sturnus_builtin_scene(size_t index, const char **name, char *summary, size_t summary_size);

// Takes a built-in name, or else the path of an INI file.
STURNUS_API sturnus_status sturnus_scene_open(const char *name_or_path, sturnus_scene **scene,
                                              sturnus_error *error);
// Reads INI text from memory. Messages call it `origin`.
STURNUS_API sturnus_status sturnus_scene_parse(const void *bytes, size_t size, const char *origin,
                                               sturnus_scene **scene, sturnus_error *error);
// NULL when memory runs out.
STURNUS_API sturnus_scene *sturnus_scene_copy(const sturnus_scene *scene);
STURNUS_API void sturnus_scene_free(sturnus_scene *scene);

// Checks the value against the key's own range. Keys are checked against each other when a simulation takes
// them.
STURNUS_API sturnus_status sturnus_scene_set(sturnus_scene *scene, const char *key, const char *value,
                                             sturnus_error *error);
// Writes the scene as INI text that reads back exactly, with each key's meaning, unit and range as a comment.
STURNUS_API void sturnus_scene_print(const sturnus_scene *scene, FILE *stream);

// The paths of the images and videos that a scene names, its keyframes included, counted from 0. One that is
// not set is empty, and past the last it returns NULL.
STURNUS_API const char *sturnus_scene_file(const sturnus_scene *scene, size_t index);
// Takes those paths to be relative to the folder of `path`, as sturnus_scene_open does for a scene file. A
// path that would become too long is left as it is.
STURNUS_API void sturnus_scene_anchor(sturnus_scene *scene, const char *path);

typedef enum {
    STURNUS_REAL,
    STURNUS_INTEGER,
    STURNUS_SWITCH,
    STURNUS_CHOICE,
    STURNUS_VECTOR,
    STURNUS_TEXT
} sturnus_type;

typedef struct {
    char key[96];
    sturnus_type type;
    const char *unit, *help;
    const char *choices; // separated by '|'; NULL unless the type is STURNUS_CHOICE
    double lowest, highest;
    bool needs_restart; // a running simulation cannot take a new value
    double value[3];    // a switch is 0 or 1, a choice its index
    char text[256];     // the value as a scene file holds it
} sturnus_parameter;

// The keys that apply to the scene's model, counted from 0; false past the last.
STURNUS_API bool sturnus_scene_parameter(const sturnus_scene *scene, size_t index,
                                         sturnus_parameter *parameter);
// False if the key does not apply to the scene's model.
STURNUS_API bool sturnus_scene_get(const sturnus_scene *scene, const char *key, sturnus_parameter *parameter);

// How to offer a key to someone who is exploring.
typedef struct {
    double lowest, highest; // a range worth a slider, which holds the value that the key has in this scene
    bool logarithmic;
    const char *label; // in plain words, for the few keys that matter most; else NULL
} sturnus_guide;

// False if the key does not apply to the scene's model.
STURNUS_API bool sturnus_scene_guide(const sturnus_scene *scene, const char *key, sturnus_guide *guide);

// ---- Rules: a model of the user's own, in one file; docs/adding-a-model.md is the guide ----

// A rule is code, which an OpenCL driver builds and runs. Only these functions ever load one.
typedef struct sturnus_rule sturnus_rule;

STURNUS_API sturnus_status sturnus_rule_open(const char *path, sturnus_rule **rule, sturnus_error *error);
STURNUS_API sturnus_status sturnus_rule_parse(const void *bytes, size_t size, const char *origin,
                                              sturnus_rule **rule, sturnus_error *error);
// The scenes that have it keep it. Takes NULL too.
STURNUS_API void sturnus_rule_free(sturnus_rule *rule);
// As sturnus_scene_open, with the rule for its model; its keys are in [rule]. With no name, all is as the
// rule sets it.
STURNUS_API sturnus_status sturnus_scene_open_with(const char *name_or_path, sturnus_rule *rule,
                                                   sturnus_scene **scene, sturnus_error *error);
// Makes the rule a scene's model. Keys that were set for an earlier rule carry over where this one can take
// them.
STURNUS_API void sturnus_scene_use_rule(sturnus_scene *scene, sturnus_rule *rule);

// ---- Devices ----

typedef struct {
    char name[256], platform[128], driver[128];
    char problem[128]; // why it cannot be used; empty if it can
    bool is_gpu, is_cpu;
    uint32_t compute_units;
    uint32_t lanes;  // birds a work-item or thread
    uint64_t memory; // bytes
} sturnus_device;

// Fills in up to `capacity` OpenCL devices, and returns how many there are.
STURNUS_API size_t sturnus_opencl_devices(sturnus_device *devices, size_t capacity);
STURNUS_API void sturnus_cpu_device(sturnus_device *device);

typedef enum { STURNUS_BACKEND_AUTO, STURNUS_BACKEND_OPENCL, STURNUS_BACKEND_CPU } sturnus_backend;

// An OpenGL context, current on the calling thread, whose buffers an OpenCL device may be able to share.
typedef struct {
    enum { STURNUS_GL_NONE, STURNUS_GL_GLX, STURNUS_GL_EGL, STURNUS_GL_WGL, STURNUS_GL_CGL } system;
    void *context; // for CGL, its share group
    void *display; // for WGL, the device context
} sturnus_gl;

// How to compute. Zero is the default of every member, and none of them changes a bit of the result.
typedef struct {
    sturnus_backend
        backend;           // auto takes the fastest sound device for the flock; a named one never falls back
    const char *device;    // an OpenCL device's index, or part of its name or of its platform's
    uint32_t threads;      // on a CPU
    uint32_t lanes;        // 1 (the GPU path; OpenCL only), 4, 8 or 16
    uint32_t work_group;   // the most work-items in an OpenCL work-group
    uint32_t launch_birds; // the most birds in one launch of the neighbour pass
    bool all_pairs;        // try every pair, and not only those in adjoining cells
    sturnus_gl gl;         // destroy the simulation before this context
} sturnus_options;

// Says of each graphics card that OpenCL cannot reach what it lacks, a line each; false if there is no such
// card.
STURNUS_API bool sturnus_unreached_gpus(char *text, size_t size);

// Auto keeps the result of each device's trial in the user's cache. This deletes them all, so that the next
// simulation of each model tries the devices again.
STURNUS_API void sturnus_forget_trials(void);

// Simulations that are made in one context share its options and its compiled kernels. All of them together
// are used by one thread at a time.
typedef struct sturnus_context sturnus_context;

// Copies the options, which may be NULL. NULL when memory runs out.
STURNUS_API sturnus_context *sturnus_context_new(const sturnus_options *options);
// Its simulations live on. Takes NULL too.
STURNUS_API void sturnus_context_free(sturnus_context *context);
// Has `waiting` called some 30 times a second while kernels compile, and between the parts of a slow picture,
// on the thread that called the library. It must not use the context's simulations. If it returns false, a
// picture is given up with STURNUS_FAILED, which does the simulation no harm.
STURNUS_API void sturnus_context_on_wait(sturnus_context *context, bool (*waiting)(void *data), void *data);

// ---- Birds ----

typedef struct {
    float position[3]; // m; y is up
    float velocity[3]; // m/s
} sturnus_bird;

// A bird's id is its index.
typedef struct {
    sturnus_bird *birds;
    size_t count;
    bool positions_only; // the scene's own starting velocities are to be used
} sturnus_flock;

STURNUS_API sturnus_status sturnus_flock_read(const char *path, sturnus_flock *flock, sturnus_error *error);
STURNUS_API sturnus_status sturnus_flock_parse(const void *bytes, size_t size, const char *origin,
                                               sturnus_flock *flock, sturnus_error *error);
// Writes CSV with digits enough to read back exactly.
STURNUS_API void sturnus_flock_print_csv(const sturnus_flock *flock, FILE *stream);
// Binary point clouds with velocities and ids: PLY for Blender and Houdini, and VTK for ParaView.
STURNUS_API void sturnus_flock_print_ply(const sturnus_flock *flock, FILE *stream);
STURNUS_API void sturnus_flock_print_vtk(const sturnus_flock *flock, FILE *stream);
// Only for a flock that the library filled in.
STURNUS_API void sturnus_flock_free(sturnus_flock *flock);

// ---- Tracks: birds in frames, from our own files or a tracker's; docs/files.md has the formats ----

typedef struct sturnus_tracks sturnus_tracks;

// What a file does not say itself. Zero is the default of every member; the texts are as the options take
// them.
typedef struct {
    const char *columns; // such as "id=track,x=3"
    const char *unit;    // such as "cm" or "mm,ms"
    const char *wrap;    // the box's edge, or one an axis
    const char *frames;  // such as "10:50" or "last"
    double fps;
    char up; // 'x', 'y' or 'z'
} sturnus_reading;

// Several files may each hold a bird, a frame, or a part of one table. `reading` may be NULL.
STURNUS_API sturnus_status sturnus_tracks_read(const char *const *paths, size_t count,
                                               const sturnus_reading *reading, sturnus_tracks **tracks,
                                               sturnus_error *error);
STURNUS_API sturnus_status sturnus_tracks_parse(const void *bytes, size_t size, const char *origin,
                                                const sturnus_reading *reading, sturnus_tracks **tracks,
                                                sturnus_error *error);
// Takes NULL too.
STURNUS_API void sturnus_tracks_free(sturnus_tracks *tracks);

typedef struct {
    size_t frames, skipped_rows;
    double duration;                // s; NaN if the frames have no times
    bool differenced, on_a_map;     // velocities were worked out from positions; it has map coordinates
    const char *length_unit;        // "m", or the file's own if that cannot be converted
    const char *account, *warnings; // whole lines: what was taken for what, and what may be wrong
} sturnus_tracks_summary;

STURNUS_API sturnus_tracks_summary sturnus_tracks_describe(const sturnus_tracks *tracks);
// Gives times to frames that have none.
STURNUS_API sturnus_status sturnus_tracks_pace(sturnus_tracks *tracks, double fps, sturnus_error *error);
// The birds of tracks that have one frame, with y up; if `centred`, around the origin.
STURNUS_API sturnus_status sturnus_tracks_flock(const sturnus_tracks *tracks, bool centred,
                                                sturnus_flock *flock, sturnus_error *error);

// A trajectory is written a frame at a time: as .csv, or "-" for that on standard output; as .npy; or as
// .pvd, with a folder of .vtu files beside it.
typedef struct sturnus_trajectory sturnus_trajectory;

// With `kept` above 0, it carries on after so many frames of a trajectory that exists; `replace` then lets it
// drop any later frames.
STURNUS_API sturnus_status sturnus_trajectory_begin(const char *path, bool replace, size_t birds, size_t kept,
                                                    sturnus_trajectory **trajectory, sturnus_error *error);
STURNUS_API sturnus_status sturnus_trajectory_add(sturnus_trajectory *trajectory, const sturnus_flock *flock,
                                                  double time, sturnus_error *error);
// Makes the frames so far a whole file under its name, which no later failure takes away.
STURNUS_API sturnus_status sturnus_trajectory_settle(sturnus_trajectory *trajectory, sturnus_error *error);
// Drops any frames that are not settled. Takes NULL too.
STURNUS_API void sturnus_trajectory_end(sturnus_trajectory *trajectory);

// ---- Simulations ----

typedef struct sturnus_simulation sturnus_simulation;

// Copies the scene. With `options` NULL the defaults apply; with `start` NULL the scene places the birds.
STURNUS_API sturnus_status sturnus_create(const sturnus_scene *scene, const sturnus_options *options,
                                          const sturnus_flock *start, sturnus_simulation **simulation,
                                          sturnus_error *error);
// A second simulation that carries on exactly as the first would, on any backend.
STURNUS_API sturnus_status sturnus_copy(sturnus_simulation *simulation, const sturnus_options *options,
                                        sturnus_simulation **copy, sturnus_error *error);
STURNUS_API void sturnus_destroy(sturnus_simulation *simulation);

#define STURNUS_NOTE_SIZE 256

// Writes the scene and the whole state, with a note of the caller's own, or NULL.
STURNUS_API sturnus_status sturnus_print_checkpoint(sturnus_simulation *simulation, const char *note,
                                                    FILE *stream, sturnus_error *error);
// Carries on from a checkpoint, exactly, on any backend. `note` may be NULL.
STURNUS_API sturnus_status sturnus_resume(const char *path, const sturnus_options *options,
                                          sturnus_simulation **simulation, char note[STURNUS_NOTE_SIZE],
                                          sturnus_error *error);

// As sturnus_create, sturnus_copy and sturnus_resume, in a context.
STURNUS_API sturnus_status sturnus_create_in(sturnus_context *context, const sturnus_scene *scene,
                                             const sturnus_flock *start, sturnus_simulation **simulation,
                                             sturnus_error *error);
STURNUS_API sturnus_status sturnus_copy_in(sturnus_context *context, sturnus_simulation *simulation,
                                           sturnus_simulation **copy, sturnus_error *error);
STURNUS_API sturnus_status sturnus_resume_in(sturnus_context *context, const char *path,
                                             sturnus_simulation **simulation, char note[STURNUS_NOTE_SIZE],
                                             sturnus_error *error);

// For the checkpoint of a rule, which must be the very same. `rule` may be NULL.
STURNUS_API sturnus_status sturnus_resume_with(sturnus_context *context, const char *path, sturnus_rule *rule,
                                               sturnus_simulation **simulation, char note[STURNUS_NOTE_SIZE],
                                               sturnus_error *error);

// A scene whose box, camera and size of bird suit the tracks. NULL when memory runs out.
STURNUS_API sturnus_scene *sturnus_tracks_scene(const sturnus_tracks *tracks);
// A simulation whose steps follow the tracks, which must have times and outlive it. Its time counts from
// their first frame, and their last is held. The scene gives the camera and the look. It cannot be copied or
// checkpointed.
STURNUS_API sturnus_status sturnus_play_in(sturnus_context *context, const sturnus_scene *scene,
                                           const sturnus_tracks *tracks, sturnus_simulation **simulation,
                                           sturnus_error *error);
// Takes such a simulation to the step nearest to a time, at once.
STURNUS_API sturnus_status sturnus_seek(sturnus_simulation *simulation, double time, sturnus_error *error);

// What the user should be told of the device, such as why auto passed over a GPU; empty if there is nothing.
STURNUS_API const char *sturnus_remark(const sturnus_simulation *simulation);
// What may be wrong with the scene, although it can be flown, in whole lines; empty if there is nothing.
STURNUS_API const char *sturnus_warnings(const sturnus_simulation *simulation);
// Fails, and says how, unless the simulation's device rounds as the CPU does. A GPU is probed in any case.
STURNUS_API sturnus_status sturnus_probe(sturnus_simulation *simulation, sturnus_error *error);

// Queues steps, and may return before a device has done them. A failure can therefore surface in a later
// call.
STURNUS_API sturnus_status sturnus_step(sturnus_simulation *simulation, uint32_t steps, sturnus_error *error);
// Waits until all queued steps are done, and reports a flock whose numbers have blown up.
STURNUS_API sturnus_status sturnus_wait(sturnus_simulation *simulation, sturnus_error *error);
// Changes a key in flight. A refused value changes nothing.
STURNUS_API sturnus_status sturnus_set(sturnus_simulation *simulation, const char *key, const char *value,
                                       sturnus_error *error);

typedef struct {
    const sturnus_scene *scene; // owned by the simulation; valid until sturnus_set
    sturnus_backend backend;
    sturnus_device device;
    uint32_t birds, step;
    double time, dt; // s
} sturnus_state;

STURNUS_API sturnus_state sturnus_describe(const sturnus_simulation *simulation);
// The scene with the values that its keyframes give it now. The simulation owns it, until sturnus_set.
STURNUS_API const sturnus_scene *sturnus_present_scene(const sturnus_simulation *simulation);
// How many more steps must be taken before `time` can be drawn; UINT32_MAX if it is out of reach.
STURNUS_API uint32_t sturnus_steps_until(const sturnus_simulation *simulation, double time);
// Free the result with sturnus_flock_free.
STURNUS_API sturnus_status sturnus_read_birds(sturnus_simulation *simulation, sturnus_flock *flock,
                                              sturnus_error *error);
// A hash of every bird's whole state, in id order.
STURNUS_API sturnus_status sturnus_hash(sturnus_simulation *simulation, uint64_t *hash, sturnus_error *error);

typedef struct {
    // In seconds. Birds move in the pass that sums their forces, so integration is the predators and the
    // survey.
    double binning, forces, integration;
    double candidates, neighbours; // a bird
    uint64_t memory;               // bytes on the device
} sturnus_profile;

// Takes one step, waiting for the device after each stage to time it. The result is that of sturnus_step.
STURNUS_API sturnus_status sturnus_profile_step(sturnus_simulation *simulation, sturnus_profile *profile,
                                                sturnus_error *error);

typedef struct {
    double centroid[3];  // m
    double speed;        // m/s, the mean
    double polarisation; // the length of the mean heading: 1 when all fly the same way
    double milling;      // the length of the mean of (direction from the centroid) x heading: 1 for a ring
    double nearest_distance; // m, the mean; NaN for a lone bird
    double diameter;         // m, the exact largest distance between two birds
    double power, energy;    // W and J, the mean a bird; NaN unless the model has them
} sturnus_measures;

// Finding each bird's nearest neighbour takes most of the time; without `with_spacing` that figure is NaN.
STURNUS_API sturnus_status sturnus_measure(sturnus_simulation *simulation, bool with_spacing,
                                           sturnus_measures *measures, sturnus_error *error);

// ---- Analysis of bird files; docs/validation.md defines the figures ----

#define STURNUS_RANKS 10
#define STURNUS_BINS 40
#define STURNUS_SPACING_RANGE 2.5

// All doubles. One that cannot be had from the file is NaN.
typedef struct {
    double birds, speed, polarisation, milling;
    double nearest_distance, nearest_spread; // m: the mean, and the standard deviation
    double share_too_close;                  // of birds with another within 0.38 m
    double proportions[2];                   // the middle and the longest principal axis, over the thinnest
    double tilt;                             // the absolute cosine between the thinnest axis and the vertical
    double groups;
    double anisotropy[STURNUS_RANKS];    // gamma of the first neighbour, the second, and so on
    double diameter, correlation_length; // m
    double spacing[STURNUS_BINS]; // shares of birds by nearest distance, up to STURNUS_SPACING_RANGE times
                                  // the mean
    double correlation[STURNUS_BINS]; // C(r), from 0 to the diameter
} sturnus_figures;

typedef struct {
    sturnus_figures mean; // over the frames
    size_t frames, skipped_rows;
    bool differenced; // velocities were worked out from positions
    bool sampled;     // the correlation took only `pairs` random pairs in some frame
    size_t pairs;
} sturnus_analysis;

// `up_axis` is 0, 1 or 2. `fps` is needed only for frames with neither velocities nor times, and may else be
// 0.
STURNUS_API sturnus_status sturnus_analyze(const char *path, uint32_t up_axis, double fps,
                                           sturnus_analysis *analysis, sturnus_error *error);
STURNUS_API sturnus_status sturnus_analyze_text(const void *bytes, size_t size, const char *origin,
                                                uint32_t up_axis, double fps, sturnus_analysis *analysis,
                                                sturnus_error *error);

// All the figures of some tracks, by name.
typedef struct sturnus_study sturnus_study;

typedef struct {
    double mean;     // over the frames that have it; NaN if none has
    size_t frames;   // those frames
    const char *why; // the others have none; NULL if there are no others
} sturnus_figure;

// Called for each frame in turn, with a study of it alone that lasts until the call returns.
typedef void sturnus_frame_report(void *data, double number, double time, const sturnus_study *frame);

// `report` may be NULL.
STURNUS_API sturnus_status sturnus_study_tracks(const sturnus_tracks *tracks, sturnus_frame_report *report,
                                                void *data, sturnus_study **study, sturnus_error *error);
// Keys are those of `analyze --json`, and "sampled_pairs" is among them. `index` counts along a list, and is
// else 0.
STURNUS_API sturnus_figure sturnus_study_figure(const sturnus_study *study, const char *key, size_t index);
STURNUS_API void sturnus_study_free(sturnus_study *study);

// ---- Pictures ----

// Zero is the default of every member but the size.
typedef struct {
    uint32_t width, height;
    double lag;       // s before the simulation's present, up to one step: for frames that fall between steps
    double shutter;   // s over which motion is blurred
    bool transparent; // only the birds, with straight alpha
} sturnus_picture;

// Draws through the scene's camera into width * height * 4 bytes: red, green, blue, alpha; top row first.
STURNUS_API sturnus_status sturnus_draw(sturnus_simulation *simulation, const sturnus_picture *picture,
                                        uint8_t *pixels, sturnus_error *error);
// The same in two halves. Steps that are queued between them run while the pixels are copied.
STURNUS_API sturnus_status sturnus_begin_picture(sturnus_simulation *simulation,
                                                 const sturnus_picture *picture, sturnus_error *error);
STURNUS_API sturnus_status sturnus_end_picture(sturnus_simulation *simulation, uint8_t *pixels,
                                               sturnus_error *error);
// Encodes what sturnus_draw made. Any thread may call it.
STURNUS_API sturnus_status sturnus_print_png(const sturnus_picture *picture, const uint8_t *pixels,
                                             FILE *stream, sturnus_error *error);

// Makes the birds avoid the line of sight through a point of the last picture, given as shares of its width
// and height from the top left; or, without `present`, stop avoiding it.
STURNUS_API void sturnus_point(sturnus_simulation *simulation, bool present, double x, double y);

// The camera of the last picture.
typedef struct {
    double right[3], up[3];
    double height; // m from the top of the picture to the bottom, at the flock
} sturnus_view;

STURNUS_API sturnus_view sturnus_last_view(const sturnus_simulation *simulation);

typedef struct {
    double position[3];
    double right[3], up[3]; // unit vectors; it looks along up x right
    double field_of_view;   // degrees, from the top of the picture to the bottom; 0 in a 2D world
} sturnus_camera;

STURNUS_API sturnus_camera sturnus_last_camera(const sturnus_simulation *simulation);
// Later pictures of a 3D world go through this camera; with NULL, through the scene's again.
STURNUS_API void sturnus_use_camera(sturnus_simulation *simulation, const sturnus_camera *camera);

// The frames of the video in look.background; 0 if that is no video.
STURNUS_API sturnus_status sturnus_count_footage(const sturnus_simulation *simulation, uint32_t *frames,
                                                 sturnus_error *error);
// Fails unless every background that the frames from `first` up to `end` will show can be read, and is long
// enough. Frame 0 is at the simulated time `start`.
STURNUS_API sturnus_status sturnus_check_backgrounds(const sturnus_simulation *simulation, double start,
                                                     double seconds_a_frame, uint32_t first, uint32_t end,
                                                     sturnus_error *error);
// The one of them that later pictures show, counted from 0. Going back is slow.
STURNUS_API void sturnus_use_footage(sturnus_simulation *simulation, uint32_t frame);

// A bird as it is drawn.
typedef struct {
    sturnus_bird bird;
    float orientation[4]; // w, x, y, z: turns a bird whose bill points along +x, with its back toward +y
    float wing_phase;     // turns, from level wings on their way up
    float wing_angle;     // radians that the wings are raised; nearly 0 in a glide
} sturnus_pose;

// One for each bird, in id order, `lag` seconds before the present as in a picture.
STURNUS_API sturnus_status sturnus_read_poses(sturnus_simulation *simulation, double lag, sturnus_pose *poses,
                                              sturnus_error *error);

#define STURNUS_LEGEND_STOPS 17

// What the birds' colours meant in the last picture, at evenly spaced stops along the scale.
typedef struct {
    const char *unit;
    double values[STURNUS_LEGEND_STOPS];
    uint32_t colours[STURNUS_LEGEND_STOPS]; // 0xRRGGBB
} sturnus_legend;

// False if they meant nothing.
STURNUS_API bool sturnus_last_legend(const sturnus_simulation *simulation, sturnus_legend *legend);

// ---- Films: pictures in a row, encoded on other threads while the next are made ----

typedef struct sturnus_film sturnus_film;

enum {
    STURNUS_FILM_REPLACE = 1, // replace files that already exist
    STURNUS_FILM_CONTINUE = 2 // keep the whole frames that a folder already holds
};

// Whether the path names a video, which needs ffmpeg: .mp4, .mov, .webm or .gif.
STURNUS_API bool sturnus_is_video(const char *path);
// `path` is a video, "-" for raw pixels on standard output, a .png for one frame, or else a folder for
// numbered PNGs. Fails at once unless the frames from `first` up to `end` can all be written. Of the picture,
// only the size and the transparency count.
STURNUS_API sturnus_status sturnus_film_begin(const char *path, const sturnus_picture *picture, double fps,
                                              uint32_t first, uint32_t end, uint32_t flags,
                                              sturnus_film **film, sturnus_error *error);
// Before the first frame: has each PNG name its scene, by any hash of it, and its time. With
// STURNUS_FILM_CONTINUE, fails if a frame that is there names others.
STURNUS_API sturnus_status sturnus_film_label(sturnus_film *film, uint64_t scene, double start,
                                              double seconds_a_frame, sturnus_error *error);
// What the user should be told of how the film is encoded; empty if there is nothing.
STURNUS_API const char *sturnus_film_remark(const sturnus_film *film);
// False for a frame that STURNUS_FILM_CONTINUE finds already made.
STURNUS_API bool sturnus_film_needs(const sturnus_film *film, uint32_t frame);
// Waits for a free buffer, into which sturnus_draw or the caller then puts the next frame. Reports any
// earlier frame that could not be written.
STURNUS_API sturnus_status sturnus_film_pixels(sturnus_film *film, uint8_t **pixels, sturnus_error *error);
// Hands that buffer over to be written. Only a folder heeds the frame's number.
STURNUS_API void sturnus_film_submit(sturnus_film *film, uint32_t frame);
// Waits until every submitted frame is written.
STURNUS_API sturnus_status sturnus_film_flush(sturnus_film *film, sturnus_error *error);
// Writes what is left, and gives a video its name. Frees `film` either way. After a frame has failed, this
// has the fuller account of why.
STURNUS_API sturnus_status sturnus_film_finish(sturnus_film *film, sturnus_error *error);
// Leaves no video behind; a folder keeps the frames that were submitted. Takes NULL too.
STURNUS_API void sturnus_film_abandon(sturnus_film *film);

// ---- A picture in two layers, for a program that draws the birds with OpenGL ----

// The sprites are 11 arrays of floats, in pixels from the top left: x, y, wingspan (0 if hidden), area, then
// x and y of the nose, the left wing tip and the right one, from the centre; and last the colour, as the
// number 0xRRGGBB. The backdrop is a picture without birds.
typedef struct {
    uint32_t sprite_count;
    uint32_t sprite_stride; // floats from one array to the next
    size_t sprite_bytes, backdrop_bytes;
} sturnus_layers;

STURNUS_API sturnus_layers sturnus_layers_of(const sturnus_simulation *simulation,
                                             const sturnus_picture *picture);
// Lets the device write straight into two OpenGL buffers, whose storage must then not be replaced; zeros let
// go. A failure does the simulation no harm, and says why the layers must be copied instead.
STURNUS_API sturnus_status sturnus_share(sturnus_simulation *simulation, uint32_t sprites, uint32_t backdrop,
                                         sturnus_error *error);
// With both NULL it writes into the shared buffers: call glFinish first, and they are ready when it returns.
STURNUS_API sturnus_status sturnus_draw_layers(sturnus_simulation *simulation, const sturnus_picture *picture,
                                               float *sprites, uint8_t *backdrop, sturnus_error *error);

// ---- Files that appear whole or not at all ----

typedef struct sturnus_file sturnus_file;

// Fails at once if the file exists and is not to be replaced, or cannot be made. "-" is standard output.
STURNUS_API sturnus_status sturnus_file_begin(const char *path, bool replace, sturnus_file **file,
                                              sturnus_error *error);
STURNUS_API FILE *sturnus_file_stream(sturnus_file *file);
// Opens a file that exists, to write on after its first `length` bytes; any after those are dropped.
STURNUS_API sturnus_status sturnus_file_continue(const char *path, uint64_t length, sturnus_file **file,
                                                 sturnus_error *error);
// Gives the file its name now, and lets it grow. Abandoning it later takes it back to this length.
STURNUS_API sturnus_status sturnus_file_settle(sturnus_file *file, sturnus_error *error);
// Gives the file its name if every write succeeded. Frees `file` either way.
STURNUS_API sturnus_status sturnus_file_commit(sturnus_file *file, sturnus_error *error);
// Leaves nothing behind. Takes NULL too.
STURNUS_API void sturnus_file_abandon(sturnus_file *file);

#ifdef __cplusplus
}
#endif
#endif
