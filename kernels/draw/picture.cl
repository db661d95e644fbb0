// The pixels: the backdrop, dimmed by the optical depth that the sprites have added.
#ifndef KERNELS_DRAW_PICTURE_CL
#define KERNELS_DRAW_PICTURE_CL
#include "solids.h"
#include "tint.h"

// LANES pixels of one row.
typedef struct {
    uint row, column;
    real x;
} Strip;

INLINE Strip first_strip(const View *view, uint item) {
    uint items = items_a_row(view->width, LANES);
    Strip strip = {item / items, item % items, splat(0.0f)};
    strip.x = to_real(lane_numbers() + strip.column) + 0.5f;
    return strip;
}

INLINE bool next_strip(const View *view, Strip *strip) {
    strip->column += LANES;
    strip->x = strip->x + (float)LANES;
    return LANES > 1 && strip->column < view->width;
}

INLINE GLOBAL float *sky_at(const Task *task, uint row, uint channel, uint column) {
    return task->sky + ((size_t)row * 3 + channel) * task->view->pitch + column;
}

// A 2D world is a pale sheet, a little darker outside its box.
INLINE Vector flat_backdrop(const Task *task, real x, real y, Vector sky) {
    const View *view = task->view;
    const World *world = &task->job->world;
    if (world->boundary == BOUNDARY_OPEN) return sky;
    real outside = most(magnitude(x - 0.5f * (float)view->width + view->eye[0] * view->focal) -
                            0.5f * world->size[0] * view->focal,
                        magnitude(0.5f * (float)view->height - y + view->eye[1] * view->focal) -
                            0.5f * world->size[1] * view->focal);
    return blend_vectors(sky, VECTOR_AT(view->land), 0.62f * saturated(outside + 0.5f));
}

// The sky is soft, so only every few rows are computed.
INLINE void paint_strip(const Task *task, Strip strip) {
    const View *view = task->view;
    real y = splat((float)(strip.row << view->sky_shift) + 0.5f);
    Vector colour;
    if (view->flat)
        colour = blend_vectors(sky_gradient(view, 0.4f - 0.36f * y * reciprocal(splat((float)view->height))),
                               uniform_vector(1.0f, 0.98f, 0.95f), splat(0.6f));
    else
        colour = sky_colour(view, unit(ray_through(view, strip.x, y)));
    store(sky_at(task, strip.row, 0, strip.column), colour.x);
    store(sky_at(task, strip.row, 1, strip.column), colour.y);
    store(sky_at(task, strip.row, 2, strip.column), colour.z);
}

KERNEL(paint_sky) {
    Strip strip = first_strip(task->view, item);
    do paint_strip(task, strip);
    while (next_strip(task->view, &strip));
}

INLINE Vector stored_sky(const Task *task, uint row, uint column) {
    return vector_of(load(sky_at(task, row, 0, column)), load(sky_at(task, row, 1, column)),
                     load(sky_at(task, row, 2, column)));
}

INLINE Vector backdrop_of(const Task *task, Strip strip) {
    const View *view = task->view;
    real y = splat((float)strip.row + 0.5f);
    if (view->backdrop == BACKDROP_NONE) return VECTOR_AT(view->plumage);
    if (view->backdrop == BACKDROP_IMAGE) {
        whole rgba = load_whole((GLOBAL uint *)task->sky + (size_t)strip.row * view->width + strip.column);
        return with_solids(
            task, strip.x, y,
            scaled(vector_of(to_real(rgba & 0xffU), to_real(rgba >> 8 & 0xffU), to_real(rgba >> 16 & 0xffU)),
                   0.00392156863f));
    }
    uint above = strip.row >> view->sky_shift;
    Vector sky =
        blend_vectors(stored_sky(task, above, strip.column), stored_sky(task, above + 1, strip.column),
                      splat((float)(strip.row - (above << view->sky_shift)) * view->per_sky_spacing));
    return with_solids(task, strip.x, y,
                       view->flat ? flat_backdrop(task, strip.x, y, sky)
                                  : with_land(view, ray_through(view, strip.x, y), sky));
}

// Reads a pixel of a depth plane, and clears it.
INLINE real take_depth(GLOBAL uint *plane) {
    real depth = to_real(least_whole(load_whole(plane), splat_whole(1U << 30)));
    store_whole(plane, splat_whole(0));
    return depth;
}

// The mean colour of the birds in a pixel.
INLINE Vector take_plumage(const View *view, GLOBAL uint *plane, real depth) {
    if (!view->tinted) return VECTOR_AT(view->plumage);
    size_t next = depth_plane(view);
    return mean_of(
        vector_of(take_depth(plane + next), take_depth(plane + 2 * next), take_depth(plane + 3 * next)),
        depth);
}

// Writes RGBA bytes, and leaves the depth plane clear for the next picture.
INLINE void develop_strip(const Task *task, Strip strip) {
    const View *view = task->view;
    Vector colour = backdrop_of(task, strip);
    bool alone = view->backdrop == BACKDROP_NONE;
    real alpha = splat(alone ? 0.0f : 1.0f);
    GLOBAL uint *plane = task->depth + (size_t)(strip.row + 1) * view->pitch + strip.column + DEPTH_MARGIN;
    PREFETCH(plane + 4 * PREFETCH_AHEAD);
    if (any_lane(whole_below(splat_whole(0), load_whole(plane)))) {
        real depth = take_depth(plane), shade = 1.0f - exponential(depth * -0x1p-11f);
        colour = pick_vector(
            positive(depth),
            blend_vectors(colour, take_plumage(view, plane, depth), alone ? splat(1.0f) : shade), colour);
        if (alone) alpha = only(positive(depth), shade);
    }
    WholeLanes rgba;
    rgba.all = byte_of(colour.x) | byte_of(colour.y) << 8 | byte_of(colour.z) << 16 | byte_of(alpha) << 24;
    GLOBAL uint *out = task->pixels + (size_t)strip.row * view->width + strip.column;
    PREFETCH(out + 4 * PREFETCH_AHEAD);
    if (strip.column + LANES <= view->width)
        store_whole(out, rgba.all);
    else
        for (uint lane = 0; strip.column + lane < view->width; lane++) out[lane] = rgba.at[lane];
}

KERNEL(develop_picture) {
    Strip strip = first_strip(task->view, item);
    do develop_strip(task, strip);
    while (next_strip(task->view, &strip));
}

#endif
