// How much of a pixel a bird covers. Also compiled as GLSL, so it uses no pointers, structs or includes.
// Arguments are in pixels from the bird's centre; nose and the wing tips are its projected axes.
#ifndef KERNELS_DRAW_SILHOUETTE_H
#define KERNELS_DRAW_SILHOUETTE_H

// By wingspan in pixels, a bird is one splat, then three (its body and each wing), then a silhouette.
#define WINGED_PIXELS 3.2f
#define SILHOUETTE_PIXELS 6.5f
#define WING_CENTRE 0.46f // of the way to the tip
#define WING_SHARE 0.35f  // of a bird's area
#define WING_CHORD 0.167f // the mean, in wingspans
#define WING_SWEEP 0.13f  // wingspans that a gliding bird's tips trail

// In square pixels, in clear air.
INLINE real sprite_area(real nose_x, real nose_y, real left_x, real left_y, real right_x, real right_y,
                        real size, bool dart) {
    real wings =
        magnitude(left_x * nose_y - left_y * nose_x) + magnitude(right_x * nose_y - right_y * nose_x);
    real squared = nose_x * nose_x + nose_y * nose_y;
    return dart ? 0.24f * size * size
                : WING_CHORD * wings + size * (0.02f * size + 0.036f * squared * inverse_root(squared));
}

// How far a sprite reaches along one axis of the picture, given that component of its own axes.
INLINE real sprite_reach(real nose, real left, real right, real size, bool dart) {
    return 1.0f + (dart ? 0.72f * size
                        : most(magnitude(left), magnitude(right)) + 0.3f * magnitude(nose) + 0.12f * size);
}

// The share of a one-pixel window at x that lies between low and high. Thin parts fade, and keep their area.
INLINE real overlap(real x, real low, real high) {
    return saturated(least(x + 0.5f, high) - most(x - 0.5f, low));
}

// A starling's wing is a swept triangle, with its leading edge bent at the wrist. The arm rises more steeply
// than the hand, by a share of how far both tips are raised, which (up_x, up_y) gives.
INLINE real wing_cover(real x, real y, real tip_x, real tip_y, real nose_x, real nose_y, real up_x, real up_y,
                       real size) {
    real inverse = inverse_root(tip_x * tip_x + tip_y * tip_y);
    real along_x = tip_x * inverse, along_y = tip_y * inverse;
    real along = x * along_x + y * along_y, aside = y * along_x - x * along_y;
    real chord = nose_y * along_x - nose_x * along_y;
    real t = saturated(along * least(inverse, splat(1000.0f))), rest = 1.0f - t;
    aside = aside - (up_y * along_x - up_x * along_y) * 0.75f * t * rest;
    real leading = chord * least(0.085f + 0.235f * t, rest * (0.2f + 0.2f * t)),
         trailing = chord * rest * (0.03f * t - 0.145f);
    real thickness = size * 0.012f * rest;
    return overlap(along, splat(0.0f), tip_x * along_x + tip_y * along_y) *
           overlap(aside, least(leading, trailing) - thickness, most(leading, trailing) + thickness);
}

// A bird's body runs from a square tail to a sharp bill; a dart is an arrowhead. Seen end on, either is a
// dot.
INLINE real body_cover(real x, real y, real nose_x, real nose_y, real size, bool dart) {
    real ahead_x = nose_x + 0.001f;
    real inverse = inverse_root(ahead_x * ahead_x + nose_y * nose_y);
    real along = (x * ahead_x + y * nose_y) * inverse, aside = (y * ahead_x - x * nose_y) * inverse;
    if (dart) {
        real back = 0.5f * size - along;
        return overlap(along, size * -0.28f - 0.7f * magnitude(aside), 0.5f * size) *
               overlap(aside, back * -0.3f, back * 0.3f);
    }
    real reach = most(0.29f * (ahead_x * ahead_x + nose_y * nose_y) * inverse, 0.06f * size);
    real t = clamped(along * reciprocal(reach), -1.0f, 1.0f), belly = t * 1.45f, head = (t - 0.55f) * 4.0f;
    real trunk = most(0.06f * (1.0f - belly * belly), 0.04f * (1.0f - head * head * head * head));
    real tail = least(0.016f - 0.046f * t, 0.06f * (1.0f - t));
    real breadth = size * most(most(trunk, tail), least(0.055f * (1.0f - t), splat(0.02f)));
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

// Optical depth. A small bird adds just its area, as a splat does; a large one is nearly opaque at full
// cover.
INLINE real depth_of_cover(real cover, real size) {
    real share = saturated(cover);
    return share + 2.4f * saturated((size - SILHOUETTE_PIXELS) * 0.125f) * share * share * share * share;
}

#endif
