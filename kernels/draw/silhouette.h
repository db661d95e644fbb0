// The analytic coverage of a pixel by a bird. This file is also compiled as GLSL, so it uses no pointers,
// structs or includes. Coordinates are in pixels from the bird's centre. `nose` and the two wing tips are the
// bird's projected axes.
#ifndef KERNELS_DRAW_SILHOUETTE_H
#define KERNELS_DRAW_SILHOUETTE_H

// The levels of detail, by wingspan in pixels. A tiny bird is one splat, a small one is three (its body and
// each wing), and a larger one is a silhouette.
#define WINGED_PIXELS 3.2f
#define SILHOUETTE_PIXELS 6.5f
#define WING_CENTRE 0.46f // A wing's splat lies this fraction of the way to its tip.
#define WING_SHARE 0.35f  // A wing has this fraction of the bird's area.
#define WING_CHORD 0.167f // The mean chord of a wing, in wingspans.
#define WING_SWEEP 0.13f  // A gliding bird's wing tips trail by this many wingspans.

// Returns a bird's projected area in square pixels, before haze.
INLINE real sprite_area(real nose_x, real nose_y, real left_x, real left_y, real right_x, real right_y,
                        real size, bool dart) {
    real wings = abs_real(left_x * nose_y - left_y * nose_x) + abs_real(right_x * nose_y - right_y * nose_x);
    real squared = nose_x * nose_x + nose_y * nose_y;
    return dart ? 0.24f * size * size
                : WING_CHORD * wings + size * (0.02f * size + 0.036f * squared * rsqrt_real(squared));
}

// Returns a sprite's half extent in pixels along x or y, given that component of each of its axes.
INLINE real sprite_extent(real nose, real left, real right, real size, bool dart) {
    return 1.0f + (dart ? 0.72f * size
                        : max_real(abs_real(left), abs_real(right)) + 0.3f * abs_real(nose) + 0.12f * size);
}

// Returns the fraction of a one-pixel box filter at x that lies between low and high. Thin parts thus fade
// but keep their area.
INLINE real overlap(real x, real low, real high) {
    return saturated(min_real(x + 0.5f, high) - max_real(x - 0.5f, low));
}

// Returns the coverage by one wing, which is a swept triangle with its leading edge bent at the wrist. The
// arm rises more steeply than the hand. (up_x, up_y) is how far both tips are raised.
INLINE real wing_cover(real x, real y, real tip_x, real tip_y, real nose_x, real nose_y, real up_x, real up_y,
                       real size) {
    real inverse = rsqrt_real(tip_x * tip_x + tip_y * tip_y);
    real along_x = tip_x * inverse, along_y = tip_y * inverse;
    real along = x * along_x + y * along_y, aside = y * along_x - x * along_y;
    real chord = nose_y * along_x - nose_x * along_y, per_length = min_real(inverse, splat(1000.0f));
    // In the picture, a foreshortened wing's chords are not square to its span. `shear` is their slant, which
    // means nothing for a wing that is seen edge on.
    real shear =
        (nose_x * along_x + nose_y * along_y) * chord * reciprocal(chord * chord + 0.02f * size * size);
    real bend = 0.75f * (up_y * along_x - up_x * along_y), t = saturated(along * per_length);
    along = along - (aside - bend * t * (1.0f - t)) * shear;
    t = saturated(along * per_length);
    real rest = 1.0f - t;
    aside = aside - bend * t * rest;
    real leading = chord * min_real(0.085f + 0.235f * t, rest * (0.2f + 0.2f * t)),
         trailing = chord * rest * (0.03f * t - 0.145f);
    real thickness = size * 0.012f * rest;
    // The edges of a short wing are steep, so the filter is widened to stay one pixel across them.
    real steepness = 0.25f * chord * per_length, narrow = rsqrt_real(1.0f + steepness * steepness);
    return overlap(along, splat(0.0f), tip_x * along_x + tip_y * along_y) *
           overlap(aside * narrow, (min_real(leading, trailing) - thickness) * narrow,
                   (max_real(leading, trailing) + thickness) * narrow);
}

// Returns the coverage by the body, which runs from a square tail to a sharp bill. A dart is the arrowhead
// that stands for a bird in 2D. Seen end on, either is a dot.
INLINE real body_cover(real x, real y, real nose_x, real nose_y, real size, bool dart) {
    real ahead_x = nose_x + 0.001f;
    real inverse = rsqrt_real(ahead_x * ahead_x + nose_y * nose_y);
    real along = (x * ahead_x + y * nose_y) * inverse, aside = (y * ahead_x - x * nose_y) * inverse;
    if (dart) {
        real back = 0.5f * size - along;
        return overlap(along, size * -0.28f - 0.7f * abs_real(aside), 0.5f * size) *
               overlap(aside, back * -0.3f, back * 0.3f);
    }
    real reach = max_real(0.29f * (ahead_x * ahead_x + nose_y * nose_y) * inverse, 0.06f * size);
    real t = clamped(along * reciprocal(reach), -1.0f, 1.0f), belly = t * 1.45f, head = (t - 0.55f) * 4.0f;
    real trunk = max_real(0.06f * (1.0f - belly * belly), 0.04f * (1.0f - head * head * head * head));
    real tail = min_real(0.016f - 0.046f * t, 0.06f * (1.0f - t));
    real breadth = size * max_real(max_real(trunk, tail), min_real(0.055f * (1.0f - t), splat(0.02f)));
    return overlap(along, -0.92f * reach, reach) * overlap(aside, -breadth, breadth);
}

INLINE real bird_cover(real x, real y, real nose_x, real nose_y, real left_x, real left_y, real right_x,
                       real right_y, real size, bool dart) {
    real body = body_cover(x, y, nose_x, nose_y, size, dart);
    if (dart) return body;
    real up_x = 0.5f * (left_x + right_x) + WING_SWEEP * nose_x,
         up_y = 0.5f * (left_y + right_y) + WING_SWEEP * nose_y;
    return body + wing_cover(x, y, left_x, left_y, nose_x, nose_y, up_x, up_y, size) +
           wing_cover(x, y, right_x, right_y, nose_x, nose_y, up_x, up_y, size);
}

// Converts coverage to optical depth. A small bird adds just its area, as a splat does. A large one is nearly
// opaque at full coverage.
INLINE real depth_of_cover(real cover, real size) {
    real share = saturated(cover);
    return share + 2.4f * saturated((size - SILHOUETTE_PIXELS) * 0.125f) * share * share * share * share;
}

#endif
