// The reed bed in which the birds land: a long stand at the marsh's centre. It is an ellipse, with lobes.
#ifndef KERNELS_DRAW_REEDS_H
#define KERNELS_DRAW_REEDS_H
#include "sight.h"

#define LOBES 0.7f         // The longest lobe, as a share of the radius of the bed.
#define LOBED_RADIUS 40.0f // The lobes of a wider bed are no longer, in m.
#define STEM_PIXEL 0.06f   // Single stems show where a pixel is narrower than this, in m.
#define STEM_ROWS 9        // This many rows of them are drawn, one behind another.

// The part of a line of sight that lies over the ellipse.
typedef struct {
    mask crosses;
    real near, far;
    real height; // The height of the plumes, in m. It falls at the bed's two ends.
    real lobes;  // Lobes lengthen the chord at each end by up to this, in m.
} Chord;

INLINE Chord chord_of_bed(const View *view, Sight sight) {
    // Shrinking x makes the ellipse a circle.
    float eye_x = view->place[0] * view->bed_shrink;
    real x = sight.x * view->bed_shrink, scale = rsqrt_real(x * x + sight.z * sight.z), z = sight.z * scale;
    x = x * scale;
    real middle = -(eye_x * x + view->place[2] * z) * scale, aside = eye_x * z - view->place[2] * x;
    real squared = view->bed_radius * view->bed_radius - aside * aside;
    real reach = square_root(max_real(squared, splat(0.0f)));
    Chord chord = {positive(squared) & less(splat(1.0f), middle + reach * scale),
                   max_real(middle - reach * scale, splat(1.0f)),
                   max_real(middle + reach * scale, splat(1.0f)),
                   view->reed_height * smooth_step(reach * rough_reciprocal(splat(0.3f * view->bed_radius))),
                   LOBES * min_real(reach, splat(LOBED_RADIUS))};
    return chord;
}

// Returns how far the lobes reach where a line of sight crosses the ellipse, from 0 to 1.
INLINE real lobe_at(const View *view, Sight sight, real distance) {
    real x = view->place[0] + sight.x * distance, z = view->place[2] + sight.z * distance;
    return plane_noise(0.055f * x + 0.4f, 0.055f * z);
}

// Returns whether a point is in the reeds, or behind them. A bird shows among the plumes, and is lost a
// little lower.
INLINE mask is_behind_reeds(const View *view, Vector from_eye) {
    Sight sight = sight_along(from_eye);
    Chord chord = chord_of_bed(view, sight);
    real distance = from_eye.x * sight.x + from_eye.z * sight.z;
    real lowest = min_real(height_at(view, sight.slope, chord.near),
                           height_at(view, sight.slope, min_real(chord.far, distance)));
    return chord.crosses & less(chord.near, distance) & less(lowest, 0.8f * chord.height);
}

// The uneven edge of the bed.
typedef struct {
    real height; // As a share of the plumes'.
    real bay;    // How far it is set back, from 0 to 1.
    real tufts;  // The finest noise that a pixel can show, about 0.
} Rim;

INLINE Rim rim_at(const View *view, Sight sight, real distance) {
    real x = view->place[0] + sight.x * distance, z = view->place[2] + sight.z * distance;
    Rim rim;
    rim.tufts = noise_of_size(x, z, max_real(1.4f * view->per_focal * distance, splat(0.06f)), splat_uint(0));
    rim.bay = plane_noise(x * 0.22f, z * 0.22f);
    rim.height = 1.13f - 0.36f * rim.bay + 0.3f * rim.tufts;
    return rim;
}

// Returns the light on a sea of plumes seen at a low angle, about 0. Plumes stand upright, so the noise is
// laid out by height in the picture, and across the line from the camera to the bed.
INLINE real plumes_at(const View *view, Sight sight, real distance) {
    real to_bed = splat(view->place[0] * view->place[0] + view->place[2] * view->place[2] + 1.0f);
    real across = view->place[0] * sight.z - view->place[2] * sight.x;
    real up = (view->place[1] - view->reed_height) * logarithm(distance);
    real plumes =
        noise_of_size(across + 0.05f * up, 0.5f * up,
                      max_real(1.3f * view->per_focal * square_root(to_bed), splat(0.07f)), splat_uint(0));
    real clumps = plane_noise(0.3f * across, 1.3f * up + 1.5f * plumes) - 0.5f;
    return (0.7f * plumes + 0.5f * clumps) * saturated(2.0f + 6.0f * sight.slope) *
           saturated(to_bed * rough_reciprocal(splat(view->bed_radius * view->bed_radius)) - 0.5f);
}

// Paints single reeds, from `distance` onward. They stand in rows across whichever axis the line of sight
// follows more closely. Each is a bowed stem with a leaf and a nodding plume, and sways in the breeze.
// `wobble` bends their reflection.
INLINE void paint_stems(const View *view, Sight sight, real distance, real tallest, real wobble,
                        Layer *layer) {
    mask along_z = less(abs_real(sight.x), abs_real(sight.z));
    real ahead = select_real(along_z, sight.z, sight.x), aside = select_real(along_z, sight.x, sight.z);
    real start = select_real(along_z, splat(view->place[2]), splat(view->place[0]));
    real side = select_real(along_z, splat(view->place[0]), splat(view->place[2]));
    real sign = with_sign_of(splat(1.0f), ahead),
         per_ahead = reciprocal(max_real(abs_real(ahead), splat(0.5f)));
    wide_uint first = floor_to_int((start + ahead * distance) * sign * 4.0f);
    real per_pixel = view->focal * rough_reciprocal(distance + 1.0f), haze = haze_at(distance);
    real sway = splat((float)(view->breeze >> 8) * 0x1.8p-23f);
    for (uint i = STEM_ROWS; i > 0; i--) {
        real reached = (to_real(first + i) * 0.25f - start * sign) * per_ahead;
        real y = height_at(view, sight.slope, reached), height = min_real(abs_real(y), splat(4.0f));
        wide_uint row = (first + i) * LATTICE_Y;
        real x = side + aside * reached + wobble * height, row_value = lattice_value(row);
        real lean = 0.045f * row_value - 0.008f + 0.012f * sine_of_turns(sway + 0.11f * x + 0.5f * row_value);
        x = (x - lean * height * height) * 4.0f + row_value;
        wide_uint plot = floor_to_int(x), hash = lattice_hash(plot * LATTICE_X + row);
        real below_tip = tallest * (0.72f + 0.38f * byte_value(hash, 0)) - height;
        real off = (x - to_real(plot) - 0.3f - 0.25f * byte_value(hash, 1)) * 0.25f +
                   0.03f * (byte_value(hash, 2) - 0.5f) * below_tip;
        real stem =
            saturated((0.003f - abs_real(off)) * per_pixel + 0.5f) * saturated((below_tip - 0.2f) * 20.0f);
        real t = saturated(below_tip * 3.0f), bulge = t * (1.0f - t);
        real plume = saturated((0.11f * bulge - abs_real(off - 0.07f * (1.0f - t) * (1.0f - t))) *
                                   min_real(per_pixel, splat(45.0f)) +
                               1.5f * bulge) *
                     saturated(12.0f * bulge);
        real node = below_tip * 2.5f + byte_value(hash, 3) + 16.0f;
        node = 1.0f - (node - to_real(truncated(node)));
        real leaf = saturated((0.03f * node * (1.0f - node) - abs_real(off - 0.1f * node * node - 0.01f)) *
                                  per_pixel +
                              0.3f) *
                    saturated(below_tip * 5.0f - 2.2f);
        real lit = (0.24f + 0.19f * height + 0.1f * plume) * (0.45f + 0.9f * byte_value(hash, 3));
        paint(layer, max_real(max_real(stem, leaf), 0.85f * plume), lit, haze);
    }
}

#endif
