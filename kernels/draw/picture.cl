// The last stage of drawing, which computes each pixel: the backdrop, dimmed by the optical depth of the
// birds in front of it.
#ifndef KERNELS_DRAW_PICTURE_CL
#define KERNELS_DRAW_PICTURE_CL
#include "reflection.cl"
#include "solids.h"
#include "tint.h"

// A strip is LANES consecutive pixels of one row.
typedef struct {
    uint row, column;
    real x;
} Strip;

INLINE Strip first_strip(const View *view, uint item) {
    uint items = items_per_row(view->width, LANES);
    Strip strip = {item / items, item % items, splat(0.0f)};
    strip.x = to_real(lane_numbers() + strip.column) + 0.5f;
    return strip;
}

INLINE bool next_strip(const View *view, Strip *strip) {
    strip->column += LANES;
    strip->x = strip->x + (float)LANES;
    return LANES > 1 && strip->column < view->width;
}

INLINE GLOBAL float *sky_at(const KernelArgs *args, uint row, uint channel, uint column) {
    return args->sky + ((size_t)row * SKY_CHANNELS + channel) * args->view->pitch + column;
}

// Returns the backdrop of a 2D world: a pale sheet that is a little darker outside the world's box.
INLINE Vector flat_backdrop(const KernelArgs *args, real x, real y, Vector sky) {
    const View *view = args->view;
    const World *world = &args->params->world;
    if (world->boundary == BOUNDARY_OPEN) return sky;
    real outside = max_real(abs_real(x - 0.5f * (float)view->width + view->eye[0] * view->focal) -
                                0.5f * world->size[0] * view->focal,
                            abs_real(0.5f * (float)view->height - y + view->eye[1] * view->focal) -
                                0.5f * world->size[1] * view->focal);
    return blend_vectors(sky, VECTOR_AT(view->land), 0.62f * saturated(outside + 0.5f));
}

// Computes and stores samples of the sky. The sky is smooth, so it is sampled only every few rows and
// columns. Here the strip's row and column count samples, and not pixels.
INLINE void paint_sky_strip(const KernelArgs *args, Strip strip, real y) {
    const View *view = args->view;
    Vector colour;
    if (view->flat) {
        colour = blend_vectors(sky_gradient(view, 0.4f - 0.36f * y * reciprocal(splat((float)view->height))),
                               uniform_vector(1.0f, 0.98f, 0.95f), splat(0.6f));
    } else {
        Vector direction = unit(ray_through(view, (strip.x - 0.5f) * (float)view->sky_step + 0.5f, y));
        colour = with_reflection(args, strip.row, strip.x, direction, sky_colour(view, direction));
    }
    store(sky_at(args, strip.row, SKY_COLOUR, strip.column), colour.x);
    store(sky_at(args, strip.row, SKY_COLOUR + 1, strip.column), colour.y);
    store(sky_at(args, strip.row, SKY_COLOUR + 2, strip.column), colour.z);
}

// Computes and stores samples of the skyline. A column of pixels has nearly one azimuth, so the skyline needs
// no more rows than the sky.
INLINE void paint_skyline_strip(const KernelArgs *args, Strip strip, real y) {
    const View *view = args->view;
    float spacing = (float)(1U << view->sky_shift);
    if (!any_lane(may_meet_land(ray_through(view, strip.x, y + spacing), 1.2f) |
                  may_meet_land(ray_through(view, strip.x, y - spacing), 1.2f)))
        return;
    Skyline line = skyline_at(turns_of(ray_through(view, strip.x, y)));
    store(sky_at(args, strip.row, SKY_HILLS, strip.column), line.hills);
    store(sky_at(args, strip.row, SKY_WOODS, strip.column), line.woods);
    store(sky_at(args, strip.row, SKY_TREES, strip.column), line.trees);
    store(sky_at(args, strip.row, SKY_COPSE, strip.column), line.copse);
    store(sky_at(args, strip.row, SKY_STEMS, strip.column), line.stems);
}

KERNEL(paint_sky) {
    const View *view = args->view;
    Strip strip = first_strip(view, item);
    real y = splat((float)(strip.row << view->sky_shift) + 0.5f);
    do {
        if (strip.column * view->sky_step < view->width + view->sky_step) paint_sky_strip(args, strip, y);
        if (!view->flat) paint_skyline_strip(args, strip, y);
    } while (next_strip(view, &strip));
}

// Returns one channel of the backdrop, interpolated between the sampled rows above and below.
INLINE real interpolated_row(const KernelArgs *args, uint row, uint channel, uint column) {
    const View *view = args->view;
    uint above = row >> view->sky_shift;
    return blend(load(sky_at(args, above, channel, column)), load(sky_at(args, above + 1, channel, column)),
                 splat((float)(row - (above << view->sky_shift)) * view->per_sky_spacing));
}

INLINE real stored_sky(const KernelArgs *args, Strip strip, uint channel) {
    if (args->view->sky_step == 1) return interpolated_row(args, strip.row, channel, strip.column);
    real left = interpolated_row(args, strip.row, channel, strip.column / SKY_STEP);
#if LANES == 1
    real right = interpolated_row(args, strip.row, channel, strip.column / SKY_STEP + 1);
#else
    wide_uint samples = bits_of(left), nearest = lane_numbers() / SKY_STEP;
    real right = from_bits(shuffled(samples, samples, nearest + 1U));
    left = from_bits(shuffled(samples, samples, nearest));
#endif
    return blend(left, right, to_real((lane_numbers() + (LANES == 1 ? strip.column : 0)) % SKY_STEP) * 0.25f);
}

INLINE Vector with_stored_land(const KernelArgs *args, Strip strip, real y, Vector sky) {
    Vector ray = ray_through(args->view, strip.x, y);
    if (!any_lane(may_meet_land(ray, 1.05f))) return sky;
    Skyline line = {interpolated_row(args, strip.row, SKY_HILLS, strip.column),
                    interpolated_row(args, strip.row, SKY_WOODS, strip.column),
                    interpolated_row(args, strip.row, SKY_TREES, strip.column),
                    interpolated_row(args, strip.row, SKY_COPSE, strip.column),
                    interpolated_row(args, strip.row, SKY_STEMS, strip.column)};
    return with_land(args->view, &line, ray, sky);
}

INLINE Vector sky_of(const KernelArgs *args, Strip strip) {
    return vector_of(stored_sky(args, strip, SKY_COLOUR), stored_sky(args, strip, SKY_COLOUR + 1),
                     stored_sky(args, strip, SKY_COLOUR + 2));
}

// Returns whether a row's backdrop is nothing but sky. The directions above the skyline form a convex cone,
// so the row's two ends decide.
INLINE bool is_open_sky(const KernelArgs *args, uint row) {
    const View *view = args->view;
    if (view->backdrop != BACKDROP_SKY || view->flat || solid_count(args)) return false;
    real y = splat((float)row + 0.5f);
    return !any_lane(may_meet_land(ray_through(view, splat(0.0f), y), 1.1f) |
                     may_meet_land(ray_through(view, splat((float)view->width), y), 1.1f));
}

INLINE Vector backdrop_of(const KernelArgs *args, Strip strip) {
    const View *view = args->view;
    real y = splat((float)strip.row + 0.5f);
    if (view->backdrop == BACKDROP_NONE) return VECTOR_AT(view->plumage);
    if (view->backdrop == BACKDROP_IMAGE) {
        wide_uint rgba = load_uint((GLOBAL uint *)args->sky + (size_t)strip.row * view->width + strip.column);
        return with_solids(
            args, strip.x, y,
            scaled(vector_of(to_real(rgba & 0xffU), to_real(rgba >> 8 & 0xffU), to_real(rgba >> 16 & 0xffU)),
                   ONE_OVER_255));
    }
    Vector sky = sky_of(args, strip);
    return with_solids(args, strip.x, y,
                       view->flat ? flat_backdrop(args, strip.x, y, sky)
                                  : with_stored_land(args, strip, y, sky));
}

// Returns the optical depth at a pixel, and clears it for the next picture.
INLINE real take_depth(GLOBAL uint *plane) {
    real depth = to_real(min_uint(load_uint(plane), splat_uint(FULL_DEPTH)));
    store_uint(plane, splat_uint(0));
    return depth;
}

// Returns the mean colour of the birds in a pixel, and clears the colour planes. Those may have wrapped in a
// saturated pixel, which therefore gets the plain plumage.
INLINE Vector take_plumage(const View *view, GLOBAL uint *plane, real depth) {
    if (!view->tinted) return VECTOR_AT(view->plumage);
    size_t next = depth_plane(view);
    Vector sums =
        vector_of(take_depth(plane + next), take_depth(plane + 2 * next), take_depth(plane + 3 * next));
    // The factor is 255 / 256, as add_depth sums in 256ths.
    return select_vector(less(depth, splat((float)FULL_DEPTH)), mean_of(sums, depth * 0.99609375f),
                         VECTOR_AT(view->plumage));
}

// Composites the birds over the backdrop, and writes RGBA bytes.
INLINE void composite_strip(const KernelArgs *args, Strip strip, Vector colour) {
    const View *view = args->view;
    bool alone = view->backdrop == BACKDROP_NONE;
    real alpha = splat(alone ? 0.0f : 1.0f);
    GLOBAL uint *plane = args->depth + (size_t)(strip.row + 1) * view->pitch + strip.column + DEPTH_MARGIN;
    PREFETCH(plane + 4 * PREFETCH_AHEAD);
    if (any_lane(less_uint(splat_uint(0), load_uint(plane)))) {
        real depth = take_depth(plane), shade = 1.0f - exponential(depth * -PER_DEPTH_UNIT);
        colour = select_vector(
            positive(depth),
            blend_vectors(colour, take_plumage(view, plane, depth), alone ? splat(1.0f) : shade), colour);
        if (alone) alpha = select_or_zero(positive(depth), shade);
    }
    UintLanes rgba;
    rgba.all = byte_of(colour.x) | byte_of(colour.y) << 8 | byte_of(colour.z) << 16 | byte_of(alpha) << 24;
    GLOBAL uint *out = args->pixels + (size_t)strip.row * view->width + strip.column;
    PREFETCH(out + 4 * PREFETCH_AHEAD);
    if (LANES == 1 || strip.column + LANES <= view->width)
        store_uint(out, rgba.all);
    else
        for (uint lane = 0; strip.column + lane < view->width; lane++) out[lane] = rgba.at[lane];
}

KERNEL(composite_picture) {
    Strip strip = first_strip(args->view, item);
    if (LANES > 1 && is_open_sky(args, strip.row)) {
        do composite_strip(args, strip, sky_of(args, strip));
        while (next_strip(args->view, &strip));
        return;
    }
    do composite_strip(args, strip, backdrop_of(args, strip));
    while (next_strip(args->view, &strip));
}

#endif
