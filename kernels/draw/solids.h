// Obstacles and food in the picture. They are part of the backdrop; a bird behind one is simply not drawn.
#ifndef KERNELS_DRAW_SOLIDS_H
#define KERNELS_DRAW_SOLIDS_H
#include "../world/obstacles.h"
#include "scenery.h"

// The food, where a model has any, is one more solid after the obstacles.
INLINE uint solid_count(const Task *task) {
    return task->job->world.obstacles + (task->view->food.half_size[0] > 0.0f);
}

INLINE Obstacle solid_at(const Task *task, uint index) {
    if (index < task->job->world.obstacles) return task->obstacles[index];
    return task->view->food;
}

INLINE Vector solid_colour(const Task *task, uint index) {
    return index < task->job->world.obstacles ? uniform_vector(0.42f, 0.36f, 0.41f)
                                              : uniform_vector(0.15f, 0.62f, 0.3f);
}

INLINE mask is_hidden(const Task *task, Vector position) {
    const View *view = task->view;
    Vector ray = minus(position, VECTOR_AT(view->eye));
    real nearest = splat(NO_HIT);
    for (uint i = 0; i < task->job->world.obstacles && !view->flat; i++) {
        Obstacle obstacle = task->obstacles[i];
        nearest =
            least(nearest, hit_distance(&obstacle, minus(VECTOR_AT(view->eye), VECTOR_AT(obstacle.centre)),
                                        unit(ray)));
    }
    return below(nearest, task->job->world.obstacles ? length_of(ray) : splat(0.0f));
}

// Lit by the sky above and the glow on the horizon, which also catches its edges.
INLINE Vector lit(const View *view, Vector colour, Vector normal, Vector ray) {
    real grazing = 1.0f - saturated(-inner(normal, ray));
    real glow = saturated(0.42f + 0.35f * inner(normal, VECTOR_AT(view->sun)) +
                          0.5f * inner(normal, VECTOR_AT(view->right)));
    Vector shaded = blend_vectors(VECTOR_AT(view->land), colour, 0.5f + 0.3f * normal.y);
    return blend_vectors(shaded, VECTOR_AT(view->horizon), 0.5f * glow * glow * (0.45f + grazing * grazing));
}

INLINE Vector solids_along(const Task *task, Vector ray, Vector colour) {
    const View *view = task->view;
    real nearest = splat(NO_HIT);
    for (uint i = 0; i < solid_count(task); i++) {
        Obstacle solid = solid_at(task, i);
        Vector eye = minus(VECTOR_AT(view->eye), VECTOR_AT(solid.centre));
        real distance = hit_distance(&solid, eye, ray);
        mask in_front = below(distance, nearest);
        if (!any_lane(in_front)) continue;
        nearest = least(distance, nearest);
        Vector normal = surface_near(&solid, plus_times(eye, ray, only(in_front, distance))).normal;
        colour = pick_vector(in_front, lit(view, solid_colour(task, i), normal, ray), colour);
    }
    return colour;
}

INLINE Vector with_solids(const Task *task, real x, real y, Vector behind) {
    const View *view = task->view;
    if (!solid_count(task)) return behind;
    Vector ray = ray_through(view, x, y), colour = behind, eye = VECTOR_AT(view->eye);
    mask touched = below(x, x);
    for (uint i = 0; i < solid_count(task); i++) {
        Obstacle solid = solid_at(task, i);
        Vector from = minus(eye, VECTOR_AT(solid.centre));
        if (view->flat) {
            real height = surface_near(&solid, vector_of(from.x + ray.x, from.y + ray.y, splat(0.0f))).height;
            colour = blend_vectors(colour, solid_colour(task, i), saturated(0.5f - height * view->focal));
            continue;
        }
        float pixels =
            2.0f * view->per_focal * lane_of(length_of(from) + length_of(VECTOR_AT(solid.half_size)), 0);
        for (uint axis = 0; axis < 3; axis++) solid.half_size[axis] += pixels;
        touched = touched | below(hit_distance(&solid, from, unit(ray)), splat(NO_HIT));
    }
    if (!any_lane(touched)) return colour;
    // Four rays a pixel, on a tilted grid, smooth the edges.
    Vector sum = zero_vector();
    for (uint i = 0; i < 4; i++)
        sum = plus(sum, solids_along(task,
                                     unit(ray_through(view, x + (0.25f * (float)i - 0.375f),
                                                      y + (0.25f * (float)(0x2031 >> 4 * i & 3) - 0.375f))),
                                     behind));
    return pick_vector(touched, scaled(sum, 0.25f), behind);
}

#endif
