// The flock's outline for camera.whole_flock, from a sample of its birds. It is a smooth maximum over them.
#include "render/camera.h"

// The maximum's temperature is a share of the flock's root-mean-square radius, plus some wingspans, so that
// one darting bird does not jerk it.
#define SOFTNESS_SHARE 0.04F
#define SOFTNESS_WINGSPANS 3
#define TIP_SHARE 0.003F     // The outline runs through a tip that holds this share of the birds.
#define FARTHEST_FRAMED 3.5F // A stray beyond this many radii counts as being there.
#define PANNING_SLACK 0.3F   // The aim stays this share of the way from the outline's middle to the centroid.

static float radius_of(const sturnus_scene *scene, const Watched *flock) {
    return spread_of(flock->moments) + 6 * scene->look.wingspan;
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

Subject whole_of_flock(const sturnus_scene *scene, const Watched *flock, Vector to_flock, float aspect) {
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

float distance_for_whole(const sturnus_scene *scene, const Watched *flock, const Vector axes[3], float slope,
                         float aspect) {
    float radius = radius_of(scene, flock), share = scene->camera.fill * (slope > 0 ? slope : 1);
    SmoothMaximum needed = {.temperature = softness_of(scene, radius) / (share * fmaxf(aspect, 1))};
    for (uint32_t i = 0; i < flock->count; i++) {
        Vector offset = sampled_offset(flock, i, radius);
        float aside = soft_maximum(fabsf(dot3(offset, axes[0])) / aspect, fabsf(dot3(offset, axes[1])));
        include_in(&needed, (aside + scene->look.wingspan) / share - dot3(offset, axes[2]));
    }
    return value_of(&needed, flock->count);
}
