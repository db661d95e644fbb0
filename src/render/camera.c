// The cameras. Each is a smooth function of the flock's filtered moments, or of a sample of its birds, so
// none jerks or has state of its own. They use the kernels' arithmetic, so that a picture is the same on
// every machine.
#include "render/camera.h"

#define FRAMED_DEVIATIONS 2.75F // The picture holds the flock out to this many standard deviations.

// A flock with a crisp edge ends at about this many standard deviations from its centre.
#define EDGE_DEVIATIONS 2.0F

// Returns how far the flock reaches from its centre along a direction, in m.
static float extent_along(const float moments[MOMENT_TERMS], Vector d) {
    const float *c = moments + 3;
    float variance = c[0] * d.x * d.x + c[1] * d.y * d.y + c[2] * d.z * d.z +
                     2 * (c[3] * d.x * d.y + c[4] * d.y * d.z + c[5] * d.z * d.x);
    return FRAMED_DEVIATIONS * sqrtf(fmaxf(variance, 0));
}

// Returns the tangent of half the field of view that gives the flock its share of the picture. A flock is
// wider than it is tall, so in an upright picture it may reach to both sides.
static float filled_half_height(float half_width, float half_height, float fill, float aspect) {
    float across = fill * (1 + 0.4F * uprightness(aspect));
    return soft_maximum(half_width / (aspect * across), half_height / fill) *
           (EDGE_DEVIATIONS / FRAMED_DEVIATIONS);
}

// Gives the follow camera of an evening the moments of a flat flock that fills the stage.
static Watched flock_on_stage(const sturnus_scene *scene, double time, const Watched *flock) {
    Stage stage = planned_stage(scene, time);
    float radius =
        stage.radius + stage.attention * soft_ramp(flock->lens_radius - stage.radius, 0.05F * stage.radius);
    Watched staged = {0};
    SET_VECTOR(staged.moments, blend_vectors(stage.centre, VECTOR_AT(flock->moments), stage.attention));
    SET_VECTOR(staged.moments + 3, scaled(vector_of(0.6F, 0.3F, 0.6F), radius * radius));
    return staged;
}

static float box_extent_along(const WorldSettings *world, Vector d) {
    return 0.5F * (world->size[0] * fabsf(d.x) + world->size[1] * fabsf(d.y) + world->size[2] * fabsf(d.z));
}

// The follow and fixed cameras look at the flock, or at the box, from far enough to hold it.
static Shot from_outside(const sturnus_scene *scene, const Viewpoint *camera, const Watched *flock,
                         bool on_box, float aspect) {
    const float *moments = flock->moments;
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
    if (fills && flock->count) {
        float needed = distance_for_whole(scene, flock, axes, flat ? 0 : shot.half_height, aspect);
        *(flat ? &shot.half_height : &distance) = needed / camera->zoom;
    }
    if (!flat && camera->distance > 0) distance = camera->distance / camera->zoom;
    if (flat) target.z = 0;
    shot.eye = mul_add_scalar(target, shot.forward, -distance);
    if (flat || !has_fixed_ground(scene)) return shot;
    shot.eye = above_ground(scene, shot.eye);
    shot.forward = unit(minus(target, shot.eye));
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

void take_camera(const sturnus_camera *camera, View *view) {
    Shot shot = {narrowed(camera->position), unit(cross3(narrowed(camera->up), narrowed(camera->right))),
                 tangent(0.5F * (float)fmin(fmax(camera->field_of_view, 0.01), 179) * RADIANS_PER_DEGREE)};
    look_through(&shot, unit(narrowed(camera->right)), view);
}

void aim_camera(const sturnus_scene *scene, double time, const Watched *flock, View *view) {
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
    bool evening = has_status(scene);
    // The ground camera stands in for a bird that has yet to arrive, or has landed.
    if (evening && mode == CAMERA_RIDE && !is_flying(&flock->rider)) mode = CAMERA_GROUND;
    Watched staged = evening ? flock_on_stage(scene, time, flock) : *flock;
    Shot shot = mode == CAMERA_RIDE               ? from_behind(scene, &camera, &flock->rider)
                : mode == CAMERA_EXACT            ? from_its_place(&camera)
                : evening && mode == CAMERA_FIXED ? from_a_locked_tripod(scene, &camera, aspect)
                : mode != CAMERA_GROUND ? from_outside(scene, &camera, &staged, mode == CAMERA_FIXED, aspect)
                : evening               ? from_a_tripod(scene, &camera, time, flock, aspect)
                                        : from_the_ground(scene, &camera, time, flock, aspect);

    Vector right = right_of(shot.forward);
    float roll = camera.roll * RADIANS_PER_DEGREE;
    if (roll != 0)
        right = mul_add_scalar(scaled(right, cosine(roll)), cross3(right, shot.forward), sine(roll));
    look_through(&shot, right, view);
}
