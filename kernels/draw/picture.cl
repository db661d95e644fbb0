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
    return task->sky + ((size_t)row * SKY_CHANNELS + channel) * task->view->pitch + column;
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

// The sky is soft, so only every few rows and columns are computed. Here the strip counts those.
INLINE void paint_sky_strip(const Task *task, Strip strip, real y) {
    const View *view = task->view;
    Vector colour;
    if (view->flat)
        colour = blend_vectors(sky_gradient(view, 0.4f - 0.36f * y * reciprocal(splat((float)view->height))),
                               uniform_vector(1.0f, 0.98f, 0.95f), splat(0.6f));
    else
        colour =
            sky_colour(view, unit(ray_through(view, (strip.x - 0.5f) * (float)view->sky_step + 0.5f, y)));
    store(sky_at(task, strip.row, SKY_COLOUR, strip.column), colour.x);
    store(sky_at(task, strip.row, SKY_COLOUR + 1, strip.column), colour.y);
    store(sky_at(task, strip.row, SKY_COLOUR + 2, strip.column), colour.z);
}

// A column of pixels looks in nearly one direction round the horizon, so the skyline needs no more rows than
// the sky.
INLINE void paint_skyline_strip(const Task *task, Strip strip, real y) {
    const View *view = task->view;
    float spacing = (float)(1U << view->sky_shift);
    if (!any_lane(may_meet_land(ray_through(view, strip.x, y + spacing), 1.2f) |
                  may_meet_land(ray_through(view, strip.x, y - spacing), 1.2f)))
        return;
    Skyline line = skyline_at(turns_of(ray_through(view, strip.x, y)));
    store(sky_at(task, strip.row, SKY_HILLS, strip.column), line.hills);
    store(sky_at(task, strip.row, SKY_WOODS, strip.column), line.woods);
    store(sky_at(task, strip.row, SKY_TREES, strip.column), line.trees);
    store(sky_at(task, strip.row, SKY_COPSE, strip.column), line.copse);
    store(sky_at(task, strip.row, SKY_STEMS, strip.column), line.stems);
}

KERNEL(paint_sky) {
    const View *view = task->view;
    Strip strip = first_strip(view, item);
    real y = splat((float)(strip.row << view->sky_shift) + 0.5f);
    do {
        if (strip.column * view->sky_step < view->width + view->sky_step) paint_sky_strip(task, strip, y);
        if (!view->flat) paint_skyline_strip(task, strip, y);
    } while (next_strip(view, &strip));
}

// Between the computed rows above and below.
INLINE real stored(const Task *task, uint row, uint channel, uint column) {
    const View *view = task->view;
    uint above = row >> view->sky_shift;
    return blend(load(sky_at(task, above, channel, column)), load(sky_at(task, above + 1, channel, column)),
                 splat((float)(row - (above << view->sky_shift)) * view->per_sky_spacing));
}

INLINE real stored_sky(const Task *task, Strip strip, uint channel) {
    if (task->view->sky_step == 1) return stored(task, strip.row, channel, strip.column);
    real left = stored(task, strip.row, channel, strip.column / SKY_STEP);
#if LANES == 1
    real right = stored(task, strip.row, channel, strip.column / SKY_STEP + 1);
#else
    whole samples = bits_of(left), nearest = lane_numbers() / SKY_STEP;
    real right = from_bits(shuffled(samples, samples, nearest + 1U));
    left = from_bits(shuffled(samples, samples, nearest));
#endif
    return blend(left, right, to_real((lane_numbers() + (LANES == 1 ? strip.column : 0)) % SKY_STEP) * 0.25f);
}

INLINE Vector with_stored_land(const Task *task, Strip strip, real y, Vector sky) {
    Vector ray = ray_through(task->view, strip.x, y);
    if (!any_lane(may_meet_land(ray, 1.05f))) return sky;
    Skyline line = {
        stored(task, strip.row, SKY_HILLS, strip.column), stored(task, strip.row, SKY_WOODS, strip.column),
        stored(task, strip.row, SKY_TREES, strip.column), stored(task, strip.row, SKY_COPSE, strip.column),
        stored(task, strip.row, SKY_STEMS, strip.column)};
    return with_land(task->view, &line, ray, sky);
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
    Vector sky = vector_of(stored_sky(task, strip, SKY_COLOUR), stored_sky(task, strip, SKY_COLOUR + 1),
                           stored_sky(task, strip, SKY_COLOUR + 2));
    return with_solids(task, strip.x, y,
                       view->flat ? flat_backdrop(task, strip.x, y, sky)
                                  : with_stored_land(task, strip, y, sky));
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
