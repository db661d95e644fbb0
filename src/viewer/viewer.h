// The viewer: a window, the flock that flies in it, and the controls.
//
// Steps run on a second thread, so that the window answers however slow they are. The controls therefore
// never touch the simulation: they change the viewer's own scene, or leave a request, and the main loop
// carries that out between steps.
#ifndef VIEWER_VIEWER_H
#define VIEWER_VIEWER_H
#ifdef __cplusplus
extern "C" {
#endif
#include "viewer/command.h"

#define HISTORY 120 // Each plot has this many points.
#define MAX_STEPS_PER_FRAME 64
#define MAX_VIEWER_DEVICES 17
#define MIN_KIOSK_BIRDS 500 // A kiosk chooses no fewer.

typedef struct GLFWwindow GLFWwindow;
typedef struct Canvas Canvas;
typedef struct Stepper Stepper;

typedef struct {
    bool restart, screenshot, save_scene, toggle_recording, scene_changed;
    uint32_t steps; // The steps to take while paused.
    char scene[64]; // A built-in scene to open.
    bool seeks;
    double time; // The time to seek to in played tracks, in s.
    int device;  // The index in Viewer.devices to move to, or -1.
} Requests;

// The latest measurements, oldest first.
typedef struct {
    float time[HISTORY], polarisation[HISTORY], diameter[HISTORY];
    int count;
} History;

// A video of the flight that is being recorded.
#define RECORDING_FPS 30
typedef struct {
    sturnus_shot *shot; // This is NULL unless it is running.
    uint32_t frames;
    char name[48];
} Recording;

// How far a kiosk is with starting its scene again.
typedef struct {
    double darkness; // The fade, from 0 for the plain picture to 1 for black.
    bool closing;    // If true, it is fading out.
    bool stopped;    // If true, the flight has failed, and its last picture stays.
    int failures;    // The flights in a row that have failed before their first picture.
    double lateness; // The time that slow steps have lately lost, in s.
} Kiosk;

typedef struct {
    const ViewArguments *given;
    const Arguments *arguments; // The common part of those arguments.
    GLFWwindow *window;
    Canvas *canvas;
    Stepper *stepper;
    Recording recording;
    Kiosk kiosk;
    sturnus_options options;
    sturnus_simulation *simulation;
    sturnus_tracks *tracks; // The tracks that it plays, or NULL.
    // The current context, the one for the command's own options, and one for each device that has been
    // chosen since.
    sturnus_context *context, *first_context, *device_contexts[MAX_VIEWER_DEVICES];
    char *rule_bytes; // The rule's file, as last read.
    size_t rule_size;
    double rule_seen; // The time of that reading, in s.
    bool stepping;    // If true, the stepper's thread is using the simulation.
    bool waiting;     // If true, the library is in its wait callback.

    bool chose_count; // If true, the number of birds was chosen to suit the machine.
    bool at_end;      // If true, it has paused by itself at camera.end.

    // What the controls change.
    sturnus_scene *scene;
    sturnus_scene *opened;   // The scene as it was opened, which a key's reset button restores.
    uint64_t saved_settings; // The hash of the scene when it was last opened or saved.
    char chosen_sky[16];     // The sky that carries over to other scenes. It may be empty.
    Requests requests;
    bool paused, panel_shown, keys_shown, cursor_on;
    int steps_per_frame; // With 0, the flight keeps to real time.
    double dragged_from[2];
    double cursor_life; // The time until a cursor that stays still has stopped acting, in s.
    bool key_repeats;   // If true, the last key was being held down.
    int windowed[4];    // The position and size to return to from full screen.

    // What the controls show.
    char scene_name[64], backend[512], drawing[300], notice[300];
    char render_command[1000]; // The command that opens what was last saved.
    double notice_time, presented;
    sturnus_device devices[MAX_VIEWER_DEVICES]; // OpenCL's devices, and then the CPU backend.
    int device_count, device, last_tried;       // The last two differ after a device has been refused.
    sturnus_state state;                        // Its scene must not be used.
    sturnus_view view;
    double shown_time, fps, step_seconds, pace;
    sturnus_legend legend;
    bool has_legend;
    History history;
} Viewer;

// Opens a window. A size of zero is the default, which grows with the screen's scale.
sturnus_status open_window(sturnus_picture size, bool visible, GLFWwindow **window, sturnus_error *error);
sturnus_gl current_gl(GLFWwindow *window);
// Returns advice if the current OpenGL context is known to be on another GPU than the device, or else NULL.
const char *other_gpu_remedy(sturnus_device device);
void toggle_full_screen(Viewer *viewer);

// ---- canvas.c: the last picture, however it was made ----
typedef enum { DRAW_AUTO, DRAW_GL, DRAW_KERNEL } DrawPath;
// Resolves DRAW_AUTO, and says why.
DrawPath choose_draw_path(DrawPath wanted, const char **reason);
sturnus_status open_canvas(Viewer *viewer, DrawPath path, const char *reason, sturnus_error *error);
sturnus_status draw_scene(Viewer *viewer, const sturnus_picture *picture, sturnus_error *error);
// Fills the window from the column `left` on.
void show_scene(const Canvas *canvas, int left, int width, int height);
sturnus_picture canvas_size(const Canvas *canvas);
sturnus_status save_screenshot(const Canvas *canvas, FILE *stream, sturnus_error *error);
// Releases the shared buffers. Call it before the simulation is destroyed.
void detach_canvas(Viewer *viewer);
void close_canvas(Viewer *viewer);

// ---- stepper.c ----
Stepper *open_stepper(void);
void begin_steps(Stepper *stepper, sturnus_simulation *simulation, uint32_t steps);
// Waits up to `patience` seconds for the steps. If they are done, it returns true, with their status and the
// seconds for each.
bool await_steps(Stepper *stepper, double patience, sturnus_status *status, double *seconds,
                 sturnus_error *error);
void close_stepper(Stepper *stepper);

// Keeps the window alive while the library compiles, or draws a slow picture.
bool answer_window(void *viewer);

// ---- flight.c ----
sturnus_status start_flight(Viewer *viewer, sturnus_error *error);
// Carries out the controls' requests. One that fails becomes a notice, and the flight goes on.
void serve_requests(Viewer *viewer);
// Starts the scene again with the next seed, ready to be shown. A chosen number of birds is multiplied by
// `share`.
sturnus_status fly_again(Viewer *viewer, double share, sturnus_error *error);
void end_flight(Viewer *viewer);

// These save under the first free name in the current folder.
void take_screenshot(Viewer *viewer);
sturnus_status save_flight(Viewer *viewer, sturnus_error *error);

// Notes that the present settings need no saving.
void mark_settings_saved(Viewer *viewer);
// Saves settings that would be lost, in the user's own folder, and says how to get them back.
sturnus_status rescue_settings(Viewer *viewer, sturnus_error *error);

// ---- kiosk.c ----
// Keeps the window full screen, and starts the scene again when that is due. Call it between steps, with the
// seconds since the last call, and how many of those the flight lost.
sturnus_status tend_kiosk(Viewer *viewer, double elapsed, double lost, sturnus_error *error);
// Takes the status of a frame's steps and picture. It fails only if starting again has not helped.
sturnus_status survive_failure(Viewer *viewer, sturnus_status status, const sturnus_error *error);

// ---- recording.c ----
sturnus_status start_recording(Viewer *viewer, sturnus_error *error);
// Adds the flock as it now is to the recording. A failure stops the recording, and becomes a notice.
void record_frame(Viewer *viewer);
// Finishes the recording, if there is one.
sturnus_status stop_recording(Viewer *viewer, sturnus_error *error);

// ---- controls.c ----
typedef struct {
    const char *keys, *action;
} KeyHelp;
extern const KeyHelp key_help[]; // The list ends with NULL.
void attach_controls(Viewer *viewer);
void ask_for_scene(Viewer *viewer, const char *name);
void wind_to(Viewer *viewer, double time);
void set_key(Viewer *viewer, const char *key, const char *value);
// Sets a key to the numbers in its description, held within its range.
void set_numbers(Viewer *viewer, const sturnus_parameter *parameter);
void set_choice(Viewer *viewer, const sturnus_parameter *parameter, int index);
// Tells the birds where the cursor is, after `elapsed` more seconds of flight.
void point_cursor(Viewer *viewer, double elapsed);
// Shows a line in the window, and logs it.
PRINTF_LIKE(2, 3) void notify(Viewer *viewer, const char *format, ...);

// ---- panel.cpp, or no_panel.c ----
void open_panel(Viewer *viewer);
void draw_panel(Viewer *viewer);
// Returns the fraction of the window's width that the panel takes, on the left.
double panel_share(const Viewer *viewer);
bool panel_has_mouse(void);
bool panel_has_keys(void);
// Closes the menu that is open. Returns false if there is none.
bool close_menu(void);
void close_panel(void);

#ifdef __cplusplus
}
#endif
#endif
