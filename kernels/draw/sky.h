// The clouded sky, and its image in still water. It is infinitely far away, so its colour depends only on the
// direction of a ray.
#ifndef KERNELS_DRAW_SKY_H
#define KERNELS_DRAW_SKY_H
#include "noise.h"
#include "view.h"

INLINE Vector unpacked_colour(PackedColour colour) {
    return scaled(
        uniform_vector((float)(colour >> 20), (float)(colour >> 10 & 1023U), (float)(colour & 1023U)),
        PER_PACKED_WHITE);
}

INLINE Vector sky_gradient(const View *view, real height) {
    Vector colour = blend_vectors(unpacked_colour(view->zenith), unpacked_colour(view->middle),
                                  exponential(height * height * -4.5f));
    colour =
        blend_vectors(colour, unpacked_colour(view->low), exponential(height * (-1.5f - 20.0f * height)));
    return blend_vectors(colour, unpacked_colour(view->horizon), exponential(height * -17.0f));
}

// Adds the sun as a camera sees it through haze: a burnt-out core in an aureole. On water it is drawn out
// into a path.
INLINE Vector with_sun(const View *view, Vector direction, real clearness, Vector colour) {
    real x = direction.x - view->sun[0], y = abs_real(direction.y) - view->sun[1],
         z = direction.z - view->sun[2];
    mask water = less(direction.y, splat(0.0f));
    real apart = x * x + z * z + y * y * select_real(water, splat(0.03f), splat(1.0f)); // In radians squared.
    real strength = view->sunshine * clearness;
    Vector gold = blend_vectors(unpacked_colour(view->glow), unpacked_colour(view->horizon), splat(0.4f));
    colour = blend_vectors(colour, gold, strength * reciprocal(1.0f + 260.0f * apart));
    return blend_vectors(colour, unpacked_colour(view->sun_core),
                         strength * select_real(water, splat(0.4f), splat(1.0f)) *
                             smooth_step(1.25f * reciprocal(1.0f + 7000.0f * apart)));
}

// Returns the colour of the sky in a direction, or below the horizon that of still water.
INLINE Vector sky_colour(const View *view, Vector direction) {
    real height = abs_real(direction.y);
    real from_sun = 1.0f - dot3(vector_of(direction.x, height, direction.z), VECTOR_AT(view->sun));
    real warmth = exponential(-3.0f * from_sun);
    Vector colour = sky_gradient(view, height + 0.05f * (1.0f - warmth));
    real glow = 0.75f * exponential(-28.0f * from_sun - 13.0f * height) +
                0.5f * exponential(-330.0f * from_sun - 22.0f * height);
    colour = blend_vectors(colour, unpacked_colour(view->glow), saturated(glow));

    // The clouds are one thin layer, seen in perspective and stretched into streaks.
    real distance = reciprocal(height + 0.07f);
    real u = (direction.x * 0.94f + direction.z * 0.34f) * distance * 0.62f + view->cloud_drift;
    real v = (direction.z * 0.94f - direction.x * 0.34f) * distance * 1.1f + 7.3f;
    real banks = plane_noise(u * 0.8f + 3.1f, v * 0.7f);
    real wisps = 0.55f * plane_noise(u * 2.1f, v * 2.3f + 1.5f * banks) +
                 0.3f * plane_noise(u * 5.3f, v * 4.9f + 2.0f * banks) +
                 0.15f * plane_noise(u * 13.0f, v * 10.0f + 4.0f * banks);
    real thickness = (0.55f * banks + 0.45f * wisps - 0.76f + 0.55f * view->clouds) * 3.2f;
    Vector cloud = blend_vectors(
        unpacked_colour(view->cloud_lit), unpacked_colour(view->cloud_shade),
        saturated(0.9f * thickness + 1.1f * height - 1.3f * glow + 0.4f * (1.0f - warmth) - 0.3f));
    real cover = 0.7f * smooth_step(thickness) * saturated(height * 22.0f);
    colour = blend_vectors(colour, cloud, cover);

    // Water reflects less as the view steepens, but is kept pale enough for birds to show against it.
    real steepness = saturated(direction.y * -3.0f);
    Vector deep = blend_vectors(unpacked_colour(view->middle), unpacked_colour(view->mist), splat(0.5f));
    colour = blend_vectors(colour, deep, saturated(direction.y * -2000.0f) * (0.08f + 0.55f * steepness));
    return view->sunshine > 0.0f ? with_sun(view, direction, 1.0f - 0.5f * cover, colour) : colour;
}

#endif
