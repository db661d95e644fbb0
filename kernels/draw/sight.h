// A pixel's line of sight over the marsh. Places are in m from the marsh's centre, and heights from its
// water.
#ifndef KERNELS_DRAW_SIGHT_H
#define KERNELS_DRAW_SIGHT_H
#include "noise.h"
#include "view.h"

#define HAZE_DISTANCE 2600.0f // Land this far off is half hidden by haze, in m.

INLINE Vector ray_through(const View *view, real x, real y) {
    real per_pixel = splat(view->per_focal);
    Vector ray = mul_add(VECTOR_AT(view->forward), VECTOR_AT(view->right),
                         (x - 0.5f * (float)view->width) * per_pixel);
    return mul_add(ray, VECTOR_AT(view->up), (0.5f * (float)view->height - y) * per_pixel);
}

// Distances along a line of sight are measured on the level.
typedef struct {
    real x, z;  // Its level direction, a unit vector.
    real slope; // Its rise in each metre.
} Sight;

INLINE Sight sight_along(Vector ray) {
    real per_level = rsqrt_real(ray.x * ray.x + ray.z * ray.z + 1e-9f);
    Sight sight = {ray.x * per_level, ray.z * per_level, ray.y * per_level};
    return sight;
}

// Returns the height of a line of sight at a distance. Past the water it is minus that of its reflection.
INLINE real height_at(const View *view, real slope, real distance) {
    return view->place[1] + slope * distance;
}

// Returns 1 / x to within 0.3%, which is enough for shading.
INLINE real rough_reciprocal(real x) {
    real y = from_bits(0x7ef311c7U - bits_of(x));
    return y * (2.0f - x * y);
}

INLINE real haze_at(real distance) { return distance * rough_reciprocal(distance + HAZE_DISTANCE); }

// A layer of land over what lies behind it. Its colour is a mix of the shadow, the lit reeds and the haze.
// The shares of the last two are premultiplied by the cover.
typedef struct {
    real cover, lit, haze;
} Layer;

INLINE Layer clear_layer(void) {
    Layer layer = {splat(0.0f), splat(0.0f), splat(0.0f)};
    return layer;
}

// Paints on a layer. A cover of 0 leaves it exactly as it was, so a strip in which every lane has that may
// skip the work.
INLINE void paint(Layer *layer, real cover, real lit, real haze) {
    layer->cover = blend(layer->cover, splat(1.0f), cover);
    layer->lit = blend(layer->lit, lit - lit * haze, cover);
    layer->haze = blend(layer->haze, haze, cover);
}

INLINE void overlay(Layer *layer, const Layer *over, real strength) {
    real kept = 1.0f - over->cover * strength;
    layer->cover = layer->cover * kept + over->cover * strength;
    layer->lit = layer->lit * kept + over->lit * strength;
    layer->haze = layer->haze * kept + over->haze * strength;
}

#endif
