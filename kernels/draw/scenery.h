// The procedural backdrop: a clouded sky over a marsh, with trees and hills on the horizon. It is infinitely
// far away, so its colour depends only on the direction of a ray.
#ifndef KERNELS_DRAW_SCENERY_H
#define KERNELS_DRAW_SCENERY_H
#include "../lanes/random.h"
#include "view.h"

#define SKYLINE_TOP 0.028f // The tangent of the highest hill's elevation.

#define ONE_OVER_65535 1.52590219e-5f

// Returns a pseudo-random number from 0 to 1 for a point of the integer lattice.
INLINE real lattice_value(wide_uint x, wide_uint y) {
    wide_uint h = x + y;
    h = (h ^ (h >> 15)) * 0x2c1b3c6dU;
    return to_real((h ^ (h >> 13)) & 0xffffU) * ONE_OVER_65535;
}

#define LATTICE_X 0x8da6b343U
#define LATTICE_Y 0xd8163841U

// Returns 2D value noise, from 0 to 1.
INLINE real plane_noise(real x, real y) {
    wide_uint ix = floor_to_int(x), iy = floor_to_int(y);
    real u = smooth_step(x - to_real(ix)), v = smooth_step(y - to_real(iy));
    ix = ix * LATTICE_X;
    iy = iy * LATTICE_Y;
    return blend(blend(lattice_value(ix, iy), lattice_value(ix + LATTICE_X, iy), u),
                 blend(lattice_value(ix, iy + LATTICE_Y), lattice_value(ix + LATTICE_X, iy + LATTICE_Y), u),
                 v);
}

// Returns periodic value noise around the horizon. `turns` is the azimuth, and must be positive. `knots` must
// be a power of two.
INLINE real ring_noise(real turns, uint knots) {
    real x = turns * (float)knots;
    wide_uint ix = truncated(x), salt = splat_uint(knots * LATTICE_Y);
    return blend(lattice_value((ix & (knots - 1)) * LATTICE_X, salt),
                 lattice_value(((ix + 1U) & (knots - 1)) * LATTICE_X, salt), smooth_step(x - to_real(ix)));
}

// Returns the height of a row of round treetops, from 0 to 1.
INLINE real tree_crowns(real turns, uint trees) {
    real x = turns * (float)trees;
    wide_uint ix = truncated(x);
    real u = 2.0f * (x - to_real(ix)) - 1.0f, q = u * u;
    return (0.25f + 0.75f * lattice_value((ix & (trees - 1)) * LATTICE_X, splat_uint(trees))) *
           (1.0f - 0.55f * q - 0.45f * q * q * q);
}

INLINE Vector ray_through(const View *view, real x, real y) {
    real per_pixel = splat(view->per_focal);
    Vector ray = mul_add(VECTOR_AT(view->forward), VECTOR_AT(view->right),
                         (x - 0.5f * (float)view->width) * per_pixel);
    return mul_add(ray, VECTOR_AT(view->up), (0.5f * (float)view->height - y) * per_pixel);
}

INLINE Vector sky_gradient(const View *view, real height) {
    Vector colour =
        blend_vectors(VECTOR_AT(view->zenith), VECTOR_AT(view->middle), exponential(height * height * -4.5f));
    colour = blend_vectors(colour, VECTOR_AT(view->low), exponential(height * (-1.5f - 20.0f * height)));
    return blend_vectors(colour, VECTOR_AT(view->horizon), exponential(height * -17.0f));
}

// Returns the colour of the sky in a direction. Below the horizon, it is the sky's reflection in still water.
INLINE Vector sky_colour(const View *view, Vector direction) {
    real height = abs_real(direction.y);
    real from_sun = 1.0f - dot3(vector_of(direction.x, height, direction.z), VECTOR_AT(view->sun));
    real warmth = exponential(-3.0f * from_sun);
    Vector colour = sky_gradient(view, height + 0.05f * (1.0f - warmth));
    real glow = 0.75f * exponential(-28.0f * from_sun - 13.0f * height) +
                0.5f * exponential(-330.0f * from_sun - 22.0f * height);
    colour = blend_vectors(colour, VECTOR_AT(view->glow), saturated(glow));

    // The clouds are one thin layer, seen in perspective and stretched into streaks.
    real distance = reciprocal(height + 0.07f);
    real u = (direction.x * 0.94f + direction.z * 0.34f) * distance * 0.62f + view->seconds * 0.006f;
    real v = (direction.z * 0.94f - direction.x * 0.34f) * distance * 1.1f + 7.3f;
    real banks = plane_noise(u * 0.8f + 3.1f, v * 0.7f);
    real wisps = 0.55f * plane_noise(u * 2.1f, v * 2.3f + 1.5f * banks) +
                 0.3f * plane_noise(u * 5.3f, v * 4.9f + 2.0f * banks) +
                 0.15f * plane_noise(u * 13.0f, v * 10.0f + 4.0f * banks);
    real thickness = (0.55f * banks + 0.45f * wisps - 0.76f + 0.55f * view->clouds) * 3.2f;
    Vector cloud = blend_vectors(
        VECTOR_AT(view->cloud_lit), VECTOR_AT(view->cloud_shade),
        saturated(0.9f * thickness + 1.1f * height - 1.3f * glow + 0.4f * (1.0f - warmth) - 0.3f));
    colour = blend_vectors(colour, cloud, 0.7f * smooth_step(thickness) * saturated(height * 22.0f));

    // Mist keeps the water pale enough for birds to show against it from above.
    real water = saturated(direction.y * -2000.0f) * (0.3f + 0.55f * saturated(height * 4.5f));
    Vector mist = blend_vectors(VECTOR_AT(view->middle), VECTOR_AT(view->cloud_shade), splat(0.5f));
    return blend_vectors(
        colour, blend_vectors(mist, VECTOR_AT(view->land), 0.35f * exponential(height * -6.0f)), water);
}

// The skyline at one azimuth.
typedef struct {
    real hills, woods, trees; // Their heights, as tangents of the elevation.
    real copse, stems;        // The density of trees and of reeds, from 0 to 1.
} Skyline;

INLINE real turns_of(Vector ray) { return atan2_real(ray.x, ray.z) * TURNS_PER_RADIAN + 1.0f; }

INLINE Skyline skyline_at(real turns) {
    Skyline line;
    real leaves = 0.0012f * ring_noise(turns, 8192);
    real crowns = max_real(tree_crowns(turns, 512), 0.8f * tree_crowns(turns + 0.0013f, 1024));
    line.hills = 0.006f + 0.016f * ring_noise(turns, 32) + 0.005f * ring_noise(turns, 128);
    line.woods = 0.004f + 0.005f * ring_noise(turns, 64) + 0.002f * ring_noise(turns, 512) +
                 0.0012f * ring_noise(turns, 2048) + 0.5f * leaves;
    line.copse = smooth_step(3.0f * ring_noise(turns + 0.31f, 128) - 1.2f);
    line.trees = 0.0018f + leaves + line.copse * (0.003f + 0.011f * crowns);
    line.stems = 0.55f * ring_noise(turns, 16384) + 0.45f * ring_noise(turns, 4096);
    return line;
}

// Returns whether a ray passes lower than `margin` times the highest hill.
INLINE mask may_meet_land(Vector ray, float margin) {
    return less(ray.y * abs_real(ray.y),
                (ray.x * ray.x + ray.z * ray.z + 1e-6f) * (margin * margin * SKYLINE_TOP * SKYLINE_TOP));
}

// Noise is costly, so the functions below skip it wherever it could not change a pixel.

// Paints the hills, woods and trees, or their reflection, over the sky.
INLINE Vector with_skyline(const View *view, const Skyline *line, Vector ray, real slope, Vector sky) {
    mask reflected = less(slope, splat(0.0f));
    real height = abs_real(slope), strength = select_real(reflected, splat(0.8f), splat(1.0f)),
         edge = select_real(reflected, splat(450.0f), splat(view->focal));
    if (any_lane(reflected))
        height = height *
                 (1.0f + 0.3f * select_or_zero(reflected,
                                               plane_noise(turns_of(ray) * 700.0f, slope * 1500.0f) - 0.5f));
    real foliage = 0.002f * line->copse, in_trees = saturated((line->trees - height) * edge + 0.5f);
    if (any_lane(less(in_trees, saturated((line->trees + foliage - height) * edge + 0.5f))))
        in_trees =
            saturated((line->trees +
                       foliage * saturated(plane_noise(turns_of(ray) * 6000.0f, height * 1100.0f)) - height) *
                          edge +
                      0.5f);
    Vector land = VECTOR_AT(view->land),
           haze = blend_vectors(VECTOR_AT(view->cloud_shade), land, splat(0.2f));
    Vector colour =
        blend_vectors(sky, haze, 0.55f * strength * saturated((line->hills - height) * edge + 0.5f));
    colour = blend_vectors(colour, blend_vectors(haze, land, splat(0.45f)),
                           0.85f * strength * saturated((line->woods - height) * edge + 0.5f));
    return blend_vectors(colour, land, 0.94f * strength * in_trees);
}

// Paints reed beds and swell on the water. `level` is the ray's horizontal direction, and `drop` is its
// downward slope.
INLINE Vector with_reeds(const View *view, const Skyline *line, Vector level, real drop, Vector colour) {
    real distance = reciprocal(drop + 0.045f * min_real(drop, splat(0.06f)) * line->stems +
                               0.02f); // The stems raise each bed's far edge.
    real u = level.x * distance, v = level.z * distance;
    real beds = 0.7f * plane_noise(u * 0.2f + 5.2f, v * 0.24f);
    if (any_lane(less(splat(0.33f), beds))) beds = beds + 0.3f * plane_noise(u * 0.7f, v * 0.6f);
    real cover =
        0.88f * saturated((beds - 0.64f) * (12.0f + 500.0f * drop)) * saturated(drop * 150.0f - 0.6f);
    real swell = 0.16f * plane_noise(u * 1.6f, v * 9.0f) * saturated(drop * 30.0f);
    return blend_vectors(colour, VECTOR_AT(view->land), swell + cover - swell * cover);
}

// Paints the land and its reflection over the sky.
INLINE Vector with_land(const View *view, const Skyline *line, Vector ray, Vector sky) {
    real per_level = rsqrt_real(ray.x * ray.x + ray.z * ray.z + 1e-6f), slope = ray.y * per_level;
    mask reflected = less(slope, splat(0.0f)), near_horizon = less(abs_real(slope), splat(SKYLINE_TOP));
    Vector colour = sky;
    if (any_lane(near_horizon))
        colour = select_vector(near_horizon, with_skyline(view, line, ray, slope, sky), colour);
    if (any_lane(reflected))
        colour = select_vector(
            reflected, with_reeds(view, line, times(ray, per_level), max_real(-slope, splat(0.0f)), colour),
            colour);
    return colour;
}

#endif
