// Ray casting of the solid objects, which are the obstacles and the leader's food. They are part of the
// backdrop, and a bird behind one is not drawn.
#ifndef KERNELS_DRAW_SOLIDS_H
#define KERNELS_DRAW_SOLIDS_H
#include "../world/obstacles.h"
#include "reeds.h"
#include "sky.h"

// Returns the number of solids. The food, if the model has any, comes after the obstacles.
INLINE uint solid_count(const KernelArgs *args) {
    return args->params->world.obstacles + (args->view->food.half_size[0] > 0.0f);
}

INLINE Obstacle solid_at(const KernelArgs *args, uint index) {
    if (index < args->params->world.obstacles) return args->obstacles[index];
    return args->view->food;
}

INLINE Vector solid_colour(const KernelArgs *args, uint index) {
    return index < args->params->world.obstacles ? uniform_vector(0.42f, 0.36f, 0.41f)
                                                 : uniform_vector(0.15f, 0.62f, 0.3f);
}

INLINE mask is_hidden(const KernelArgs *args, Vector position) {
    const View *view = args->view;
    Vector ray = minus(position, VECTOR_AT(view->eye));
    real nearest = splat(NO_HIT);
    for (uint i = 0; i < args->params->world.obstacles && !view->flat; i++) {
        Obstacle obstacle = args->obstacles[i];
        nearest =
            min_real(nearest, hit_distance(&obstacle, minus(VECTOR_AT(view->eye), VECTOR_AT(obstacle.centre)),
                                           unit(ray)));
    }
    mask hidden = less(nearest, args->params->world.obstacles ? length_of(ray) : splat(0.0f));
    return view->bed_radius > 0.0f ? hidden | is_behind_reeds(view, ray) : hidden;
}

// Shades a surface. The light comes from the sky above and from the glow on the horizon, which also catches
// its edges.
INLINE Vector lit(const View *view, Vector colour, Vector normal, Vector ray) {
    real grazing = 1.0f - saturated(-dot3(normal, ray));
    real glow = saturated(0.42f + 0.35f * dot3(normal, VECTOR_AT(view->sun)) +
                          0.5f * dot3(normal, VECTOR_AT(view->right)));
    real daylight = saturated(2.2f * unpacked_colour(view->middle).z);
    Vector shaded = blend_vectors(unpacked_colour(view->land), colour, daylight * (0.5f + 0.3f * normal.y));
    return blend_vectors(shaded, unpacked_colour(view->horizon),
                         0.5f * glow * glow * (0.45f + grazing * grazing));
}

INLINE Vector solids_along(const KernelArgs *args, Vector ray, Vector colour) {
    const View *view = args->view;
    real nearest = splat(NO_HIT);
    for (uint i = 0; i < solid_count(args); i++) {
        Obstacle solid = solid_at(args, i);
        Vector eye = minus(VECTOR_AT(view->eye), VECTOR_AT(solid.centre));
        real distance = hit_distance(&solid, eye, ray);
        mask in_front = less(distance, nearest);
        if (!any_lane(in_front)) continue;
        nearest = min_real(distance, nearest);
        Vector normal = surface_near(&solid, mul_add(eye, ray, select_or_zero(in_front, distance))).normal;
        colour = select_vector(in_front, lit(view, solid_colour(args, i), normal, ray), colour);
    }
    return colour;
}

INLINE Vector with_solids(const KernelArgs *args, real x, real y, Vector behind) {
    const View *view = args->view;
    if (!solid_count(args)) return behind;
    Vector ray = ray_through(view, x, y), colour = behind, eye = VECTOR_AT(view->eye);
    mask touched = not_mask(all_lanes());
    for (uint i = 0; i < solid_count(args); i++) {
        Obstacle solid = solid_at(args, i);
        Vector from = minus(eye, VECTOR_AT(solid.centre));
        if (view->flat) {
            real height = surface_near(&solid, vector_of(from.x + ray.x, from.y + ray.y, splat(0.0f))).height;
            colour = blend_vectors(colour, solid_colour(args, i), saturated(0.5f - height * view->focal));
            continue;
        }
        float pixels =
            2.0f * view->per_focal * lane_of(length_of(from) + length_of(VECTOR_AT(solid.half_size)), 0);
        UNROLL
        for (uint axis = 0; axis < 3; axis++) solid.half_size[axis] += pixels;
        touched = touched | less(hit_distance(&solid, from, unit(ray)), splat(NO_HIT));
    }
    if (!any_lane(touched)) return colour;
    // Four rays for each pixel, on a rotated grid, antialias the edges.
    const uint sample_rows = 0x2031; // These are 1, 3, 0 and 2, from the lowest digit.
    Vector sum = zero_vector();
    for (uint i = 0; i < 4; i++)
        sum = plus(sum,
                   solids_along(args,
                                unit(ray_through(view, x + (0.25f * (float)i - 0.375f),
                                                 y + (0.25f * (float)(sample_rows >> 4 * i & 3) - 0.375f))),
                                behind));
    return select_vector(touched, scaled(sum, 0.25f), behind);
}

#endif
