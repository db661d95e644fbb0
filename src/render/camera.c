// The cameras. Each is a smooth function of the flock's filtered moments, so none jerks or has state of its
// own. They use the kernels' arithmetic, so that a picture is the same on every machine.
#include "render/render.h"

#include <math.h>

#define FRAMED_DEVIATIONS 2.75F // The picture holds the flock out to this many standard deviations.
#define HORIZON_HEIGHT 0.13F // The horizon's height from the ground camera, as a fraction of the picture's.
#define WIDEST_GROUND_VIEW 1.5F // In radians.

// These are for camera.fill. A flock with a crisp edge ends at about two standard deviations from its centre.
#define EDGE_DEVIATIONS 2.0F
#define COMPOSED_HORIZON 0.17F // The horizon's height, as a fraction of the picture's.
#define HEADROOM 0.05F         // The sky above the flock is at least this fraction of the picture.

typedef struct {
    Vector eye, forward;
    float half_height; // The tangent of half the field of view; in 2D, half the height in m.
} Shot;

static float tangent(float radians) { return sine(radians) / cosine(radians); }

// Returns a smooth maximum (the 8-norm), so the framing does not jerk when the width takes over from the
// height.
static float soft_maximum(float a, float b) {
    float top = fmaxf(fmaxf(a, b), 1e-12F), x = a / top, y = b / top;
    x *= x * x * x;
    y *= y * y * y;
    return top * sqrtf(sqrtf(sqrtf(x * x + y * y)));
}

// Returns max(x, 0), with the corner rounded over about `width`.
static float soft_ramp(float x, float width) { return 0.5F * (x + sqrtf(x * x + width * width)); }

// Returns how far the flock reaches from its centre along a direction, in m.
static float extent_along(const float moments[MOMENT_TERMS], Vector d) {
    const float *c = moments + 3;
    float variance = c[0] * d.x * d.x + c[1] * d.y * d.y + c[2] * d.z * d.z +
                     2 * (c[3] * d.x * d.y + c[4] * d.y * d.z + c[5] * d.z * d.x);
    return FRAMED_DEVIATIONS * sqrtf(fmaxf(variance, 0));
}

static Vector right_of(Vector forward) {
    return forward.x == 0 && forward.z == 0 ? vector_of(1, 0, 0) : unit(cross3(forward, upward()));
}

// Returns the unit vector from the subject toward the camera.
static Vector standpoint(const Viewpoint *camera) {
    float azimuth = camera->azimuth * RADIANS_PER_DEGREE, elevation = camera->elevation * RADIANS_PER_DEGREE;
    return vector_of(sine(azimuth) * cosine(elevation), sine(elevation), cosine(azimuth) * cosine(elevation));
}

// Returns where the ground camera stands. `nearness` scales the distance that the model suggests.
static Vector watchers_place(const sturnus_scene *scene, const Viewpoint *camera,
                             const float moments[MOMENT_TERMS], float nearness) {
    double stage[3] = {moments[0], moments[1], moments[2]};
    double distance = 7 * sqrt((double)moments[3] + moments[4] + moments[5]) + 20 * scene->look.wingspan;
    model_of(scene).stage(scene, stage, &distance);
    return mul_add_scalar(vector_of((float)stage[0], (float)stage[1], (float)stage[2]), standpoint(camera),
                          camera->distance > 0 ? camera->distance : (float)distance * nearness);
}

// The ground camera is a watcher who stands still, and pans and zooms to hold both the flock and the horizon.
static Shot from_the_ground(const sturnus_scene *scene, const Viewpoint *camera,
                            const float moments[MOMENT_TERMS], float aspect) {
    Shot shot = {.eye = watchers_place(scene, camera, moments, 1)};
    Vector to_flock = minus(plus(VECTOR_AT(moments), VECTOR_AT(camera->pan)), shot.eye);
    Vector level = vector_of(to_flock.x, 0, to_flock.z + 1e-6F), right = right_of(level);
    // The near side of the flock looms larger than its middle.
    float range = length_of(to_flock) + 1e-6F;
    range = fmaxf(range - 0.3F * extent_along(moments, unit(to_flock)), 0.3F * range);
    float room = 12 * scene->look.wingspan;
    float elevation = atan2_real(to_flock.y, length_of(level));
    float half_width = atan2_real(extent_along(moments, right) + room, range);
    float half_height = atan2_real(extent_along(moments, cross3(right, unit(to_flock))) + room, range);

    float ceiling = 1.12F * (elevation + half_height) / (1 - HORIZON_HEIGHT);
    float span = fminf(soft_maximum(soft_maximum(ceiling, 2.3F * half_height), 2.15F * half_width / aspect),
                       WIDEST_GROUND_VIEW);
    // Zooming in, or a flock that sinks toward the horizon, moves the aim from the composition to the flock
    // itself.
    float composed = span * (0.5F - HORIZON_HEIGHT);
    float sunk = smooth_step((composed - elevation + 0.6F * half_height) / span * 2 - 0.7F);
    float pitch = blend(elevation, composed, fminf(1 / camera->zoom, 1) * (1 - sunk));
    shot.forward = mul_add_scalar(scaled(unit(level), cosine(pitch)), upward(), sine(pitch));
    shot.half_height = tangent(span / 2) / camera->zoom;
    return shot;
}

// Returns 0 for a picture that is at least 3:2 wide, rising to 1 for one that is 9:16 upright.
static float uprightness(float aspect) { return saturated((1.5F - aspect) * 1.07F); }

// Returns the tangent of half the field of view that gives the flock its share of the picture. A flock is
// wider than it is tall, so in an upright picture it may reach to both sides.
static float filled_half_height(float half_width, float half_height, float fill, float aspect) {
    float across = fill * (1 + 0.4F * uprightness(aspect));
    return soft_maximum(half_width / (aspect * across), half_height / fill) *
           (EDGE_DEVIATIONS / FRAMED_DEVIATIONS);
}

// The ground camera, with camera.fill. For an upright picture the watcher stands nearer and looks up more
// steeply, at the flock's underside, which is taller than its edge.
static Shot composed_from_the_ground(const sturnus_scene *scene, const Viewpoint *camera,
                                     const float moments[MOMENT_TERMS], float aspect) {
    Viewpoint place = *camera;
    float upright = uprightness(aspect);
    if (place.elevation < 0) { // A small flock is seen through a long lens, so it must be lower to share the
                               // picture with the horizon.
        float size = clamped(exponential(logarithm((float)scene->flock.birds * 1e-5F) / 3), 0.7F, 1);
        place.elevation = size * blend(place.elevation, fminf(place.elevation, -18), upright);
    }
    Shot shot = {.eye = watchers_place(scene, &place, moments, 1 - 0.15F * upright)};

    Vector to_flock = minus(plus(VECTOR_AT(moments), VECTOR_AT(camera->pan)), shot.eye);
    Vector level = vector_of(to_flock.x, 0, to_flock.z + 1e-6F), right = right_of(level);
    float range = length_of(to_flock) + 1e-6F, room = 6 * scene->look.wingspan;
    range = fmaxf(range - 0.15F * extent_along(moments, unit(to_flock)), 0.3F * range);
    float half_width = (extent_along(moments, right) + room) / range;
    float half_height = (extent_along(moments, cross3(right, unit(to_flock))) + room) / range;
    float elevation = atan2_real(to_flock.y, length_of(level));
    float top = elevation + atan2_real(half_height * (1.15F * EDGE_DEVIATIONS / FRAMED_DEVIATIONS), 1);

    // The view widens to keep the horizon, but only so far. A small, high flock is followed up into the sky.
    float filled = 2 * atan2_real(filled_half_height(half_width, half_height, scene->camera.fill, aspect), 1);
    float with_horizon = top / (1 - COMPOSED_HORIZON - HEADROOM);
    float span = fminf(soft_maximum(filled, with_horizon / soft_maximum(1, with_horizon / (1.3F * filled))),
                       WIDEST_GROUND_VIEW);
    shot.half_height = tangent(span / 2);
    float low_horizon = atan2_real((1 - 2 * COMPOSED_HORIZON) * shot.half_height, 1),
          under_top = top - (0.5F - HEADROOM) * span;
    float pitch = low_horizon + soft_ramp(under_top - low_horizon, 0.04F * span);
    pitch -= soft_ramp(pitch - elevation - 0.15F * span, 0.04F * span); // This follows a flock that sinks.
    pitch = blend(elevation, pitch, fminf(1 / camera->zoom, 1));
    shot.forward = mul_add_scalar(scaled(unit(level), cosine(pitch)), upward(), sine(pitch));
    shot.half_height /= camera->zoom;
    return shot;
}

static float box_extent_along(const WorldSettings *world, Vector d) {
    return 0.5F * (world->size[0] * fabsf(d.x) + world->size[1] * fabsf(d.y) + world->size[2] * fabsf(d.z));
}

// The follow and fixed cameras look at the flock, or at the box, from far enough to hold it.
static Shot from_outside(const sturnus_scene *scene, const Viewpoint *camera,
                         const float moments[MOMENT_TERMS], bool on_box, float aspect) {
    bool flat = scene->world.dimensions == 2;
    Shot shot = {.forward = flat ? vector_of(0, 0, -1) : scaled(standpoint(camera), -1)};
    Vector right = right_of(shot.forward), axes[3] = {right, cross3(right, shot.forward), shot.forward};
    float extent[3];
    for (int i = 0; i < 3; i++)
        extent[i] = on_box ? box_extent_along(&scene->world, axes[i])
                           : 1.15F * extent_along(moments, axes[i]) + 6 * scene->look.wingspan;
    float half_height =
        on_box ? fmaxf(extent[0] / aspect, extent[1]) : soft_maximum(extent[0] / aspect, extent[1]);
    bool fills = !on_box && scene->camera.fill > 0;
    if (fills) half_height = filled_half_height(extent[0], extent[1], scene->camera.fill, aspect) / 1.15F;
    Vector target = plus(on_box ? zero_vector() : VECTOR_AT(moments), VECTOR_AT(camera->pan));

    shot.half_height =
        flat ? half_height / camera->zoom : tangent(0.5F * camera->field_of_view * RADIANS_PER_DEGREE);
    float distance =
        flat ? 1 : (half_height / shot.half_height + (fills ? 0.2F : 0.5F) * extent[2]) / camera->zoom;
    if (!flat && camera->distance > 0) distance = camera->distance / camera->zoom;
    if (flat) target.z = 0;
    shot.eye = mul_add_scalar(target, shot.forward, -distance);
    return shot;
}

// The ride camera is behind and a little above one bird, and the azimuth turns it around that bird. In 2D the
// view is centred on the bird.
static Shot from_behind(const sturnus_scene *scene, const Viewpoint *camera, const Kinematics *rider) {
    float span = scene->look.wingspan / camera->zoom;
    Shot shot = {.eye = plus(VECTOR_AT(rider->position), VECTOR_AT(camera->pan)),
                 .forward = vector_of(0, 0, -1),
                 .half_height = 20 * span};
    shot.eye.z = scene->world.dimensions == 2 ? 1 : shot.eye.z;
    if (scene->world.dimensions == 2) return shot;
    Viewpoint turned = *camera;
    turned.azimuth += atan2_real(-rider->velocity[0], -rider->velocity[2]) / RADIANS_PER_DEGREE;
    shot.forward = scaled(standpoint(&turned), -1);
    shot.eye = mul_add_scalar(mul_add_scalar(shot.eye, shot.forward, -4 * span), upward(), 0.5F * span);
    shot.half_height = tangent(fminf(0.8F * camera->field_of_view, 75) * RADIANS_PER_DEGREE);
    return shot;
}

static Shot from_its_place(const Viewpoint *camera) {
    Vector ahead =
        minus(plus(VECTOR_AT(camera->target), VECTOR_AT(camera->pan)), VECTOR_AT(camera->position));
    return (Shot){VECTOR_AT(camera->position),
                  length_squared(ahead) > 1e-12F ? unit(ahead) : vector_of(0, 0, -1),
                  tangent(0.5F * camera->field_of_view * RADIANS_PER_DEGREE) / camera->zoom};
}

static void look_through(const Shot *shot, Vector right, View *view) {
    SET_VECTOR(view->eye, shot->eye);
    SET_VECTOR(view->forward, shot->forward);
    SET_VECTOR(view->right, right);
    SET_VECTOR(view->up, cross3(right, shot->forward));
    view->focal = 0.5F * (float)view->height / shot->half_height;
    view->per_focal = 1 / view->focal;
}

static Vector narrowed(const double v[3]) { return vector_of((float)v[0], (float)v[1], (float)v[2]); }

void take_camera(const sturnus_camera *camera, View *view) {
    Shot shot = {narrowed(camera->position), unit(cross3(narrowed(camera->up), narrowed(camera->right))),
                 tangent(0.5F * (float)fmin(fmax(camera->field_of_view, 0.01), 179) * RADIANS_PER_DEGREE)};
    look_through(&shot, unit(narrowed(camera->right)), view);
}

void aim_camera(const sturnus_scene *scene, double time, const float moments[MOMENT_TERMS],
                const Kinematics *rider, View *view) {
    float aspect = (float)view->width / (float)view->height;
    Viewpoint camera = viewpoint_at(scene, time);
    uint32_t mode = scene->camera.mode;
    view->flat = scene->world.dimensions == 2;
    double stage[3], distance = 0;
    if (mode == CAMERA_AUTO && length_squared(VECTOR_AT(camera.position)) > 0) mode = CAMERA_EXACT;
    if (mode == CAMERA_AUTO || (view->flat && (mode == CAMERA_GROUND || mode == CAMERA_EXACT)))
        mode = scene->world.boundary != BOUNDARY_OPEN           ? CAMERA_FIXED
               : model_of(scene).stage(scene, stage, &distance) ? CAMERA_GROUND
                                                                : CAMERA_FOLLOW;
    Shot shot = mode == CAMERA_RIDE      ? from_behind(scene, &camera, rider)
                : mode == CAMERA_EXACT   ? from_its_place(&camera)
                : mode != CAMERA_GROUND  ? from_outside(scene, &camera, moments, mode == CAMERA_FIXED, aspect)
                : scene->camera.fill > 0 ? composed_from_the_ground(scene, &camera, moments, aspect)
                                         : from_the_ground(scene, &camera, moments, aspect);

    Vector right = right_of(shot.forward);
    float roll = camera.roll * RADIANS_PER_DEGREE;
    if (roll != 0)
        right = mul_add_scalar(scaled(right, cosine(roll)), cross3(right, shot.forward), sine(roll));
    look_through(&shot, right, view);
}
