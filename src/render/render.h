// The host's part of drawing.
#ifndef RENDER_RENDER_H
#define RENDER_RENDER_H
#include "engine/simulation.h"
#include "io/footage.h"
#include "io/frame_folder.h"
#include "render/seam.h"

#include <math.h>

struct Drawing {
    View view;                         // The view of the last picture.
    float subject_distance;            // The distance from the camera to the flock in that picture, in m.
    Kinematics sampled[CAMERA_SAMPLE]; // The birds by which it was framed, with camera.whole_flock.
    bool picture_begun;
    bool has_camera; // If true, the caller's own camera replaces the scene's.
    sturnus_camera camera;
    char backdrop[TEXT_VALUE + 32]; // The size and the image that the sky buffer now holds.
    Footage *footage;               // The open background video, or NULL.
    uint32_t footage_frame;
    const Seam *seam; // This is NULL except while a frame of a loop is drawn and exported.
    struct {
        void *bytes;
        size_t size;
    } unblended[BLENDED_BUFFERS]; // The simulation's own buffers, while a picture of a blend is drawn.
};

// What a camera knows of the flock.
typedef struct {
    float moments[MOMENT_TERMS]; // After the camera's filters.
    float lens_radius;           // The radius for which the lens is set, in m, or 0 if there is none yet.
    Kinematics rider;            // Only for the ride camera. It is zero if that bird is not in the air.
    const Kinematics *sampled;   // A sample of the birds, `lag` seconds after the picture's time.
    uint32_t count;              // Their number, which is 0 without camera.whole_flock.
    float lag;
    Vector shift; // The sampled birds are drawn this far from their places.
} Watched;

// The part of the sky that the cameras frame while birds arrive or land. Lengths are in m.
typedef struct {
    Vector centre;
    float radius;     // That of the flock for which there is room.
    float attention;  // How much the watcher heeds the flock itself, from 0 to 1.
    float horizon;    // How much the ground must be in view, from 0 to 1.
    float until_rest; // The cameras rest on the reed bed after this time, in s.
} Stage;

// All the places of such a scene, as a watcher sees them: the roost, the waypoints and the reed bed.
typedef struct {
    Vector front; // The middle of the top edge of their box, on the watcher's side.
    float half_width;
    float distance; // From there to a watcher who stands still, on the level.
    float noticed;  // The time from which the flock's size counts, in s.
} Story;

// Returns max(x, 0), with the corner rounded over about `width`.
static inline float soft_ramp(float x, float width) { return 0.5F * (x + sqrtf(x * x + width * width)); }

static inline bool is_flying(const Kinematics *bird) { return length_squared(VECTOR_AT(bird->velocity)) > 0; }

// Returns the stage by the scene's timetable alone.
Stage planned_stage(const sturnus_scene *scene, double time);
// `back` is the level unit vector toward the watcher.
Story story_of(const sturnus_scene *scene, Vector back);
// Replaces the filtered moments by those of the sample, if there is one. The filters lag behind a small
// flock.
void take_moments_of_sample(Watched *flock);
// Sets the view's eye, axes and focal length for its size.
void aim_camera(const sturnus_scene *scene, double time, const Watched *flock, View *view);
void take_camera(const sturnus_camera *camera, View *view);
Viewpoint viewpoint_at(const sturnus_scene *scene, double time);
// Returns the time at which to aim the camera for an exposure of the frame at `frame_time`. It is the
// exposure's own time, unless a cut lies between the two. Frames are `interval` simulated seconds apart.
double time_within_take(const sturnus_scene *scene, double frame_time, double time, double interval);
// Sets how far the birds' attitudes go back to the kept poses, for a picture `lag` seconds before the
// present.
void choose_glide(const sturnus_simulation *simulation, double lag, View *view);
WingClock wing_clock_at(const sturnus_scene *scene, double time);
// Sets the view's light, for a flock that is `distance` metres away.
void choose_palette(const sturnus_scene *scene, float distance, View *view);
// Sets the marsh around the view's camera, and the motion of its clouds, water and reeds.
void place_scenery(const sturnus_scene *scene, double time, View *view);
// Changes that motion into one that repeats after a period.
void repeat_scenery(double period, double time, View *view);
// Sets the view's field and the range of its colours, if the birds show a field.
sturnus_status colour_by_field(sturnus_simulation *simulation, sturnus_error *error);

// Converts a colour from 0xRRGGBB.
static inline Vector from_hex(uint32_t colour) {
    return vector_of((float)(colour >> 16) / 255, (float)(colour >> 8 & 0xff) / 255,
                     (float)(colour & 0xff) / 255);
}

// On a plain background, clears the air and gives the birds a colour and an ink that stand out.
void suit_plain_background(const LookSettings *look, View *view);
// Sends the scene's background image, or the present frame of its video, to the device.
sturnus_status load_backdrop(sturnus_simulation *simulation, bool transparent, sturnus_error *error);
// Like sturnus_check_backgrounds, and adds a warning for each whose colours cannot be converted.
sturnus_status check_backgrounds(const sturnus_simulation *simulation, const FrameTimes *times,
                                 uint32_t first, uint32_t end, sturnus_error *warnings, sturnus_error *error);

#endif
