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

// How far a sprite reaches along one axis of the picture, given that component of its own axes.
INLINE real sprite_reach(real nose, real left, real right, real size, bool dart) {
    return 1.0f + (dart ? 0.72f * size
                        : most(magnitude(left), magnitude(right)) + 0.3f * magnitude(nose) + 0.12f * size);
}

// The share of a one-pixel window at x that lies between low and high. Thin parts fade, and keep their area.
INLINE real overlap(real x, real low, real high) {
    return saturated(least(x + 0.5f, high) - most(x - 0.5f, low));
}

INLINE real wing_cover(real x, real y, real tip_x, real tip_y, real nose_x, real nose_y, real size) {
    real inverse = inverse_root(tip_x * tip_x + tip_y * tip_y);
    real along_x = tip_x * inverse, along_y = tip_y * inverse;
    real along = x * along_x + y * along_y, aside = y * along_x - x * along_y;
    real chord = nose_y * along_x - nose_x * along_y;
    real t = saturated(along * least(inverse, splat(1000.0f)));
    real leading = chord * (0.09f + t * (0.17f - 0.26f * t)),
         trailing = chord * (-0.13f + t * (0.05f + 0.08f * t));
    real thickness = size * 0.012f * (1.0f - t);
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
    real reach = most(0.29f * (ahead_x * ahead_x + nose_y * nose_y) * inverse, 0.07f * size);
    real t = clamped(along * reciprocal(reach), -1.0f, 1.0f), belly = (t - 0.08f) * 1.35f;
    real breadth = most(0.062f * (1.0f - belly * belly), least(0.018f - 0.032f * t, splat(0.05f)));
    breadth = size * most(breadth, least(0.065f * (1.0f - t), splat(0.02f)));
    return overlap(along, -reach, reach) * overlap(aside, -breadth, breadth);
}

// Optical depth. A small bird adds just its area, as a splat does; a large one is nearly opaque at full
// cover.
INLINE real depth_of_cover(real cover, real size) {
    real share = saturated(cover);
    return share + 2.4f * saturated((size - SILHOUETTE_PIXELS) * 0.125f) * share * share * share * share;
}

#endif
