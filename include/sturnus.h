// Sturnus simulates and draws flocks of birds, on a GPU or a CPU.
//
// A function that can fail returns a status, and fills in the error unless that is NULL. The library never
// prints or exits. Any number of simulations may run, each used by one thread at a time. Lengths are in
// metres, times are in seconds, and y is up.
//
// Most programs need only the first section below. examples/flock.c is a whole program that uses it.
#ifndef STURNUS_H
#define STURNUS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

// On Windows, paths are UTF-8, and a FILE * belongs to the Universal C Runtime.
#ifndef _WIN32
#define STURNUS_API __attribute__((visibility("default")))
#elif defined(STURNUS_BUILDING_LIBRARY)
#define STURNUS_API __declspec(dllexport)
#else
#define STURNUS_API
#endif
#define STURNUS_MOST_BIRDS 67108864U
#define STURNUS_LARGEST_PICTURE 8192U // The largest width or height, in pixels.
#define STURNUS_DEFAULT_FPS 30

typedef enum {
    STURNUS_OK = 0,
    STURNUS_FAILED = 1,   // A driver, a disk or the memory failed.
    STURNUS_BAD_INPUT = 2 // The caller's input was wrong.
} sturnus_status;

typedef struct {
    char message[1024]; // It names the cause and, if there is one, the fix.
} sturnus_error;

// ---- The essentials: open a scene, fly it, and read or draw the birds ----

typedef struct sturnus_scene sturnus_scene;           // Every setting of a simulation.
typedef struct sturnus_simulation sturnus_simulation; // A flock in flight on one device.
// The caller allocates these four. Their members are given further down.
typedef struct sturnus_options sturnus_options;
typedef struct sturnus_flock sturnus_flock;
typedef struct sturnus_measures sturnus_measures;
typedef struct sturnus_picture sturnus_picture;

// Opens a built-in scene by its name, or else an INI file by its path.
STURNUS_API sturnus_status sturnus_scene_open(const char *name_or_path, sturnus_scene **scene,
                                              sturnus_error *error);
// Sets a key, such as "flock.birds", after checking its range. Keys are checked against each other later,
// when a simulation is made from the scene.
STURNUS_API sturnus_status sturnus_scene_set(sturnus_scene *scene, const char *key, const char *value,
                                             sturnus_error *error);
// Frees a scene, which may be NULL.
STURNUS_API void sturnus_scene_free(sturnus_scene *scene);

// Makes a simulation from a copy of the scene. If `options` is NULL, the defaults apply. If `start` is NULL,
// the scene places the birds.
STURNUS_API sturnus_status sturnus_create(const sturnus_scene *scene, const sturnus_options *options,
                                          const sturnus_flock *start, sturnus_simulation **simulation,
                                          sturnus_error *error);
// Advances the simulation. It may return before the device has done the steps, so a failure can show in a
// later call.
STURNUS_API sturnus_status sturnus_step(sturnus_simulation *simulation, uint32_t steps, sturnus_error *error);
// Changes a key in flight. A refused value changes nothing. For a keyframed key, it changes the value that
// the keyframes start from.
STURNUS_API sturnus_status sturnus_set(sturnus_simulation *simulation, const char *key, const char *value,
                                       sturnus_error *error);
// Changes several keys together, so that only their outcome has to be valid. If one is refused, none changes.
STURNUS_API sturnus_status sturnus_set_many(sturnus_simulation *simulation, const char *const *keys,
                                            const char *const *values, size_t count, sturnus_error *error);
// Frees a simulation, which may be NULL.
STURNUS_API void sturnus_destroy(sturnus_simulation *simulation);

// Gets every bird's position and velocity. Free the result with sturnus_flock_free.
STURNUS_API sturnus_status sturnus_read_birds(sturnus_simulation *simulation, sturnus_flock *flock,
                                              sturnus_error *error);
// Frees the birds of a flock that the library filled in.
STURNUS_API void sturnus_flock_free(sturnus_flock *flock);
// Measures the flock. The nearest-neighbour distance takes most of the time, so it is NaN unless
// `with_spacing` is true.
STURNUS_API sturnus_status sturnus_measure(sturnus_simulation *simulation, bool with_spacing,
                                           sturnus_measures *measures, sturnus_error *error);
// Draws the flock through the scene's camera. `pixels` takes width * height * 4 bytes: red, green, blue and
// alpha, top row first.
STURNUS_API sturnus_status sturnus_draw(sturnus_simulation *simulation, const sturnus_picture *picture,
                                        uint8_t *pixels, sturnus_error *error);
// Writes the pixels from sturnus_draw as a PNG. Any thread may call it.
STURNUS_API sturnus_status sturnus_print_png(const sturnus_picture *picture, const uint8_t *pixels,
                                             FILE *stream, sturnus_error *error);

// Returns the library's version, such as "0.3.0".
STURNUS_API const char *sturnus_version(void);

// ---- Scenes: every setting of a simulation, by "section.key" ----

// Gets the name and summary of a built-in scene, counted from 0. Returns false past the last.
STURNUS_API bool sturnus_builtin_scene(size_t index, const char **name, char *summary, size_t summary_size);

// Reads INI text from memory. Messages call it `origin`.
STURNUS_API sturnus_status sturnus_scene_parse(const void *bytes, size_t size, const char *origin,
                                               sturnus_scene **scene, sturnus_error *error);
// Copies a scene. Returns NULL if memory runs out.
STURNUS_API sturnus_scene *sturnus_scene_copy(const sturnus_scene *scene);

// Writes the scene as INI text that reads back exactly, with each key's meaning, unit and range as a comment.
STURNUS_API void sturnus_scene_print(const sturnus_scene *scene, FILE *stream);

// Returns the path of an image, video or font that the scene or its keyframes name, counted from 0. A path
// that is not set is empty. Returns NULL past the last.
STURNUS_API const char *sturnus_scene_file(const sturnus_scene *scene, size_t index);
// Makes a title of the scene `logo`. It gives these words to the shape `name`, and suits the shape's size and
// times, the camera and the wingspan to them. It goes by the scene's other keys, so set those first.
STURNUS_API sturnus_status sturnus_scene_title(sturnus_scene *scene, const char *words, sturnus_error *error);
// Makes the scene's relative paths start from the folder of `path`, as sturnus_scene_open does for a scene
// file. A path that would become too long is left as it is.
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
    const char *choices; // The choices, separated by '|'. It is NULL unless the type is STURNUS_CHOICE.
    double lowest, highest;
    bool needs_restart; // If true, a running simulation cannot take a new value.
    double value[3];    // The value as numbers. A switch is 0 or 1, and a choice is its index.
    char text[256];     // The value as a scene file holds it.
} sturnus_parameter;

// Describes one of the keys that apply to the scene's model, counted from 0. Returns false past the last.
STURNUS_API bool sturnus_scene_parameter(const sturnus_scene *scene, size_t index,
                                         sturnus_parameter *parameter);
// Describes a key by its name. Returns false if the key does not apply to the scene's model.
STURNUS_API bool sturnus_scene_get(const sturnus_scene *scene, const char *key, sturnus_parameter *parameter);
// Returns the value of a key as a number, or 0 if the key does not apply.
STURNUS_API double sturnus_scene_number(const sturnus_scene *scene, const char *key);

// Hints for showing a key in a user interface.
typedef struct {
    double lowest, highest; // A useful range for a slider. It includes the key's value in this scene.
    bool logarithmic;
    const char *label; // A name in plain words if the key is among the few that matter most, or else NULL.
} sturnus_guide;

// Gets the hints for a key. Returns false if the key does not apply to the scene's model.
STURNUS_API bool sturnus_scene_guide(const sturnus_scene *scene, const char *key, sturnus_guide *guide);

// ---- Rules: a model of the user's own, in one file; docs/adding-a-model.md is the guide ----

// A rule is code, which an OpenCL driver compiles and runs. Only the functions in this section ever load one.
typedef struct sturnus_rule sturnus_rule;

// These read a rule from a file, or from memory. Messages call the latter `origin`.
STURNUS_API sturnus_status sturnus_rule_open(const char *path, sturnus_rule **rule, sturnus_error *error);
STURNUS_API sturnus_status sturnus_rule_parse(const void *bytes, size_t size, const char *origin,
                                              sturnus_rule **rule, sturnus_error *error);
// Releases a rule. Scenes that use it keep their own reference. The rule may be NULL.
STURNUS_API void sturnus_rule_free(sturnus_rule *rule);
// Opens a scene like sturnus_scene_open, with the rule as its model. The rule's keys are in the section
// [rule]. If the name is NULL, the scene has the rule's own defaults.
STURNUS_API sturnus_status sturnus_scene_open_with(const char *name_or_path, sturnus_rule *rule,
                                                   sturnus_scene **scene, sturnus_error *error);
// Makes the rule a scene's model. Keys that were set for an earlier rule carry over where this one can take
// them.
STURNUS_API void sturnus_scene_use_rule(sturnus_scene *scene, sturnus_rule *rule);

// ---- Devices ----

typedef struct {
    char name[256], platform[128], driver[128];
    char problem[128]; // Why the device cannot be used. It is empty if it can.
    bool is_gpu, is_cpu;
    uint32_t compute_units;
    uint32_t lanes;  // The SIMD width: how many birds a work-item or thread handles at once.
    uint64_t memory; // In bytes.
} sturnus_device;

// Fills in up to `capacity` OpenCL devices, and returns how many there are.
STURNUS_API size_t sturnus_opencl_devices(sturnus_device *devices, size_t capacity);
// Describes the CPU backend.
STURNUS_API void sturnus_cpu_device(sturnus_device *device);

typedef enum { STURNUS_BACKEND_AUTO, STURNUS_BACKEND_OPENCL, STURNUS_BACKEND_CPU } sturnus_backend;

// An OpenGL context, current on the calling thread, whose buffers an OpenCL device may be able to share.
typedef struct {
    enum { STURNUS_GL_NONE, STURNUS_GL_GLX, STURNUS_GL_EGL, STURNUS_GL_WGL, STURNUS_GL_CGL } system;
    void *context; // For CGL, this is the share group.
    void *display; // For WGL, this is the device context.
} sturnus_gl;

// Where and how to compute. Zero is the default of every member. None of them changes a bit of the result.
struct sturnus_options {
    sturnus_backend
        // Auto takes the fastest device that passes a trial. A named backend never falls back to another.
        backend;
    const char *device;    // An OpenCL device's index, or part of its name or of its platform's.
    uint32_t threads;      // The number of threads on a CPU.
    uint32_t lanes;        // The SIMD width: 4, 8 or 16, or 1 for the GPU path (OpenCL only).
    uint32_t work_group;   // The most work-items in an OpenCL work-group.
    uint32_t launch_birds; // The most birds in one launch of the neighbour search.
    bool all_pairs;        // If true, every pair is tested, and the cell list is not used.
    sturnus_gl gl;         // An OpenGL context to share with. It must outlive the simulation.
};

// Writes one line for each graphics card that OpenCL cannot reach, which says what to install. Returns false
// if there is no such card.
STURNUS_API bool sturnus_unreached_gpus(char *text, size_t size);

// Auto keeps the result of each device's trial in the user's cache. This deletes them all, so that the next
// simulation of each model tries the devices again.
STURNUS_API void sturnus_forget_trials(void);
// If a process ends during a GPU's trial, auto blames the driver, and passes that GPU over for a day. Call
// this before ending on request. It lifts the blame, unless the trial has run long enough to count as hung,
// and it is safe in a signal handler.
STURNUS_API void sturnus_excuse_trial(void);

// A context lets simulations share options and compiled kernels. Only one thread at a time may use a context
// or any of its simulations.
typedef struct sturnus_context sturnus_context;

// Makes a context with a copy of the options, which may be NULL. Returns NULL if memory runs out.
STURNUS_API sturnus_context *sturnus_context_new(const sturnus_options *options);
// Releases a context. Its simulations keep working. The context may be NULL.
STURNUS_API void sturnus_context_free(sturnus_context *context);
// Sets a callback that keeps a user interface alive. It is called about 30 times a second while kernels
// compile, and between the parts of a slow picture, on the thread that called the library. It must not use
// the context's simulations. If it returns false, the picture ends with STURNUS_FAILED, and the simulation is
// unharmed.
STURNUS_API void sturnus_context_on_wait(sturnus_context *context, bool (*waiting)(void *data), void *data);

// ---- Birds ----

typedef struct {
    float position[3]; // In m.
    float velocity[3]; // In m/s.
} sturnus_bird;

// An array of birds. A bird's id is its index.
struct sturnus_flock {
    sturnus_bird *birds;
    size_t count;
    bool positions_only; // If true, the scene supplies the initial velocities.
};

// These read one frame of birds from a file, or from memory. Free the result with sturnus_flock_free.
STURNUS_API sturnus_status sturnus_flock_read(const char *path, sturnus_flock *flock, sturnus_error *error);
STURNUS_API sturnus_status sturnus_flock_parse(const void *bytes, size_t size, const char *origin,
                                               sturnus_flock *flock, sturnus_error *error);
// Writes the birds as CSV, with enough digits to read back exactly.
STURNUS_API void sturnus_flock_print_csv(const sturnus_flock *flock, FILE *stream);
// These write binary point clouds with velocities and ids: PLY for Blender and Houdini, and VTK for ParaView.
STURNUS_API void sturnus_flock_print_ply(const sturnus_flock *flock, FILE *stream);
STURNUS_API void sturnus_flock_print_vtk(const sturnus_flock *flock, FILE *stream);

// ---- Tracks: birds in frames, from our own files or a tracker's; docs/files.md has the formats ----

typedef struct sturnus_tracks sturnus_tracks;

// Options for reading tracks, for what a file does not say itself. Zero is the default of every member. The
// texts have the form of the command-line options of the same names.
typedef struct {
    const char *columns; // Which columns hold what, such as "id=track,x=3".
    const char *unit;    // The units, such as "cm" or "mm,ms".
    const char *wrap;    // The size of a periodic box: one number, or one for each axis.
    const char *frames;  // The frames to read, such as "10:50" or "last".
    double fps;
    char up; // The vertical axis: 'x', 'y' or 'z'.
} sturnus_reading;

// Reads tracks from files. Each of several files may hold one bird, one frame, or a part of one table.
// `reading` may be NULL.
STURNUS_API sturnus_status sturnus_tracks_read(const char *const *paths, size_t count,
                                               const sturnus_reading *reading, sturnus_tracks **tracks,
                                               sturnus_error *error);
STURNUS_API sturnus_status sturnus_tracks_parse(const void *bytes, size_t size, const char *origin,
                                                const sturnus_reading *reading, sturnus_tracks **tracks,
                                                sturnus_error *error);
// Frees tracks, which may be NULL.
STURNUS_API void sturnus_tracks_free(sturnus_tracks *tracks);

typedef struct {
    size_t frames, skipped_rows;
    double duration; // In s. It is NaN if the frames have no times.
    // Whether the velocities were computed from positions, and whether the file has map coordinates.
    bool differenced, on_a_map;
    const char *length_unit; // This is "m", or the file's own unit if that cannot be converted.
    // Lines of text for the user: how the file was interpreted, and what may be wrong with it.
    const char *account, *warnings;
} sturnus_tracks_summary;

// Returns a summary, whose strings the tracks own.
STURNUS_API sturnus_tracks_summary sturnus_tracks_describe(const sturnus_tracks *tracks);
// Gives times to frames that have none.
STURNUS_API sturnus_status sturnus_tracks_pace(sturnus_tracks *tracks, double fps, sturnus_error *error);
// Gets the birds of tracks that have one frame, with y up. If `centred`, their centroid is moved to the
// origin.
STURNUS_API sturnus_status sturnus_tracks_flock(const sturnus_tracks *tracks, bool centred,
                                                sturnus_flock *flock, sturnus_error *error);

// A trajectory is a file of frames, written one at a time. Its format is .csv (or "-" for CSV on standard
// output), .npy, or .pvd with a folder of .vtu files beside it.
typedef struct sturnus_trajectory sturnus_trajectory;

// Starts a trajectory. If `kept` is above 0, it continues an existing one after that many frames, and
// `replace` then allows it to drop any later frames.
STURNUS_API sturnus_status sturnus_trajectory_begin(const char *path, bool replace, size_t birds, size_t kept,
                                                    sturnus_trajectory **trajectory, sturnus_error *error);
// Adds one frame, at a time in s.
STURNUS_API sturnus_status sturnus_trajectory_add(sturnus_trajectory *trajectory, const sturnus_flock *flock,
                                                  double time, sturnus_error *error);
// Commits the frames so far: they become a complete file under its final name, which a later failure leaves
// intact.
STURNUS_API sturnus_status sturnus_trajectory_settle(sturnus_trajectory *trajectory, sturnus_error *error);
// Closes a trajectory, and drops any frames that are not committed. The trajectory may be NULL.
STURNUS_API void sturnus_trajectory_end(sturnus_trajectory *trajectory);

// ---- Simulations ----

// Makes an independent simulation that continues exactly as the first would, on any backend.
STURNUS_API sturnus_status sturnus_copy(sturnus_simulation *simulation, const sturnus_options *options,
                                        sturnus_simulation **copy, sturnus_error *error);

#define STURNUS_NOTE_SIZE 256

// Writes a checkpoint, which holds the scene and the whole state. `note` is a text of the caller's own, or
// NULL.
STURNUS_API sturnus_status sturnus_print_checkpoint(sturnus_simulation *simulation, const char *note,
                                                    FILE *stream, sturnus_error *error);
// Makes a simulation that continues exactly from a checkpoint, on any backend. `note` may be NULL.
STURNUS_API sturnus_status sturnus_resume(const char *path, const sturnus_options *options,
                                          sturnus_simulation **simulation, char note[STURNUS_NOTE_SIZE],
                                          sturnus_error *error);

// These are sturnus_create, sturnus_copy and sturnus_resume in a context.
STURNUS_API sturnus_status sturnus_create_in(sturnus_context *context, const sturnus_scene *scene,
                                             const sturnus_flock *start, sturnus_simulation **simulation,
                                             sturnus_error *error);
STURNUS_API sturnus_status sturnus_copy_in(sturnus_context *context, sturnus_simulation *simulation,
                                           sturnus_simulation **copy, sturnus_error *error);
STURNUS_API sturnus_status sturnus_resume_in(sturnus_context *context, const char *path,
                                             sturnus_simulation **simulation, char note[STURNUS_NOTE_SIZE],
                                             sturnus_error *error);

// Resumes the checkpoint of a rule, which must be the same file that flew it. `rule` may be NULL.
STURNUS_API sturnus_status sturnus_resume_with(sturnus_context *context, const char *path, sturnus_rule *rule,
                                               sturnus_simulation **simulation, char note[STURNUS_NOTE_SIZE],
                                               sturnus_error *error);

// Makes a scene whose box, camera and size of bird suit the tracks. Returns NULL if memory runs out.
STURNUS_API sturnus_scene *sturnus_tracks_scene(const sturnus_tracks *tracks);
// Makes a simulation that plays back tracks, which must have times and outlive it. Its time counts from their
// first frame, and it holds their last. The scene gives the camera and the look. It cannot be copied or
// checkpointed.
STURNUS_API sturnus_status sturnus_play_in(sturnus_context *context, const sturnus_scene *scene,
                                           const sturnus_tracks *tracks, sturnus_simulation **simulation,
                                           sturnus_error *error);
// Moves such a simulation straight to the step nearest to a time.
STURNUS_API sturnus_status sturnus_seek(sturnus_simulation *simulation, double time, sturnus_error *error);

// Returns a remark for the user about the device, such as why auto passed over a GPU. It may be empty.
STURNUS_API const char *sturnus_remark(const sturnus_simulation *simulation);
// Returns lines of warnings about a scene that can be flown but may be mistaken. It may be empty.
STURNUS_API const char *sturnus_warnings(const sturnus_simulation *simulation);
// Tests whether the simulation's device rounds as the CPU does, and fails if not. A GPU is always tested when
// a simulation is made.
STURNUS_API sturnus_status sturnus_probe(sturnus_simulation *simulation, sturnus_error *error);

// Waits until all queued steps are done. It fails if the flock's numbers have blown up.
STURNUS_API sturnus_status sturnus_wait(sturnus_simulation *simulation, sturnus_error *error);

typedef struct {
    const sturnus_scene *scene; // The simulation owns it. It is valid until the next sturnus_set.
    sturnus_backend backend;
    sturnus_device device;
    uint32_t birds, step;
    double time, dt; // In s.
} sturnus_state;

// Returns the simulation's scene, device and clock.
STURNUS_API sturnus_state sturnus_describe(const sturnus_simulation *simulation);
// Returns the scene with the values that its keyframes give it now. It is valid until the next sturnus_set.
STURNUS_API const sturnus_scene *sturnus_present_scene(const sturnus_simulation *simulation);
// Gets a key's present value, even on the camera's path. Returns whether its keyframes alone decide it from
// now on, so that sturnus_set would have no effect.
STURNUS_API bool sturnus_keyframed(const sturnus_simulation *simulation, const char *key,
                                   sturnus_parameter *present);
// Returns how many more steps are needed before `time` can be drawn, or UINT32_MAX if it is too far off.
STURNUS_API uint32_t sturnus_steps_until(const sturnus_simulation *simulation, double time);
// Returns the simulated time that is shown `seconds` of film after `time`, by camera.pace and its keyframes.
STURNUS_API double sturnus_time_after(const sturnus_simulation *simulation, double time, double seconds);
// Hashes every bird's whole state, in id order. Equal hashes mean bit-for-bit equal flights.
STURNUS_API sturnus_status sturnus_hash(sturnus_simulation *simulation, uint64_t *hash, sturnus_error *error);

typedef struct {
    // The time of each stage, in s. Birds are integrated in the kernel that sums their forces, so
    // `integration` is only the predators and the reduction.
    double binning, forces, integration;
    double candidates, neighbours; // The mean numbers for one bird.
    uint64_t memory;               // The memory used on the device, in bytes.
} sturnus_profile;

// Takes one step, waiting for the device after each stage to time it. The result is that of sturnus_step.
STURNUS_API sturnus_status sturnus_profile_step(sturnus_simulation *simulation, sturnus_profile *profile,
                                                sturnus_error *error);

struct sturnus_measures {
    double centroid[3];  // In m.
    double speed;        // The mean speed, in m/s.
    double polarisation; // The length of the mean heading. It is 1 when all fly the same way.
    double milling; // The length of the mean of (direction from the centroid) x heading. It is 1 for a ring.
    double nearest_distance; // The mean distance to the nearest neighbour, in m. It is NaN for a lone bird.
    double diameter;         // The exact largest distance between two birds, in m.
    double power, energy;    // The means for one bird, in W and J. They are NaN unless the model has them.
};

// ---- Fields: the named parts of a bird's state, such as a rule's STATE or aero's energy ----

typedef struct {
    const char *name; // This lasts as long as the scene.
    uint32_t width;   // This is 1 for a number, or 3 for a vector, whose parts are NAME_x, NAME_y and NAME_z.
    bool whole;       // If true, its values are integers.
    bool in_files;    // If true, bird files and statistics have it unless the user says otherwise.
    bool in_arrays;   // If true, so do .npy files, whose columns have no names.
} sturnus_field;

// Gets one of the fields of a scene's model. Returns false past the last.
STURNUS_API bool sturnus_scene_field(const sturnus_scene *scene, size_t index, sturnus_field *field);
// These read and set a field, a part of one, "position" or "velocity". `values` has `count` numbers: the
// field's width for each bird, in id order. A refused value changes nothing.
STURNUS_API sturnus_status sturnus_read_field(sturnus_simulation *simulation, const char *name, float *values,
                                              size_t count, sturnus_error *error);
STURNUS_API sturnus_status sturnus_write_field(sturnus_simulation *simulation, const char *name,
                                               const float *values, size_t count, sturnus_error *error);

// Each bird's neighbours, nearest first. Those of bird i are ids[starts[i]] up to ids[starts[i + 1]].
typedef struct {
    size_t *starts;
    uint32_t *ids;
} sturnus_neighbours;

// Finds each bird's k nearest within a radius in m, by the minimum image in a wrapped world. 0 lifts either
// limit, but not both. Free the result even after a failure.
STURNUS_API sturnus_status sturnus_find_neighbours(sturnus_simulation *simulation, uint32_t k, double radius,
                                                   sturnus_neighbours *neighbours, sturnus_error *error);
STURNUS_API void sturnus_neighbours_free(sturnus_neighbours *neighbours);

// Further columns of a bird file, after the positions and the velocities.
#define STURNUS_MOST_COLUMNS 9
typedef struct {
    size_t count;
    char names[STURNUS_MOST_COLUMNS][40]; // These hold only letters, digits and _.
    float *values[STURNUS_MOST_COLUMNS];  // Each has one number for each bird, in id order.
} sturnus_columns;

// Names the columns of a scene's fields. `fields` is a list such as "spin,age", "all" or "none", or NULL for
// the usual ones.
STURNUS_API sturnus_status sturnus_scene_columns(const sturnus_scene *scene, const char *fields,
                                                 sturnus_columns *columns, sturnus_error *error);
// Writes the birds with further columns, which may be NULL. The path's extension chooses .ply, .vtk or else
// CSV.
STURNUS_API void sturnus_flock_print_with(const sturnus_flock *flock, const sturnus_columns *columns,
                                          const char *path, FILE *stream);
// These are like sturnus_trajectory_begin and sturnus_trajectory_add. The first uses only the columns' names.
// A trajectory that is carried on, and has no further columns, gains none.
STURNUS_API sturnus_status sturnus_trajectory_begin_with(const char *path, bool replace, size_t birds,
                                                         size_t kept, const sturnus_columns *columns,
                                                         sturnus_trajectory **trajectory,
                                                         sturnus_error *error);
STURNUS_API sturnus_status sturnus_trajectory_add_with(sturnus_trajectory *trajectory,
                                                       const sturnus_flock *flock,
                                                       const sturnus_columns *columns, double time,
                                                       sturnus_error *error);
// Like sturnus_tracks_read, and also keeps those of the named columns that the files have.
STURNUS_API sturnus_status sturnus_tracks_read_with(const char *const *paths, size_t count,
                                                    const sturnus_reading *reading,
                                                    const sturnus_columns *columns, sturnus_tracks **tracks,
                                                    sturnus_error *error);
// Gets one of those columns, by its index, for the birds that sturnus_tracks_flock gives. A missing number is
// NaN. Returns false if the files lack the column.
STURNUS_API bool sturnus_tracks_column(const sturnus_tracks *tracks, size_t index, float *values);
// Returns the line of one of those birds, or in a binary file its number from 1. It is 0 if there is no such
// bird.
STURNUS_API size_t sturnus_tracks_line(const sturnus_tracks *tracks, size_t bird);

// ---- Analysis of bird files; docs/validation.md defines the metrics ----

#define STURNUS_RANKS 10
#define STURNUS_BINS 40
#define STURNUS_SPACING_RANGE 2.5

// The metrics of a flock. One that cannot be computed from the file is NaN.
typedef struct {
    double birds, speed, polarisation, milling;
    // The mean and the standard deviation of the nearest-neighbour distance, in m.
    double nearest_distance, nearest_spread;
    double share_too_close; // The fraction of birds with another within 0.38 m.
    double proportions[2];  // The middle and the longest principal axis, divided by the thinnest.
    double tilt;            // The absolute cosine between the thinnest axis and the vertical.
    double groups;
    // The anisotropy factor gamma of the first neighbour, the second, and so on.
    double anisotropy[STURNUS_RANKS];
    double diameter, correlation_length; // In m.
    // A histogram of nearest-neighbour distances, as fractions, up to STURNUS_SPACING_RANGE times the mean.
    double spacing[STURNUS_BINS];
    double correlation[STURNUS_BINS]; // The velocity correlation C(r), for r from 0 to the diameter.
} sturnus_figures;

typedef struct {
    sturnus_figures mean; // The means over the frames.
    size_t frames, skipped_rows;
    bool differenced; // If true, the velocities were computed from positions.
    bool sampled;     // If true, some frame's correlation used only `pairs` random pairs.
    size_t pairs;
} sturnus_analysis;

// Analyses a bird file. `up_axis` is 0, 1 or 2. `fps` is needed only for frames with neither velocities nor
// times, and may otherwise be 0.
STURNUS_API sturnus_status sturnus_analyze(const char *path, uint32_t up_axis, double fps,
                                           sturnus_analysis *analysis, sturnus_error *error);
STURNUS_API sturnus_status sturnus_analyze_text(const void *bytes, size_t size, const char *origin,
                                                uint32_t up_axis, double fps, sturnus_analysis *analysis,
                                                sturnus_error *error);

// A study holds all the metrics of some tracks, by name.
typedef struct sturnus_study sturnus_study;

typedef struct {
    double mean;     // The mean over the frames that have this metric, or NaN if none has.
    size_t frames;   // The number of those frames.
    const char *why; // Why the other frames lack it, or NULL if there are no others.
} sturnus_figure;

// A callback for each frame in turn. Its study covers that frame alone, and is valid until the call returns.
typedef void sturnus_frame_report(void *data, double number, double time, const sturnus_study *frame);

// Computes the metrics of tracks. `report` may be NULL.
STURNUS_API sturnus_status sturnus_study_tracks(const sturnus_tracks *tracks, sturnus_frame_report *report,
                                                void *data, sturnus_study **study, sturnus_error *error);
// Returns one metric. The keys are those of `analyze --json`, and "sampled_pairs". `index` selects an element
// of a list, and is otherwise 0.
STURNUS_API sturnus_figure sturnus_study_figure(const sturnus_study *study, const char *key, size_t index);
STURNUS_API void sturnus_study_free(sturnus_study *study);

// ---- Pictures ----

// The settings of one picture. The size is in pixels. Zero is the default of every other member.
struct sturnus_picture {
    uint32_t width, height;
    // The picture shows the flock this many seconds ago, up to one step. It serves frames that fall between
    // steps.
    double lag;
    double shutter;   // The exposure time for motion blur, in s.
    bool transparent; // If true, only the birds are drawn, with straight alpha.
};

// Like sturnus_step, before pictures with a `lag`. In slow motion, which is a camera.pace of under 24 steps a
// second, it keeps the birds' attitudes from before the last step, and pictures and poses then glide from
// those. Otherwise they show the attitudes after that step. The flight is the same.
STURNUS_API sturnus_status sturnus_step_for_pictures(sturnus_simulation *simulation, uint32_t steps,
                                                     sturnus_error *error);

// These split sturnus_draw in two. Steps that are queued between them run while the pixels are copied.
STURNUS_API sturnus_status sturnus_begin_picture(sturnus_simulation *simulation,
                                                 const sturnus_picture *picture, sturnus_error *error);
STURNUS_API sturnus_status sturnus_end_picture(sturnus_simulation *simulation, uint8_t *pixels,
                                               sturnus_error *error);

// Sets the cursor, a line of sight that the birds avoid or circle. x and y are a point of the last picture,
// as fractions of its width and height from the top left. If `present` is false, the cursor is removed.
STURNUS_API void sturnus_point(sturnus_simulation *simulation, bool present, double x, double y);
// Does the same with a cursor that is fading in or out. Its `weight` runs from 0, for none, to 1.
STURNUS_API void sturnus_point_weighted(sturnus_simulation *simulation, double weight, double x, double y);

// The axes and the scale of the last picture.
typedef struct {
    double right[3], up[3];
    double height; // The height of the picture at the flock's distance, in m.
} sturnus_view;

STURNUS_API sturnus_view sturnus_last_view(const sturnus_simulation *simulation);

typedef struct {
    double position[3];
    double right[3], up[3]; // Unit vectors. The camera looks along up x right.
    double field_of_view;   // The vertical field of view in degrees, or 0 in a 2D world.
} sturnus_camera;

// Returns the camera of the last picture.
STURNUS_API sturnus_camera sturnus_last_camera(const sturnus_simulation *simulation);
// Overrides the camera for later pictures of a 3D world. NULL restores the scene's camera.
STURNUS_API void sturnus_use_camera(sturnus_simulation *simulation, const sturnus_camera *camera);

// Counts the frames of the video or the image sequence in look.background. The count is 0 if it is neither.
STURNUS_API sturnus_status sturnus_count_footage(const sturnus_simulation *simulation, uint32_t *frames,
                                                 sturnus_error *error);
// Fails unless every background that the frames from `first` up to `end` will show can be read, and is long
// enough. Frame 0 is at the simulated time `start`.
STURNUS_API sturnus_status sturnus_check_backgrounds(const sturnus_simulation *simulation, double start,
                                                     double seconds_a_frame, uint32_t first, uint32_t end,
                                                     sturnus_error *error);
// Chooses the frame of the background video that later pictures show, counted from 0. Going back is slow.
STURNUS_API void sturnus_use_footage(sturnus_simulation *simulation, uint32_t frame);

// A bird's position, attitude and wingbeat, as it is drawn.
typedef struct {
    sturnus_bird bird;
    // A quaternion (w, x, y, z) that rotates a bird whose bill points along +x, with its back toward +y.
    float orientation[4];
    float wing_phase; // The phase of the wingbeat in turns, from level wings on their way up.
    float wing_angle; // The angle by which the wings are raised, in radians. It is nearly 0 in a glide.
} sturnus_pose;

// Gets one pose for each bird, in id order, `lag` seconds before the present as in a picture.
STURNUS_API sturnus_status sturnus_read_poses(sturnus_simulation *simulation, double lag, sturnus_pose *poses,
                                              sturnus_error *error);

#define STURNUS_LEGEND_STOPS 17

// The colour scale of the last picture, at evenly spaced stops.
typedef struct {
    const char *unit;
    double values[STURNUS_LEGEND_STOPS];
    uint32_t colours[STURNUS_LEGEND_STOPS]; // Packed as 0xRRGGBB.
} sturnus_legend;

// Gets that scale. Returns false if the birds had their natural colour.
STURNUS_API bool sturnus_last_legend(const sturnus_simulation *simulation, sturnus_legend *legend);

// ---- Shots: a stretch of a flight and the files that record it ----

typedef struct sturnus_shot sturnus_shot;

typedef enum {
    STURNUS_SHOT_FILM, // Frames at even times, as `sturnus render` makes.
    STURNUS_SHOT_RUN,  // Steps without pictures, as `sturnus run` takes.
    STURNUS_SHOT_LIVE  // A film of no set length, whose frames the caller gives with sturnus_shot_add.
} sturnus_shot_kind;

// What a shot makes. Zero is the default of every member, and each means what the command-line option of its
// name does. Its strings must outlive the shot. This struct alone can grow, since its size is passed with it.
typedef struct {
    sturnus_shot_kind kind;
    bool replace;    // This is --force.
    bool continues;  // This is --continue. A run that is begun again then accepts its own first files.
    bool repeatable; // If true, resuming the finished shot into its own checkpoint makes nothing more.
    uint32_t every;
    const char *save_birds, *checkpoint;

    // The files from which the simulation was made, none of which is overwritten. Any may be NULL.
    const char *resumed; // Its checkpoint, whose shot is carried on. Only `checkpoint` may replace it.
    const char *init;    // Its birds. Only `save_birds` may replace them.
    const char *const *inputs;
    size_t input_count;

    // For a film.
    const char *output, *encoder, *quality, *camera, *save_camera, *rotation_order;
    uint32_t frames, width, height, first_frame;
    uint32_t shard, shards; // The shard counts from 1.
    bool transparent;
    bool has_start, has_first_frame; // These make a zero count as given.
    double fps, start, sensor_width, sensor_height;

    // For a run.
    uint32_t steps;
    bool has_steps;
    const char *trajectory, *stats, *plot, *fields, *columns;

    double loop; // For a film, in s.
} sturnus_shot_options;

// Plans a shot and opens its files, or fails before anything is flown. `size` is sizeof *options. The
// simulation is needed until the shot is finished, unless that is live or is abandoned.
STURNUS_API sturnus_status sturnus_shot_begin(sturnus_simulation *simulation,
                                              const sturnus_shot_options *options, size_t size,
                                              sturnus_shot **shot, sturnus_error *error);
// Takes one step, or draws one frame. Call it until the shot has ended, and take no steps of your own
// meanwhile. Any failure ends the shot, except a picture that the wait callback cancelled.
STURNUS_API sturnus_status sturnus_shot_advance(sturnus_shot *shot, sturnus_error *error);
// Adds a frame to a live shot, which takes only an output, with its size, rate and encoding. It shows any
// simulation at the moment of its last step that is nearest to `time`. A failure to write ends the shot, and
// a failure to draw does not.
STURNUS_API sturnus_status sturnus_shot_add(sturnus_shot *shot, sturnus_simulation *simulation, double time,
                                            sturnus_error *error);

typedef struct {
    bool ended;
    uint32_t done, total;           // In frames or steps. Frames that are already there do not count.
    uint32_t lead_in_done, lead_in; // The steps before a film's first frame.
    const char *output;             // A film's folder or file.
    const char *remarks, *warnings; // Lines of text for the user.
} sturnus_shot_state;

// Returns the shot's progress. The shot owns the strings.
STURNUS_API sturnus_shot_state sturnus_shot_describe(const sturnus_shot *shot);
// Writes all that defines the shot, as lines of "key = value": its options with their defaults filled in, its
// progress, the hashes of its inputs, and then its scene. A checkpoint keeps the same lines.
STURNUS_API void sturnus_shot_print(const sturnus_shot *shot, FILE *stream);
// Completes the files and the checkpoint, and always frees the shot. One that has not ended keeps what it has
// made, and fails with a message that says how to carry on. One that has failed reports that again, and after
// a blow-up keeps what came before it.
STURNUS_API sturnus_status sturnus_shot_finish(sturnus_shot *shot, sturnus_error *error);
// Discards whatever is not yet a whole file, and frees the shot, which may be NULL.
STURNUS_API void sturnus_shot_abandon(sturnus_shot *shot);

// ---- Films: sequences of pictures, encoded on other threads while the next are drawn ----

typedef struct sturnus_film sturnus_film;

enum {
    STURNUS_FILM_REPLACE = 1, // Replace files that already exist.
    STURNUS_FILM_CONTINUE = 2 // Keep the complete frames that a folder already holds.
};

// Returns whether the path names a video, which needs ffmpeg: .mp4, .mov, .webm or .gif.
STURNUS_API bool sturnus_is_video(const char *path);
// Starts a film. `path` is a video, "-" for raw pixels on standard output, a .png for one frame, or else a
// folder for numbered PNGs. It fails at once unless the frames from `first` up to `end` can all be written.
// Only the picture's size and transparency are used.
STURNUS_API sturnus_status sturnus_film_begin(const char *path, const sturnus_picture *picture, double fps,
                                              uint32_t first, uint32_t end, uint32_t flags,
                                              sturnus_film **film, sturnus_error *error);
// Like sturnus_film_begin, with a choice of encoding. `encoder` is one of ffmpeg's, such as "h264_nvenc", and
// `quality` is "draft", "good" or "best", which also makes PNGs smaller. NULL stands for the format's usual
// encoder, and for "good".
STURNUS_API sturnus_status sturnus_film_begin_with(const char *path, const sturnus_picture *picture,
                                                   double fps, uint32_t first, uint32_t end, uint32_t flags,
                                                   const char *encoder, const char *quality,
                                                   sturnus_film **film, sturnus_error *error);
// Labels each PNG with a hash of its scene, and with its time. Call it before the first frame. With
// STURNUS_FILM_CONTINUE, it fails if an existing frame has another label.
STURNUS_API sturnus_status sturnus_film_label(sturnus_film *film, uint64_t scene, double start,
                                              double seconds_a_frame, sturnus_error *error);
// Returns a remark for the user about how the film is encoded. It may be empty.
STURNUS_API const char *sturnus_film_remark(const sturnus_film *film);
// Returns false for a frame that STURNUS_FILM_CONTINUE finds already made.
STURNUS_API bool sturnus_film_needs(const sturnus_film *film, uint32_t frame);
// Waits for a free buffer, into which sturnus_draw or the caller then puts the next frame. Reports any
// earlier frame that could not be written.
STURNUS_API sturnus_status sturnus_film_pixels(sturnus_film *film, uint8_t **pixels, sturnus_error *error);
// Hands that buffer over to be written. Only a folder of PNGs uses the frame's number.
STURNUS_API void sturnus_film_submit(sturnus_film *film, uint32_t frame);
// Waits until every submitted frame is written.
STURNUS_API sturnus_status sturnus_film_flush(sturnus_film *film, sturnus_error *error);
// Writes the remaining frames, and gives a video its final name. It always frees `film`. If a frame has
// failed, this gives the fuller reason.
STURNUS_API sturnus_status sturnus_film_finish(sturnus_film *film, sturnus_error *error);
// Cancels a film. A video is deleted, and a folder keeps the frames that were submitted. The film may be
// NULL.
STURNUS_API void sturnus_film_abandon(sturnus_film *film);

// ---- A picture in two layers, for a program that draws the birds with OpenGL ----

// The sizes of the two layers. The backdrop is a picture without birds. The sprites are 11 arrays of floats,
// in pixels from the top left: x, y, the wingspan (0 if hidden) and the area; x and y of the nose, the left
// wing tip and the right one, relative to the centre; and the colour, as the number 0xRRGGBB.
typedef struct {
    uint32_t sprite_count;
    uint32_t sprite_stride; // The number of floats from one array to the next.
    size_t sprite_bytes, backdrop_bytes;
} sturnus_layers;

STURNUS_API sturnus_layers sturnus_layers_of(const sturnus_simulation *simulation,
                                             const sturnus_picture *picture);
// Lets the device write straight into two OpenGL buffers, whose storage must then not be replaced. Zeros end
// the sharing. A failure leaves the simulation unharmed, and says why the layers must be copied instead.
STURNUS_API sturnus_status sturnus_share(sturnus_simulation *simulation, uint32_t sprites, uint32_t backdrop,
                                         sturnus_error *error);
// Draws the two layers. If both pointers are NULL, it writes into the shared buffers: call glFinish first,
// and they are ready when it returns.
STURNUS_API sturnus_status sturnus_draw_layers(sturnus_simulation *simulation, const sturnus_picture *picture,
                                               float *sprites, uint8_t *backdrop, sturnus_error *error);

// ---- Atomic files, which appear complete or not at all ----

// A file has one writer at a time. Until it is freed, it locks the file that it will replace, continues or
// has settled, and a second writer fails before it changes anything. Readers are not hindered.
typedef struct sturnus_file sturnus_file;

// Starts a file under a temporary name. It fails at once if the file cannot be made, or exists and `replace`
// is false.
// "-" is standard output.
STURNUS_API sturnus_status sturnus_file_begin(const char *path, bool replace, sturnus_file **file,
                                              sturnus_error *error);
// Returns the stream to write to.
STURNUS_API FILE *sturnus_file_stream(sturnus_file *file);
// Opens an existing file to append after its first `length` bytes. Any bytes after those are dropped.
STURNUS_API sturnus_status sturnus_file_continue(const char *path, uint64_t length, sturnus_file **file,
                                                 sturnus_error *error);
// Gives the file its final name now, and keeps it open. Abandoning it later truncates it to this length.
STURNUS_API sturnus_status sturnus_file_settle(sturnus_file *file, sturnus_error *error);
// Gives the file its final name if every write succeeded. It always frees `file`.
STURNUS_API sturnus_status sturnus_file_commit(sturnus_file *file, sturnus_error *error);
// Discards what was not committed, and frees the file, which may be NULL.
STURNUS_API void sturnus_file_abandon(sturnus_file *file);

#ifdef __cplusplus
}
#endif
#endif
