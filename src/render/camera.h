// What the cameras' files share.
#ifndef RENDER_CAMERA_H
#define RENDER_CAMERA_H
#include "render/render.h"

#include <math.h>

typedef struct {
    Vector eye, forward;
    float half_height; // The tangent of half the field of view; in 2D, half the height in m.
} Shot;

static inline float tangent(float radians) { return sine(radians) / cosine(radians); }

// Returns a smooth maximum (the 8-norm), so the framing does not jerk when the width takes over from the
// height.
static inline float soft_maximum(float a, float b) {
    float top = fmaxf(fmaxf(a, b), 1e-12F), x = a / top, y = b / top;
    x *= x * x * x;
    y *= y * y * y;
    return top * sqrtf(sqrtf(sqrtf(x * x + y * y)));
}

static inline Vector right_of(Vector forward) {
    return forward.x == 0 && forward.z == 0 ? vector_of(1, 0, 0) : unit(cross3(forward, upward()));
}

static inline Vector narrowed(const double v[3]) { return vector_of((float)v[0], (float)v[1], (float)v[2]); }
static inline Vector level_toward(Vector v) { return vector_of(v.x, 0, v.z + 1e-6F); }
static inline float elevation_of(Vector v) { return atan2_real(v.y, length_of(level_toward(v))); }

static inline float spread_of(const float moments[MOMENT_TERMS]) {
    return sqrtf(fmaxf(moments[3] + moments[4] + moments[5], 0));
}

// Returns the unit vector from the subject toward the camera.
static inline Vector standpoint(const Viewpoint *camera) {
    float azimuth = camera->azimuth * RADIANS_PER_DEGREE, elevation = camera->elevation * RADIANS_PER_DEGREE;
    return vector_of(sine(azimuth) * cosine(elevation), sine(elevation), cosine(azimuth) * cosine(elevation));
}

// Returns 0 for a picture that is at least 3:2 wide, rising to 1 for one that is 9:16 upright.
static inline float uprightness(float aspect) { return saturated((1.5F - aspect) * 1.07F); }

// What the ground camera must show: its direction, the field of view that it fills, and the elevation of its
// top. The angles are in radians.
typedef struct {
    Vector toward;
    float span, top;
} Subject;

// Frames the flock by the box around its outline, in perspective.
Subject whole_of_flock(const sturnus_scene *scene, const Watched *flock, Vector to_flock, float aspect);
// Returns how far from the centroid a camera must be, in m, for the whole flock to fill its share of the
// picture. `slope` is the tangent of half the field of view. In 2D it is 0, and the result is half the
// height.
float distance_for_whole(const sturnus_scene *scene, const Watched *flock, const Vector axes[3], float slope,
                         float aspect);
// Lifts a camera that would be under the ground, if the scene has one at a fixed height.
Vector above_ground(const sturnus_scene *scene, Vector eye);

Shot from_the_ground(const sturnus_scene *scene, const Viewpoint *camera, double time, const Watched *flock,
                     float aspect);
Shot from_a_tripod(const sturnus_scene *scene, const Viewpoint *camera, double time, const Watched *flock,
                   float aspect);
Shot from_a_locked_tripod(const sturnus_scene *scene, const Viewpoint *camera, float aspect);

#endif
