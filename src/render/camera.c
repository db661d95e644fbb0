// The cameras. Each is a smooth function of the flock's filtered moments, or of a sample of its birds, so
// none jerks or has state of its own. They use the kernels' arithmetic, so that a picture is the same on
// every machine.
#include "render/render.h"

#include <math.h>

#define FRAMED_DEVIATIONS 2.75F // The picture holds the flock out to this many standard deviations.
#define WIDEST_GROUND_VIEW 1.5F // In radians.
#define EYE_HEIGHT 3.0F         // A camera stays this far above a fixed ground, in m,
#define EYE_SLOPE 0.03F         // and this share of the distance that the model suggests.

// These are for camera.fill. A flock with a crisp edge ends at about two standard deviations from its centre.
#define EDGE_DEVIATIONS 2.0F
#define COMPOSED_HORIZON 0.17F // The horizon's height, as a fraction of the picture's.
#define HEADROOM 0.05F         // The sky above the flock is at least this fraction of the picture.
#define WIDE_FILL 0.5F         // This stands for a camera.fill of 0.
#define HIGHEST_AIM 0.15F      // The aim is at most this fraction of the picture above the flock.

// These are for camera.whole_flock. The outline is a smooth maximum over the birds. Its temperature is a
// share of the flock's root-mean-square radius, plus some wingspans, so that one darting bird does not jerk
// it.
#define SOFTNESS_SHARE 0.04F
#define SOFTNESS_WINGSPANS 3
#define TIP_SHARE 0.003F        // The outline runs through a tip that holds this share of the birds.
#define FARTHEST_FRAMED 3.5F    // A stray beyond this many radii counts as being there.
#define STRAYED_SHARE 0.4F      // The watcher follows all but this share of the flock's travel.
#define NEAREST_RADII 5.2F      // The watcher stands at least this many radii away.
#define USUAL_HALF_WIDTH 1.55F  // The lens has room for a flock that reaches this many radii to each side,
#define USUAL_HALF_HEIGHT 0.95F // and this many up and down.
#define SOFT_EXCESS \
    0.08F // The watcher starts to back away about this share before the outline fills the picture.
#define HIGHEST_TOP 0.86F  // The watcher rises once the flock is this share of the picture above the horizon.
#define PANNING_SLACK 0.3F // The aim stays this share of the way from the outline's middle to the centroid.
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

static Vector narrowed(const double v[3]) { return vector_of((float)v[0], (float)v[1], (float)v[2]); }
static Vector level_toward(Vector v) { return vector_of(v.x, 0, v.z + 1e-6F); }
static float elevation_of(Vector v) { return atan2_real(v.y, length_of(level_toward(v))); }

static float spread_of(const float moments[MOMENT_TERMS]) {
    return sqrtf(fmaxf(moments[3] + moments[4] + moments[5], 0));
}

static float radius_of(const sturnus_scene *scene, const Watched *flock) {
    return spread_of(flock->moments) + 6 * scene->look.wingspan;
}

static float lens_radius_of(const Watched *flock) {
    return flock->lens_radius > 0 ? flock->lens_radius : spread_of(flock->moments);
}

static float softness_of(const sturnus_scene *scene, float radius) {
    return SOFTNESS_SHARE * radius + SOFTNESS_WINGSPANS * scene->look.wingspan;
}

static Vector sampled_position(const Watched *flock, uint32_t index) {
    const Kinematics *bird = &flock->sampled[index];
    return plus(mul_add_scalar(VECTOR_AT(bird->position), VECTOR_AT(bird->velocity), -flock->lag),
                flock->shift);
}

void take_moments_of_sample(Watched *flock) {
    if (!flock->count) return;
    Vector filtered = VECTOR_AT(flock->moments), shift = zero_vector(), squares = shift, products = shift;
    float share = 1 / (float)flock->count;
    for (uint32_t i = 0; i < flock->count; i++)
        shift = mul_add_scalar(shift, minus(sampled_position(flock, i), filtered), share);
    for (uint32_t i = 0; i < flock->count; i++) {
        Vector d = minus(minus(sampled_position(flock, i), filtered), shift);
        squares = mul_add_scalar(squares, vector_of(d.x * d.x, d.y * d.y, d.z * d.z), share);
        products = mul_add_scalar(products, vector_of(d.x * d.y, d.y * d.z, d.z * d.x), share);
    }
    SET_VECTOR(flock->moments, plus(filtered, shift));
    SET_VECTOR(flock->moments + 3, squares);
    SET_VECTOR(flock->moments + 6, products);
}

// Returns a sampled bird's offset from the centroid, in m.
static Vector sampled_offset(const Watched *flock, uint32_t index, float radius) {
    Vector offset = minus(sampled_position(flock, index), VECTOR_AT(flock->moments));
    return scaled(offset, fminf(FARTHEST_FRAMED * radius * rsqrt_real(length_squared(offset)), 1));
}

// A running log-sum-exp, which is a maximum that does not jerk when one bird overtakes another.
typedef struct {
    float temperature, largest, sum;
} SmoothMaximum;

static void include_in(SmoothMaximum *maximum, float x) {
    if (maximum->sum == 0) maximum->largest = x;
    float ratio = exponential(-fabsf(x - maximum->largest) / maximum->temperature);
    maximum->sum = x > maximum->largest ? maximum->sum * ratio + 1 : maximum->sum + ratio;
    maximum->largest = fmaxf(maximum->largest, x);
}

static float value_of(const SmoothMaximum *maximum, uint32_t count) {
    float tip = fmaxf(TIP_SHARE * (float)count, 1);
    return maximum->largest + maximum->temperature * logarithm(maximum->sum / tip);
}

// Returns the unit vector from the subject toward the camera.
static Vector standpoint(const Viewpoint *camera) {
    float azimuth = camera->azimuth * RADIANS_PER_DEGREE, elevation = camera->elevation * RADIANS_PER_DEGREE;
    return vector_of(sine(azimuth) * cosine(elevation), sine(elevation), cosine(azimuth) * cosine(elevation));
}

// Lifts a camera that would be under the ground, if the scene has one at a fixed height.
static Vector above_ground(const sturnus_scene *scene, Vector eye) {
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

// Returns 0 for a picture that is at least 3:2 wide, rising to 1 for one that is 9:16 upright.
static float uprightness(float aspect) { return saturated((1.5F - aspect) * 1.07F); }

// Returns the tangent of half the field of view that gives the flock its share of the picture. A flock is
// wider than it is tall, so in an upright picture it may reach to both sides.
static float filled_half_height(float half_width, float half_height, float fill, float aspect) {
    float across = fill * (1 + 0.4F * uprightness(aspect));
    return soft_maximum(half_width / (aspect * across), half_height / fill) *
           (EDGE_DEVIATIONS / FRAMED_DEVIATIONS);
}

// What the ground camera must show: its direction, the field of view that it fills, and the elevation of its
// top. The angles are in radians.
typedef struct {
    Vector toward;
    float span, top;
} Subject;

// Frames the flock by the box around its outline, in perspective.
static Subject whole_of_flock(const sturnus_scene *scene, const Watched *flock, Vector to_flock,
                              float aspect) {
    Vector ahead = unit(to_flock), right = right_of(level_toward(to_flock)), toward = ahead;
    const Vector axes[2] = {right, cross3(right, ahead)};
    float range = length_of(to_flock) + 1e-6F, radius = radius_of(scene, flock), half[2];
    for (int axis = 0; axis < 2; axis++) {
        SmoothMaximum high = {.temperature = softness_of(scene, radius) / range}, low = high;
        for (uint32_t i = 0; i < flock->count; i++) {
            Vector offset = sampled_offset(flock, i, radius);
            float slope = dot3(offset, axes[axis]) / fmaxf(range + dot3(offset, ahead), 0.3F * range);
            include_in(&high, slope);
            include_in(&low, -slope);
        }
        float reach = 0.5F * (value_of(&high, flock->count) + value_of(&low, flock->count)),
              middle = 0.5F * (value_of(&high, flock->count) - value_of(&low, flock->count));
        // A wide picture has room to spare at its sides, so it need not pan after every tip.
        float slack = axis ? 0 : PANNING_SLACK * (1 - uprightness(aspect));
        half[axis] =
            reach + slack * soft_maximum(fabsf(middle), high.temperature) + scene->look.wingspan / range;
        toward = mul_add_scalar(toward, axes[axis], (1 - slack) * middle);
    }
    return (Subject){toward, 2 * atan2_real(soft_maximum(half[0] / aspect, half[1]) / scene->camera.fill, 1),
                     elevation_of(toward) + atan2_real(half[1], 1)};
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
static Shot from_the_ground(const sturnus_scene *scene, const Viewpoint *camera, double time,
                            const Watched *flock, float aspect) {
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
static Shot from_a_tripod(const sturnus_scene *scene, const Viewpoint *camera, double time,
                          const Watched *flock, float aspect) {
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
static Shot from_a_locked_tripod(const sturnus_scene *scene, const Viewpoint *camera, float aspect) {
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

// Returns how far from the centroid a camera must be, in m, for the whole flock to fill its share of the
// picture. `slope` is the tangent of half the field of view. In 2D it is 0, and the result is half the
// height.
static float distance_for_whole(const sturnus_scene *scene, const Watched *flock, const Vector axes[3],
                                float slope, float aspect) {
    float radius = radius_of(scene, flock), share = scene->camera.fill * (slope > 0 ? slope : 1);
    SmoothMaximum needed = {.temperature = softness_of(scene, radius) / (share * fmaxf(aspect, 1))};
    for (uint32_t i = 0; i < flock->count; i++) {
        Vector offset = sampled_offset(flock, i, radius);
        float aside = soft_maximum(fabsf(dot3(offset, axes[0])) / aspect, fabsf(dot3(offset, axes[1])));
        include_in(&needed, (aside + scene->look.wingspan) / share - dot3(offset, axes[2]));
    }
    return value_of(&needed, flock->count);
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
