// The last stage of drawing, which computes each pixel: the backdrop, dimmed by the optical depth of the
// birds in front of it.
#ifndef KERNELS_DRAW_PICTURE_CL
#define KERNELS_DRAW_PICTURE_CL
#include "reflection.cl"
#include "scenery.h"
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

// Returns the backdrop of a 2D world: a pale sheet that is a little darker outside the world's box.
INLINE Vector flat_backdrop(const KernelArgs *args, real x, real y, Vector sky) {
    const View *view = args->view;
    const World *world = &args->params->world;
    if (world->boundary == BOUNDARY_OPEN) return sky;
    real outside = max_real(abs_real(x - 0.5f * (float)view->width + view->eye[0] * view->focal) -
                                0.5f * world->size[0] * view->focal,
                            abs_real(0.5f * (float)view->height - y + view->eye[1] * view->focal) -
                                0.5f * world->size[1] * view->focal);
    return blend_vectors(sky, unpacked_colour(view->land), 0.62f * saturated(outside + 0.5f));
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

KERNEL(paint_sky) {
    const View *view = args->view;
    Strip strip = first_strip(view, item);
    real y = splat((float)(strip.row << view->sky_shift) + 0.5f);
    real skyline_y = splat((float)(strip.row << view->skyline_shift) + 0.5f);
    bool has_skyline = !view->flat && strip.row <= ((view->height - 1) >> view->skyline_shift) + 1;
    do {
        if (strip.column * view->sky_step < view->width + view->sky_step) paint_sky_strip(args, strip, y);
        if (has_skyline) sample_skyline(args, strip.row, strip.column, ray_through(view, strip.x, skyline_y));
    } while (next_strip(view, &strip));
}

// Interpolates a strip from the samples that start at its left end. With one lane, `next` is the one after.
INLINE real between_samples(real samples, real next, uint column) {
#if LANES > 1
    wide_uint bits = bits_of(samples), nearest = lane_numbers() / SKY_STEP;
    next = from_bits(shuffled(bits, bits, nearest + 1U));
    samples = from_bits(shuffled(bits, bits, nearest));
#endif
    return blend(samples, next, to_real((lane_numbers() + (LANES == 1 ? column : 0)) % SKY_STEP) * 0.25f);
}

INLINE real stored_sky(const KernelArgs *args, Strip strip, uint channel) {
    const View *view = args->view;
    if (view->sky_step == 1) return between_rows(args, view->sky_shift, strip.row, channel, strip.column);
    uint first = strip.column / SKY_STEP;
    return between_samples(between_rows(args, view->sky_shift, strip.row, channel, first),
                           between_rows(args, view->sky_shift, strip.row, channel, first + (LANES == 1)),
                           strip.column);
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
    return !any_lane(may_meet_land(view, ray_through(view, splat(0.0f), y), 0.001f) |
                     may_meet_land(view, ray_through(view, splat((float)view->width), y), 0.001f));
}

// Two neighbouring runs of LANES samples.
typedef struct {
    wide_uint left, right;
} SampleRuns;

// The samples of the ground around a strip. A CPU keeps them from one strip to the next.
typedef struct {
    uint first; // The first sample of the left runs, or NO_SAMPLES.
#define DECLARE_RUNS(name) SampleRuns name;
    EACH_OF_GROUND(DECLARE_RUNS)
} GroundSamples;
#define NO_SAMPLES 0x80000000U

// Moves the right runs to the left, and computes new ones that start at the sample `first`.
INLINE void sample_ground(const View *view, uint row, uint first, GroundSamples *samples) {
    real x = to_real((lane_numbers() + first) * view->sky_step) + 0.5f;
    Ground ground = ground_along(view, sight_along(ray_through(view, x, splat((float)row + 0.5f))));
#define APPEND_RUN(name) samples->name.left = samples->name.right, samples->name.right = bits_of(ground.name);
    EACH_OF_GROUND(APPEND_RUN)
}

INLINE real between_runs(const View *view, const SampleRuns *runs, uint column) {
    if (view->sky_step == 1) return from_bits(runs->left);
#if LANES == 1
    return between_samples(from_bits(runs->left), from_bits(runs->right), column);
#else
    return between_samples(from_bits(load_private((const uint *)runs + column / SKY_STEP % LANES)),
                           splat(0.0f), column);
#endif
}

// Returns the ground under a strip, interpolated between samples.
INLINE Ground ground_under(const View *view, Strip strip, GroundSamples *samples) {
    uint first = (view->sky_step == 1 ? strip.column : strip.column / SKY_STEP) / LANES * LANES;
    uint missing = first == samples->first ? 0 : first == samples->first + LANES ? 1 : 2;
    for (uint run = 2 - missing; run < 2; run++) sample_ground(view, strip.row, first + run * LANES, samples);
    samples->first = first;
    Ground ground;
#define INTERPOLATE_RUNS(name) ground.name = between_runs(view, &samples->name, strip.column);
    EACH_OF_GROUND(INTERPOLATE_RUNS)
    return ground;
}

INLINE Vector over_marsh(const KernelArgs *args, Strip strip, GroundSamples *samples, Vector sky) {
    Vector ray = ray_through(args->view, strip.x, splat((float)strip.row + 0.5f));
    if (!any_lane(may_meet_land(args->view, ray, 0.0f))) return sky;
    Ground ground = ground_under(args->view, strip, samples);
    return with_land(args, strip.row, strip.column, ray, &ground, sky);
}

INLINE Vector backdrop_of(const KernelArgs *args, Strip strip, GroundSamples *samples) {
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
                                  : over_marsh(args, strip, samples, sky));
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
    GroundSamples samples = {.first = NO_SAMPLES};
    do composite_strip(args, strip, backdrop_of(args, strip, &samples));
    while (next_strip(args->view, &strip));
}

#endif
