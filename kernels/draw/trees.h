// The skyline: bare trees along the marsh's shore, two belts of woods beyond them, and hills. Each stands on
// a ring around the marsh, so they shift against each other as the camera moves.
#ifndef KERNELS_DRAW_TREES_H
#define KERNELS_DRAW_TREES_H
#include "sight.h"

#define TALLEST_TREE 32.0f // In m.
#define HILLS_TOP 0.02f    // The tangent of the highest hill's elevation.

// Returns the eye's offset from the centre of a ring. A ring goes along with an eye that nears it.
INLINE Vector within_ring(const View *view, float radius) {
    Vector eye = uniform_vector(view->place[0], 0.0f, view->place[2]);
    return times(eye, min_real(0.65f * radius * rsqrt_real(length_squared(eye)), splat(1.0f)));
}

INLINE real distance_to_ring(Vector eye, Sight sight, float radius) {
    real along = eye.x * sight.x + eye.z * sight.z;
    return square_root(along * along + (radius * radius - length_squared(eye))) - along;
}

// Where a line of sight crosses a ring.
typedef struct {
    real distance, turns;
} Crossing;

INLINE Crossing ring_crossing(const View *view, Sight sight, float radius) {
    Vector eye = within_ring(view, radius);
    real distance = distance_to_ring(eye, sight, radius);
    Crossing crossing = {distance, turns_of(eye.x + sight.x * distance, eye.z + sight.z * distance)};
    return crossing;
}

// One of a row of places for trees, evenly spaced around a ring.
typedef struct {
    wide_uint hash;
    real across; // From -1 at one side of the place to 1 at the other.
    real turns;  // The azimuth of its middle.
} Plot;

INLINE Plot plot_at(real turns, float radius, float plots_per_metre) {
    real plots = floored(splat(radius * FULL_TURN * plots_per_metre)), x = turns * plots;
    wide_uint index = truncated(x);
    Plot plot = {lattice_hash((index + 1U) * LATTICE_X + truncated(plots) * LATTICE_Y),
                 2.0f * (x - to_real(index)) - 1.0f, (to_real(index) + 0.5f) * reciprocal(plots)};
    return plot;
}

// Returns the height of a row of round crowns, from 0 to 1.
INLINE real crowns_at(real turns, float radius, float crowns_per_metre) {
    Plot plot = plot_at(turns, radius, crowns_per_metre);
    real q = plot.across * plot.across;
    return (0.3f + 0.7f * byte_value(plot.hash, 1)) * (1.0f - 0.35f * q - 0.4f * q * q * q);
}

INLINE real copse_at(real turns) {
    return 0.6f * ring_noise(turns + 0.045f, 32) + 0.4f * ring_noise(turns, 128);
}

// One tree on the shore, as a column of pixels meets it.
typedef struct {
    real across; // The distance from its trunk, in radii of its crown.
    real height; // In m. It is 0 if there is no tree.
} ShoreTree;

// Returns the tree of one row. They gather in copses, and `rarity` thins them.
INLINE ShoreTree tree_at(const View *view, real turns, float trees_per_metre, float tallest, float rarity) {
    Plot plot = plot_at(turns, view->shore, trees_per_metre);
    real narrowing = byte_value(plot.hash, 0), size = byte_value(plot.hash, 1);
    real across = (plot.across + (byte_value(plot.hash, 2) - 0.5f) * 0.6f * narrowing) *
                  (1.3f + 0.7f * narrowing + 0.3f * (1.0f - size));
    mask stands = less(rarity + 0.45f * byte_value(plot.hash, 3), copse_at(plot.turns));
    ShoreTree tree = {across, select_or_zero(stands & less(abs_real(across), splat(1.25f)),
                                             tallest * (0.6f + 0.4f * size))};
    return tree;
}

INLINE real scrub_height(const View *view, real turns) {
    real thicket = smooth_step(3.2f * copse_at(turns) - 1.0f);
    return 2.0f + thicket * (2.0f + 5.0f * crowns_at(turns, view->shore, 0.11f));
}

// Returns the height of a belt of woods, in m. Fields open between them.
INLINE real woods_height(real turns, float radius, float openness) {
    real crowns = max_real(crowns_at(turns, radius, 0.052f), 0.85f * crowns_at(turns, radius, 0.083f));
    real wooded = smooth_step(4.0f * (ring_noise(turns + openness, 64) - openness) + 0.5f);
    return 1.5f + 3.0f * crowns + 2.2f * ring_noise(turns, 4096) +
           wooded * (5.0f + 8.0f * ring_noise(turns, 256) + 6.0f * crowns + 3.0f * ring_noise(turns, 2048));
}

INLINE real hills_slope(real turns) {
    return HILLS_TOP * (0.1f + 0.45f * ring_noise(turns, 16) + 0.33f * ring_noise(turns, 64) +
                        0.07f * ring_noise(turns, 256));
}

// Returns how much of a pixel a bare tree covers: a trunk, a fan of limbs, and a veil of twigs that thins
// toward its edge. `clumps` and `twigs` are noise about 0, and `pixel` is a pixel's width in m.
INLINE real tree_cover(ShoreTree tree, real height, real clumps, real twigs, real pixel) {
    real per_height = rough_reciprocal(tree.height + 0.01f), up = min_real(height * per_height, splat(2.0f));
    real rise = (up - 0.58f) * 2.6f, blur = 3.0f * pixel * per_height, sharpness = rough_reciprocal(blur);
    real inside = 1.0f - tree.across * tree.across - rise * rise + 0.9f * clumps;
    real veil = saturated(2.2f * inside + 1.1f * twigs) * (0.52f + 0.25f * saturated(inside) + 0.3f * twigs);
    real reach = max_real(up - 0.14f, splat(0.02f));
    real fan = tree.across * rough_reciprocal(reach) * 1.7f + 0.6f * clumps + 64.5f;
    real from_limb = abs_real(fan - to_real(truncated(fan)) - 0.5f) * reach * 0.59f;
    real limbs = saturated((0.045f * (0.9f - up) - from_limb) * sharpness + 0.5f) * saturated(2.5f * inside);
    real trunk = saturated((0.075f - 0.08f * up - abs_real(tree.across + 0.1f * clumps)) * sharpness + 0.5f) *
                 saturated(7.0f - 10.0f * up);
    return max_real(veil + 0.8f * limbs * (1.0f - veil), trunk) * saturated(tree.height - 4.0f) *
           saturated(10.0f - 8.0f * abs_real(tree.across));
}

#endif
