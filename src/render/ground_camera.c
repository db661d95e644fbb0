// The ground cameras: a watcher under a murmuration, and a tripod for an evening.
#include "render/camera.h"

#define WIDEST_GROUND_VIEW 1.5F // In radians.
#define EYE_HEIGHT 3.0F         // A camera stays this far above a fixed ground, in m,
#define EYE_SLOPE 0.03F         // and this share of the distance that the model suggests.

// These are for camera.fill.
#define COMPOSED_HORIZON 0.17F // The horizon's height, as a fraction of the picture's.
#define HEADROOM 0.05F         // The sky above the flock is at least this fraction of the picture.
#define WIDE_FILL 0.5F         // This stands for a camera.fill of 0.
#define HIGHEST_AIM 0.15F      // The aim is at most this fraction of the picture above the flock.

// These are for camera.whole_flock.
#define STRAYED_SHARE 0.4F      // The watcher follows all but this share of the flock's travel.
#define NEAREST_RADII 5.2F      // The watcher stands at least this many radii away.
#define USUAL_HALF_WIDTH 1.55F  // The lens has room for a flock that reaches this many radii to each side,
#define USUAL_HALF_HEIGHT 0.95F // and this many up and down.
#define SOFT_EXCESS \
    0.08F // The watcher starts to back away about this share before the outline fills the picture.
#define HIGHEST_TOP 0.86F // The watcher rises once the flock is this share of the picture above the horizon.
#define FARTHEST_RETREAT 100 // In multiples of the distance.

// These are for an evening.
#define TRIPOD_FOLLOWING 0.75F // The watcher pans with this share of the flock's travel.
#define TIGHT_RADIUS 0.8F // The watcher tilts only once a flock of this share of the stage would not fit.
#define TRIPOD_AIM 0.22F  // This stands for HIGHEST_AIM, and keeps the marsh low.
#define CLOSE_FILL 0.9F   // This stands for a camera.fill of 0.
#define LOCKED_FILL 0.7F  // A camera that cannot pan gives the flock this share of that.
#define GROUNDED_ELEVATION (-5) // The tripod is on the ground at this elevation or lower, in degrees.
#define PLANNED_ZOOM 0.025F     // The timetable changes the lens by at most this share in a second.
#define KNOT_SECONDS 2          // The timetable is sampled at this interval,
#define KNOTS_AROUND 40         // this many times before and after the present.

static float lens_radius_of(const Watched *flock) {
    return flock->lens_radius > 0 ? flock->lens_radius : spread_of(flock->moments);
}

Vector above_ground(const sturnus_scene *scene, Vector eye) {
    if (!has_fixed_ground(scene)) return eye;
    double stage[3], distance = 0;
    model_of(scene).stage(scene, stage, &distance);
    float height = fmaxf(EYE_HEIGHT, EYE_SLOPE * (float)distance), lowest = ground_of(scene) + height;
    return vector_of(eye.x, lowest + soft_ramp(eye.y - lowest, 0.3F * height), eye.z);
}

// Returns the distance that the model suggests from a flock of this radius, in m, and gets the middle of its
// stage if it has one.
static float suggested_distance(const sturnus_scene *scene, const Viewpoint *camera, double radius,
                                double stage[3]) {
    double distance = 7 * radius + 20 * scene->look.wingspan;
    model_of(scene).stage(scene, stage, &distance);
    // The watcher backs away from a flock that spreads.
    bool free = scene->camera.whole_flock && camera->distance == 0;
    return free ? soft_maximum((float)distance, NEAREST_RADII * (float)radius) : (float)distance;
}

// Returns the ground camera's distance from its stage, in m. `nearness` scales the suggested one.
static float watchers_distance(const sturnus_scene *scene, const Viewpoint *camera, double radius,
                               float nearness) {
    return camera->distance > 0 ? camera->distance
                                : suggested_distance(scene, camera, radius, (double[3]){0}) * nearness;
}

static Vector watchers_place(const sturnus_scene *scene, const Viewpoint *camera,
                             const float moments[MOMENT_TERMS], float nearness) {
    double radius = sqrt((double)moments[3] + moments[4] + moments[5]);
    double stage[3] = {moments[0], moments[1], moments[2]};
    float distance = suggested_distance(scene, camera, radius, stage);
    if (scene->camera.whole_flock && camera->distance == 0) {
        // The watcher goes along with a flock that travels. The flock then strays by at most these shares of
        // the distance, so it is never overhead or on the horizon.
        static const float leeway[3] = {0.3F, 0.06F, 0.3F};
        for (int axis = 0; axis < 3; axis++) {
            float strayed = STRAYED_SHARE * (float)(moments[axis] - stage[axis]);
            stage[axis] = moments[axis] - strayed * tanh_ratio(fabsf(strayed) / (leeway[axis] * distance));
        }
    }
    return above_ground(scene, mul_add_scalar(narrowed(stage), standpoint(camera),
                                              watchers_distance(scene, camera, radius, nearness)));
}

// Returns the field of view for a subject, in radians. It widens to keep the horizon: at any cost if
// `insistence` is 1, and only so far if it is 0. A small, high flock is then followed up into the sky.
static float span_for(const Subject *subject, float insistence) {
    float filled = subject->span, with_horizon = fmaxf(subject->top, 0) / (1 - COMPOSED_HORIZON - HEADROOM);
    float forgone = blend(soft_maximum(1, with_horizon / (1.3F * filled)), 1, insistence);
    return fminf(soft_maximum(filled, with_horizon / forgone), WIDEST_GROUND_VIEW);
}

// Aims a lens with this field of view at a subject, with the horizon low in the picture if there is room.
// The aim is at most `highest` above the subject.
static Shot composed(const Viewpoint *camera, Vector eye, const Subject *subject, float span, float highest) {
    float elevation = elevation_of(subject->toward), top = subject->top, half_height = tangent(span / 2);
    float low_horizon = atan2_real((1 - 2 * COMPOSED_HORIZON) * half_height, 1),
          under_top = top - (0.5F - HEADROOM) * span;
    float pitch = low_horizon + soft_ramp(under_top - low_horizon, 0.04F * span);
    // This follows a flock that sinks.
    pitch -= soft_ramp(pitch - elevation - highest, 0.04F * span);
    pitch = blend(elevation, pitch, fminf(1 / camera->zoom, 1));
    Vector level = unit(level_toward(subject->toward));
    return (Shot){eye, mul_add_scalar(scaled(level, cosine(pitch)), upward(), sine(pitch)),
                  half_height / camera->zoom};
}

// Returns how far above a subject the camera may aim with all of it in view, up to a share of the picture.
static float room_below(const Subject *subject, float span, float share) {
    return fminf(share * span, (0.5F - HEADROOM) * span - (subject->top - elevation_of(subject->toward)));
}

// Returns the subject that a flock of this radius usually makes, at the end of the vector `to_flock`.
static Subject usual_flock(const sturnus_scene *scene, float radius, Vector to_flock, float fill,
                           float aspect) {
    float size = (radius + 4.5F * scene->look.wingspan) / (length_of(to_flock) + 1e-6F);
    return (Subject){
        to_flock, 2 * atan2_real(size * soft_maximum(USUAL_HALF_WIDTH / aspect, USUAL_HALF_HEIGHT) / fill, 1),
        elevation_of(to_flock) + atan2_real(size * USUAL_HALF_HEIGHT, 1)};
}

// The ground camera, with camera.whole_flock. The lens is set for the usual shape of a flock of the lens's
// radius, so it seldom moves. When the outline needs more room, the watcher backs away, and when it would
// push the horizon out, rises. Neither is as noticeable as a zoom. Only one who is held by camera.distance
// widens the lens for that.
static Shot whole_from_the_ground(const sturnus_scene *scene, const Viewpoint *camera, const Watched *flock,
                                  float aspect) {
    float nearness = 1 + 0.4F * uprightness(aspect);
    float radius = lens_radius_of(flock);
    Vector usual = scaled(standpoint(camera), -watchers_distance(scene, camera, radius, nearness));
    Subject subject = usual_flock(scene, radius, usual, scene->camera.fill, aspect);
    float span = span_for(&subject, 0), highest_top = fmaxf(HIGHEST_TOP * span, subject.top);

    Vector target = plus(VECTOR_AT(flock->moments), VECTOR_AT(camera->pan));
    Vector eye = watchers_place(scene, camera, flock->moments, nearness);
    subject = whole_of_flock(scene, flock, minus(target, eye), aspect);
    float excess = 1 + soft_ramp(tangent(subject.span / 2) / tangent(span / 2) - 1, SOFT_EXCESS);
    if (camera->distance > 0) {
        span = fminf(2 * atan2_real(excess * tangent(span / 2), 1), WIDEST_GROUND_VIEW);
    } else {
        float elevation = elevation_of(subject.toward), top = elevation + (subject.top - elevation) / excess;
        Vector away = scaled(minus(eye, target), fminf(excess, FARTHEST_RETREAT));
        away.y += length_of(level_toward(away)) * soft_ramp(top - highest_top, 0.12F * span);
        eye = above_ground(scene, plus(target, away));
        subject = whole_of_flock(scene, flock, minus(target, eye), aspect);
    }
    return composed(camera, eye, &subject, span, room_below(&subject, span, HIGHEST_AIM));
}

// The ground camera, without camera.whole_flock, is a watcher who stands still and pans. The lens is set for
// the usual shape of a flock of the lens's radius, at the place where it is due, so tips may leave the
// picture.
static Shot body_from_the_ground(const sturnus_scene *scene, const Viewpoint *camera, double time,
                                 const Watched *flock, float aspect) {
    bool wide = scene->camera.fill == 0;
    float radius = lens_radius_of(flock), upright = wide ? 0 : uprightness(aspect),
          nearness = 1 - 0.15F * upright;
    float fill = (wide ? WIDE_FILL : scene->camera.fill) * (1 + 0.4F * upright);
    const float *centroid = flock->moments,
                steady[MOMENT_TERMS] = {centroid[0], centroid[1], centroid[2], radius * radius};
    Vector eye = watchers_place(scene, camera, steady, nearness);
    Vector usual = scaled(standpoint(camera), -watchers_distance(scene, camera, radius, nearness));
    double due[3];
    if (!scene->camera.whole_flock && model_of(scene).stage(scene, due, &(double){0})) {
        route_at(scene, fmax(time, 0), due, &(double){0});
        usual = minus(narrowed(due), eye);
    }
    Subject subject = usual_flock(scene, radius, usual, fill, aspect);
    float span = span_for(&subject, wide ? 1 : 0);
    subject = usual_flock(scene, radius, minus(plus(VECTOR_AT(centroid), VECTOR_AT(camera->pan)), eye), fill,
                          aspect);
    return composed(camera, eye, &subject, span, HIGHEST_AIM * span);
}

// The ground camera. With camera.fill, for an upright picture the watcher looks up more steeply, at the
// flock's underside, which is taller than its edge. The watcher then stands nearer, or for the whole of a
// wide flock farther.
Shot from_the_ground(const sturnus_scene *scene, const Viewpoint *camera, double time, const Watched *flock,
                     float aspect) {
    Viewpoint place = *camera;
    bool whole = flock->count > 0;
    float upright = uprightness(aspect);
    if (scene->camera.fill > 0 && place.elevation < 0) {
        // A small flock is seen through a long lens, so it must be lower to share the picture with the
        // horizon.
        float size =
            whole ? 1 : clamped(exponential(logarithm((float)scene->flock.birds * 1e-5F) / 3), 0.7F, 1);
        place.elevation = size * blend(place.elevation, fminf(place.elevation, -18), upright);
    }
    return whole ? whole_from_the_ground(scene, &place, flock, aspect)
                 : body_from_the_ground(scene, &place, time, flock, aspect);
}

// A watcher of an evening, who stands still where the whole story can be seen.
typedef struct {
    Story story;
    Vector eye;
    float fill, aspect;
} Tripod;

// It stands at least `setback` times the story's half width away.
static Tripod tripod_for(const sturnus_scene *scene, const Viewpoint *camera, float setback, float aspect) {
    Vector toward = standpoint(camera), back = unit(level_toward(toward));
    Story story = story_of(scene, back);
    float distance =
        camera->distance > 0 ? camera->distance : fmaxf(story.distance, setback * story.half_width);
    Vector eye = mul_add_scalar(story.front, toward, distance);
    if (camera->elevation < 0)
        eye.y = blend(story.front.y, ground_of(scene), fminf(camera->elevation / GROUNDED_ELEVATION, 1));
    // An upright picture gives up the tips, or it would be nearly all sky.
    float fill =
        (scene->camera.fill > 0 ? scene->camera.fill : CLOSE_FILL) * (1 + 0.3F * uprightness(aspect));
    return (Tripod){story, above_ground(scene, eye), fill, aspect};
}

static Subject subject_from(const sturnus_scene *scene, const Tripod *tripod, Vector centre, float radius) {
    return usual_flock(scene, radius, minus(centre, tripod->eye), tripod->fill, tripod->aspect);
}

// Returns the lens that holds a stage, as the logarithm of the tangent of half its field of view.
static float lens_for(const sturnus_scene *scene, const Tripod *tripod, const Stage *stage) {
    Subject subject = subject_from(scene, tripod, stage->centre, stage->radius);
    return logarithm(tangent(span_for(&subject, stage->horizon) / 2));
}

// Returns the longest lens that holds the planned stage at all times and never zooms fast. It widens ahead of
// need.
static float planned_lens(const sturnus_scene *scene, const Tripod *tripod, double time) {
    double nearest = floor(time / KNOT_SECONDS + 0.5);
    float knots[3] = {-INFINITY, -INFINITY, -INFINITY}, t = (float)(time / KNOT_SECONDS - nearest);
    for (int i = -KNOTS_AROUND; i <= KNOTS_AROUND; i++) {
        Stage stage = planned_stage(scene, fmax((nearest + i) * KNOT_SECONDS, 0));
        float needed = lens_for(scene, tripod, &stage);
        for (int k = 0; k < 3; k++)
            knots[k] = fmaxf(knots[k], needed - PLANNED_ZOOM * KNOT_SECONDS * fabsf((float)(i + 1 - k)));
    }
    // This is a quadratic B-spline.
    return knots[1] + 0.5F * ((knots[0] - knots[1]) * (0.5F - t) * (0.5F - t) +
                              (knots[2] - knots[1]) * (0.5F + t) * (0.5F + t));
}

// The ground camera of an evening pans with the flock and leaves it some slack, though less in an upright
// picture, and it holds the horizon still.
Shot from_a_tripod(const sturnus_scene *scene, const Viewpoint *camera, double time, const Watched *flock,
                   float aspect) {
    Tripod tripod = tripod_for(scene, camera, 1, aspect);
    Stage stage = planned_stage(scene, time), grown = stage;
    // A flock that outgrows the plan widens the lens, by no more than can be undone slowly before it rests.
    grown.radius = flock->lens_radius;
    float lens = planned_lens(scene, &tripod, time);
    float spare = PLANNED_ZOOM * clamped((float)time - tripod.story.noticed, 0, stage.until_rest);
    float excess = soft_ramp(lens_for(scene, &tripod, &grown) - lens, 0.05F);
    float span = fminf(2 * atan2_real(exponential(lens + fminf(excess, spare)), 1), WIDEST_GROUND_VIEW);

    float following = stage.attention * blend(TRIPOD_FOLLOWING, 1, uprightness(aspect));
    Vector centre = blend_vectors(stage.centre, VECTOR_AT(flock->moments), following);
    // With the ground in view, a flock that sinks needs no tilt.
    centre.y += stage.horizon * fmaxf(stage.centre.y - centre.y, 0);
    Subject subject =
        subject_from(scene, &tripod, plus(centre, VECTOR_AT(camera->pan)), TIGHT_RADIUS * stage.radius);
    return composed(camera, tripod.eye, &subject, span, room_below(&subject, span, TRIPOD_AIM));
}

// The fixed camera of an evening holds the whole story in one frame.
Shot from_a_locked_tripod(const sturnus_scene *scene, const Viewpoint *camera, float aspect) {
    Tripod tripod = tripod_for(scene, camera, 4, aspect);
    tripod.fill *= LOCKED_FILL;
    Vector centre = plus(tripod.story.front, VECTOR_AT(camera->pan));
    float radius = planned_stage(scene, NEVER).radius;
    Subject subject = subject_from(scene, &tripod, centre, radius);
    float half_width =
        (tripod.story.half_width + roost_edge(scene) + radius) / (length_of(subject.toward) + 1e-6F);
    subject.span = fmaxf(subject.span, 2 * atan2_real(half_width / aspect, 1));
    float span = span_for(&subject, 1);
    return composed(camera, tripod.eye, &subject, span, room_below(&subject, span, 0.5F));
}
