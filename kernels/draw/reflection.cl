// The flock's reflection in the water. Ripples blur it, so it is summed as optical depth on the sky's coarse
// grid of samples, and becomes part of the backdrop.
//
// Seen at a low angle, water shows mostly the near sides of its ripples, which reflect higher parts of the
// sky. A reflection is therefore shortened.
#ifndef KERNELS_DRAW_REFLECTION_CL
#define KERNELS_DRAW_REFLECTION_CL
#include "noise.h"
#include "view.h"

#define REFLECTION_SHORTENING \
    0.4f                     // At a low angle, a reflection lies this many times its height under the water.
#define MEAN_BIRD_AREA 0.11f // In square wingspans.
#define REFLECTION_TAPS 5    // The reflection is blurred over this many samples of a row.

KERNEL(clear_reflection) { store_uint(args->reflection + (size_t)item * LANES, splat_uint(0)); }

KERNEL(reflect_birds) {
    const View *view = args->view;
    Bird bird = bird_in_state(args, item);
    Vector offset = minus(mul_add_scalar(bird.position, bird.velocity, -view->lag), VECTOR_AT(view->eye));
    real height = offset.y + view->place[1];
    mask shown = occupied(args, bird.slot) & positive(height) &
                 equal_uint(bird.id & view->reflection_mask, splat_uint(0));
    real shortening =
        min_real(REFLECTION_SHORTENING + view->place[1] * rsqrt_real(length_squared(offset)), splat(1.0f));
    offset.y = -view->place[1] - height * shortening;
    real depth = dot3(offset, VECTOR_AT(view->forward));
    real scale = view->focal * reciprocal(max_real(depth, splat(1.0f))); // In pixels a metre.
    float per_column = view->sky_step == 1 ? 1.0f : 0.25f;
    real x = (dot3(offset, VECTOR_AT(view->right)) * scale + 0.5f * (float)view->width) * per_column;
    real y = (0.5f * (float)view->height - dot3(offset, VECTOR_AT(view->up)) * scale) * view->per_sky_spacing;
    shown = shown & less(splat(1.0f), depth) & positive(x) & positive(y) &
            less(x, splat((float)(view->width + view->sky_step) * per_column)) &
            less(y, splat((float)sky_rows(view)));
    if (!any_lane(shown)) return;
    real size = view->wingspan * scale;
    real amount = min_real(size * size * shortening *
                               (per_column * view->per_sky_spacing * (float)(view->reflection_mask + 1) *
                                MEAN_BIRD_AREA),
                           splat(1.0f)) *
                  DEPTH_UNITS;
    amount = amount * opacity_of_bird(args, bird.id, bird.position);
    real dither = dither_of(bird.id);
    wide_uint row = truncated(select_or_zero(shown, y));
    wide_uint at = row * view->pitch + truncated(select_or_zero(shown, x) + 0.5f);
    wide_uint lower = truncated(select_or_zero(shown, amount * (y - to_real(row))) + dither),
              upper = truncated(amount + dither) - lower;
    FOR_LANES (lane, lane_bits(shown)) {
        GLOBAL uint *sample = args->reflection + uint_lane_of(at, lane);
        atomic_add_uint(sample, uint_lane_of(upper, lane));
        atomic_add_uint(sample + view->pitch, uint_lane_of(lower, lane));
    }
}

// Darkens samples of the water by the reflection. `column` counts samples, and `direction` is their ray.
INLINE Vector with_reflection(const KernelArgs *args, uint row, real column, Vector direction,
                              Vector colour) {
    const View *view = args->view;
    mask water = less(direction.y, splat(0.0f));
    if (view->reflection == 0.0f || !any_lane(water)) return colour;
    // Ripples shift each stretch of water sideways. They crowd together toward the horizon.
    real ripple = churning_noise(6.0f * direction.x + 6.0f * direction.z,
                                 90.0f * square_root(abs_real(direction.y)), splat_uint(view->breeze));
    real centre = column + ripple * (0.03f * (float)view->height) * (view->sky_step == 1 ? 1.0f : 0.25f);
    real first =
        clamped(centre - 0.5f * (float)REFLECTION_TAPS, 0.0f, (float)(view->pitch - REFLECTION_TAPS - 1));
    wide_uint at = truncated(first);
    real within = first - to_real(at), sum = splat(0.0f);
    UNROLL
    for (uint tap = 0; tap <= REFLECTION_TAPS; tap++) {
        real depth = to_real(min_uint(gather_uint(args->reflection + (size_t)row * view->pitch, at + tap),
                                      splat_uint(FULL_DEPTH)));
        sum = sum + depth * (tap == 0 ? 1.0f - within : tap == REFLECTION_TAPS ? within : splat(1.0f));
    }
    real shade = 1.0f - exponential(sum * (view->ink * (-0.2f * PER_DEPTH_UNIT))); // 0.2 is 1 / taps.
    return select_vector(water, blend_vectors(colour, VECTOR_AT(view->plumage), view->reflection * shade),
                         colour);
}

#endif
