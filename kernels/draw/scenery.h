// The land in front of the sky: the skyline, the marsh and the reed bed, with their reflections.
#ifndef KERNELS_DRAW_SCENERY_H
#define KERNELS_DRAW_SCENERY_H
#include "marsh.h"
#include "reeds.h"
#include "sky.h"
#include "trees.h"

INLINE GLOBAL float *sky_at(const KernelArgs *args, uint row, uint channel, uint column) {
    return args->sky + ((size_t)row * SKY_CHANNELS + channel) * args->view->pitch + column;
}

// Returns one channel of the backdrop, interpolated between the rows above and below. One row in 2^shift is
// sampled.
INLINE real between_rows(const KernelArgs *args, uint shift, uint row, uint channel, uint column) {
    uint above = row >> shift;
    return blend(load(sky_at(args, above, channel, column)), load(sky_at(args, above + 1, channel, column)),
                 splat((float)((row - (above << shift)) << (8 - shift)) * 0x1p-8f));
}

// Returns whether a ray passes under the top of the land, or within `margin` radians of it.
INLINE mask may_meet_land(const View *view, Vector ray, float margin) {
    float top = view->land_top + margin;
    return less(ray.y * abs_real(ray.y), length_squared(ray) * (top * top));
}

// Returns whether a ray passes over the bottom of the skyline's reflection, or within `margin` radians of it.
INLINE mask may_meet_skyline(const View *view, Vector ray, float margin) {
    float bottom = view->skyline_bottom + margin;
    return less(-ray.y * abs_real(ray.y), length_squared(ray) * (bottom * bottom));
}

// The slopes between which a column shows the skyline or its reflection.
typedef struct {
    real lowest, highest;
} Band;

INLINE void widen_band(const View *view, Band *band, real height, real distance) {
    real per_distance = 1.02f * rough_reciprocal(distance), margin = splat(2.0f * view->per_focal);
    band->lowest = min_real(band->lowest, (-height - view->place[1]) * per_distance - margin);
    band->highest = max_real(band->highest, (height - view->place[1]) * per_distance + margin);
}

// Stores a tree, and returns its height.
INLINE real store_tree(const KernelArgs *args, uint row, uint index, uint column, ShoreTree tree) {
    store(sky_at(args, row, SKY_TREES + 2 * index, column), tree.across);
    store(sky_at(args, row, SKY_TREES + 2 * index + 1, column), tree.height);
    return tree.height;
}

// Computes and stores what depends only on the azimuth. A column of pixels has nearly one azimuth, so this
// needs few rows.
INLINE void sample_skyline(const KernelArgs *args, uint row, uint column, Vector ray) {
    const View *view = args->view;
    float margin = 1.1f * (float)(1U << view->skyline_shift) * view->per_focal;
    if (!any_lane(may_meet_land(view, ray, margin))) return;
    Sight sight = sight_along(ray);
    real turns = turns_of(sight.x, sight.z);
    store(sky_at(args, row, SKY_STEMS, column), stems_at(view, turns));
    if (!any_lane(may_meet_skyline(view, ray, margin))) return;
    real hills = hills_slope(turns);
    Band band = {-hills - 2.0f * view->per_focal, hills + 2.0f * view->per_focal};
    store(sky_at(args, row, SKY_HILLS, column), hills);
    for (uint belt = 0; belt < WOOD_BELTS; belt++) {
        float radius = view->shore + (belt ? 650.0f : 1900.0f);
        Crossing woods = ring_crossing(view, sight, radius);
        real distance = woods.distance * (1.0f + 0.3f * ring_noise(woods.turns, 16));
        real height = woods_height(woods.turns, radius, belt ? 0.5f : 0.2f);
        store(sky_at(args, row, SKY_WOODS + 2 * belt, column), distance);
        store(sky_at(args, row, SKY_WOODS + 2 * belt + 1, column), height);
        widen_band(view, &band, height + 1.0f, distance);
    }
    Crossing shore = ring_crossing(view, sight, view->shore);
    real scrub = scrub_height(view, shore.turns);
    real tallest = store_tree(args, row, 0, column, tree_at(view, shore.turns, 0.034f, 27.0f, 0.36f));
    tallest =
        max_real(tallest, store_tree(args, row, 1, column, tree_at(view, shore.turns, 0.047f, 22.0f, 0.33f)));
    tallest =
        max_real(tallest, store_tree(args, row, 2, column, tree_at(view, shore.turns, 0.066f, 14.0f, 0.26f)));
    tallest = max_real(1.15f * tallest, scrub + 3.0f);
    widen_band(view, &band, tallest, shore.distance);
    store(sky_at(args, row, SKY_SHORE, column), shore.distance);
    store(sky_at(args, row, SKY_ALONG_SHORE, column), shore.turns * (FULL_TURN * view->shore));
    store(sky_at(args, row, SKY_SCRUB, column), scrub);
    store(sky_at(args, row, SKY_TALLEST, column), tallest);
    store(sky_at(args, row, SKY_LOWEST, column), band.lowest);
    store(sky_at(args, row, SKY_HIGHEST, column), band.highest);
}

// The land in one strip of pixels, as it is painted from back to front.
typedef struct {
    uint row, column;
    real slope;
    real tilt;     // The ripples change a reflected ray's slope by this much.
    Layer mirror;  // What the water reflects.
    Layer upright; // What stands on the ground.
} Land;

INLINE real skyline_at(const KernelArgs *args, const Land *land, uint channel) {
    return between_rows(args, args->view->skyline_shift, land->row, channel, land->column);
}

// Returns the height at which a line of sight, or its reflection, passes a distance.
INLINE real passing_height(const View *view, const Land *land, real distance) {
    real height = height_at(view, land->slope, distance);
    return select_real(positive(height), height,
                       abs_real(height + land->tilt * min_real(distance, -90.0f * height)));
}

// Paints trees or their reflection. Mist lies around their feet.
INLINE void paint_trees(const View *view, Land *land, real distance, real height, real cover) {
    real above = height_at(view, land->slope, distance), haze = haze_at(distance);
    real mist = saturated(1.0f - 0.07f * height);
    haze = haze * (0.55f + 0.4f * haze + mist * mist * (1.0f - haze));
    paint(&land->mirror, select_or_zero(less(above, splat(0.0f)), cover), splat(0.1f), haze);
    paint(&land->upright, cover * saturated(above - marsh_height(view)), splat(0.1f), haze);
}

INLINE void paint_woods(const KernelArgs *args, Land *land, mask wanted, uint belt) {
    const View *view = args->view;
    real distance = select_real(wanted, skyline_at(args, land, SKY_WOODS + 2 * belt), splat(1.0f));
    real top = skyline_at(args, land, SKY_WOODS + 2 * belt + 1);
    real height = passing_height(view, land, distance);
    real cover = select_or_zero(
        wanted,
        smooth_step((top - height) * rough_reciprocal(2.5f + 1.5f * view->per_focal * distance) + 0.3f));
    if (any_lane(positive(cover))) paint_trees(view, land, distance, height, cover);
}

INLINE void paint_shore(const KernelArgs *args, Land *land, mask wanted) {
    const View *view = args->view;
    real distance = select_real(wanted, skyline_at(args, land, SKY_SHORE), splat(1.0f));
    real height = passing_height(view, land, distance), pixel = distance * view->per_focal;
    wanted = wanted & less(height, skyline_at(args, land, SKY_TALLEST));
    if (!any_lane(wanted)) return;
    real scrub = skyline_at(args, land, SKY_SCRUB);
    real along = skyline_at(args, land, SKY_ALONG_SHORE);
    real clumps = plane_noise(0.24f * along, 0.3f * height) - 0.5f;
    real twigs = (plane_noise(1.3f * along + 0.5f * height, 1.1f * height - 0.4f * along) - 0.5f) *
                 saturated(1.6f - 1.4f * pixel);
    real clear = 1.0f - 0.95f * smooth_step((scrub - height + 2.0f * clumps + 1.6f * twigs) * 0.4f + 0.4f);
    for (uint i = 0; i < TREE_ROWS; i++) {
        ShoreTree tree = {skyline_at(args, land, SKY_TREES + 2 * i),
                          skyline_at(args, land, SKY_TREES + 2 * i + 1)};
        mask near = wanted & less(height, 1.15f * tree.height);
        if (any_lane(near))
            clear = select_real(near, clear * (1.0f - tree_cover(tree, height, clumps, twigs, pixel)), clear);
    }
    paint_trees(view, land, distance, height, select_or_zero(wanted, saturated(1.0f - clear)));
}

INLINE void paint_skyline(const KernelArgs *args, Land *land, mask wanted) {
    const View *view = args->view;
    real slope = land->slope;
    wanted = wanted & less(slope, skyline_at(args, land, SKY_HIGHEST)) &
             less(skyline_at(args, land, SKY_LOWEST), slope + land->tilt);
    if (!any_lane(wanted)) return;
    real top = skyline_at(args, land, SKY_HILLS);
    mask up = positive(slope);
    real rise = select_real(up, slope, abs_real(slope + land->tilt));
    real hills = select_or_zero(wanted, saturated((top - rise) * (0.6f * view->focal) + 0.5f));
    if (any_lane(positive(hills))) {
        paint(&land->upright, select_or_zero(up, hills * (0.62f + 0.38f * saturated(1.0f - 110.0f * rise))),
              splat(0.0f), splat(0.93f));
        paint(&land->mirror, select_or_zero(not_mask(up), 0.5f * hills), splat(0.0f), splat(0.93f));
    }
    for (uint belt = 0; belt < WOOD_BELTS; belt++) paint_woods(args, land, wanted, belt);
    paint_shore(args, land, wanted);
}

// Returns how much of a pixel the bed's tops cover, given that its line of sight passes over the near rim.
// `body` is their height.
INLINE real cover_of_tops(const View *view, Sight sight, const Chord *chord, real body, mask wanted) {
    mask by_rim = wanted & positive(height_at(view, sight.slope, chord->far));
    if (!any_lane(by_rim)) return splat(1.0f);
    real far = chord->far + chord->lobes * lobe_at(view, sight, chord->far);
    real depth = body * rim_at(view, sight, far).height - height_at(view, sight.slope, far);
    return select_real(by_rim, smooth_step(depth * rough_reciprocal(0.6f + view->per_focal * far) + 0.3f),
                       splat(1.0f));
}

// Returns the bed's near rim, and moves the chord's near end to it. Other lanes get a rim of no height.
INLINE Rim near_rim(const View *view, Sight sight, Chord *chord, mask wanted) {
    Rim rim = {splat(0.0f), splat(0.0f), splat(0.0f)};
    // A rising line of sight is lowest at the longest lobe, and a falling one at the deepest bay.
    real lowest = min_real(height_at(view, sight.slope, chord->near - chord->lobes),
                           height_at(view, sight.slope, chord->near + 3.5f));
    mask by_rim = wanted & less(lowest, 1.3f * chord->height);
    if (!any_lane(by_rim)) return rim;
    real near = max_real(chord->near - chord->lobes * lobe_at(view, sight, chord->near), splat(1.0f));
    rim = rim_at(view, sight, near);
    rim.height = select_or_zero(by_rim, rim.height);
    rim.bay = select_or_zero(by_rim, rim.bay);
    rim.tufts = select_or_zero(by_rim, rim.tufts);
    chord->near = select_real(by_rim, near + 3.0f * rim.bay + 0.5f * rim.tufts, chord->near);
    return rim;
}

// Paints the landing site's reeds: their tops, their near side or its reflection, and single stems where they
// are close. The marsh's own reeds cover `tops` of the pixel, and `lit` is the light on them.
INLINE void paint_bed(const View *view, Land *land, mask wanted, Sight sight, real tops, real lit) {
    Chord chord = chord_of_bed(view, sight);
    real passing = height_at(view, sight.slope, chord.near), slack = abs_real(sight.slope) * chord.lobes;
    wanted = wanted & chord.crosses & less(-1.8f * chord.height - slack, passing) &
             less(min_real(passing, height_at(view, sight.slope, chord.far)) - slack, 1.3f * chord.height);
    if (!any_lane(wanted)) return;
    Rim rim = near_rim(view, sight, &chord, wanted);
    real front = passing_height(view, land, chord.near);
    passing = height_at(view, sight.slope, chord.near);
    mask direct = positive(passing);
    real open =
        select_or_zero(wanted, saturated(passing * view->focal * rough_reciprocal(chord.near)) *
                                   (1.0f - select_or_zero(less(passing, splat(marsh_height(view))), tops)));
    real to_tops = max_real(chord.near - 0.5f, (view->place[1] - 1.1f * chord.height) *
                                                   reciprocal(max_real(-sight.slope, splat(1e-4f))));
    real closeness = saturated(2.0f - to_tops * (2.0f / STEM_PIXEL) * view->per_focal) *
                     saturated(3.0f + 2.0f * sight.slope);
    real body = chord.height * (1.0f - 0.25f * closeness), haze = haze_at(chord.near);
    // Against the sky, the mass of the bed begins well behind its single stems.
    real behind = front + 25.0f * closeness * max_real(sight.slope, splat(0.0f));
    real depth = (body * rim.height - behind) * rough_reciprocal(0.6f + view->per_focal * chord.near);

    mask over = positive(open) & less(depth, splat(0.7f));
    if (any_lane(over)) {
        real seen = select_real(less(sight.slope, splat(0.0f)),
                                min_real(max_real(to_tops, splat(1.0f)), chord.far), chord.far);
        lit = lit * (1.0f + 0.3f * saturated(1.0f + 4.0f * sight.slope) +
                     plumes_at(view, sight, seen) * (1.0f - 0.5f * closeness));
        paint(&land->upright, select_or_zero(over, open * cover_of_tops(view, sight, &chord, body, over)),
              lit * (1.0f - 0.45f * closeness), haze_at(seen));
    }
    lit = (0.12f + 0.17f * front) * (1.0f + (0.7f * rim.tufts + 0.5f * rim.bay - 0.25f) * (1.0f - closeness));
    real aslant = 1.0f - overhead_share(sight);
    paint(&land->upright, aslant * open * smooth_step(depth + 0.3f), lit, haze);
    paint(&land->mirror,
          select_or_zero(wanted & less(passing, splat(0.5f)),
                         aslant * smooth_step(0.5f * depth - 0.4f * rim.tufts + 0.3f)),
          0.7f * lit, haze);

    real strength = closeness * select_real(direct, open, select_or_zero(wanted, splat(1.0f)));
    if (!any_lane(positive(strength))) return;
    Layer stems = clear_layer();
    paint_stems(view, sight, to_tops, chord.height, select_or_zero(not_mask(direct), 11.0f * land->tilt),
                &stems);
    overlay(&land->upright, &stems, select_or_zero(direct, strength));
    overlay(&land->mirror, &stems, select_or_zero(not_mask(direct), 0.8f * strength));
}

// Returns whether a line of sight of some slope may meet the bed or its reflection, whatever its azimuth.
INLINE mask may_meet_bed(const View *view, real slope) {
    real near = height_at(view, slope, splat(view->bed_range[0])),
         far = height_at(view, slope, splat(view->bed_range[1]));
    return less(splat(-1.8f * view->reed_height), near) &
           less(min_real(near, far), splat(1.3f * view->reed_height));
}

INLINE Vector under_layer(const View *view, const Layer *layer, Vector haze, Vector behind) {
    Vector colour = mul_add(times(behind, 1.0f - layer->cover), haze, layer->haze);
    colour = mul_add(colour, unpacked_colour(view->reeds), layer->lit);
    return mul_add(colour, unpacked_colour(view->land), layer->cover - layer->lit - layer->haze);
}

// Paints the marsh's reeds, and returns how much of the pixel their tops cover. Each column's reeds have a
// height of their own, which frays the edges of the beds.
INLINE real paint_marsh(const View *view, Land *land, mask down, const Ground *ground, real stems) {
    real tops = saturated(0.6f * blend(ground->low, ground->top, 1.1f * stems) + 0.5f);
    real sides = max_real(ground->foot, blend(ground->foot, ground->low, 1.5f * stems));
    real side_lit = 0.42f + 0.6f * (stems - 0.5f) * saturated(splat(1.0f - 0.02f * view->place[1]));
    paint(&land->upright, select_or_zero(down, max_real(tops, saturated(sides + 0.5f))),
          ground->lit * blend(side_lit, splat(1.0f), ground->crown), ground->haze);
    return select_or_zero(down, tops);
}

// Paints the land over the sky, in one strip of pixels.
INLINE Vector with_land(const KernelArgs *args, uint row, uint column, Vector ray, const Ground *ground,
                        Vector sky) {
    const View *view = args->view;
    mask wanted = may_meet_land(view, ray, 0.0f), down = wanted & less(ground->slope, splat(0.0f));
    Land land = {row,           column,       ground->slope, select_or_zero(down, 0.009f * ground->ripple),
                 clear_layer(), clear_layer()};
    Vector colour = sky;
    real tops = splat(0.0f), reflection = splat(0.0f);
    if (any_lane(down)) {
        real stems = select_or_zero(down, skyline_at(args, &land, SKY_STEMS));
        tops = paint_marsh(view, &land, down, ground, stems);
        reflection = select_or_zero(down, saturated(0.4f * blend(ground->foot, ground->mirrored,
                                                                 0.7f + 0.2f * stems + ground->ripple) +
                                                    0.5f));
        // The near side of a ripple reflects less, and from higher in the sky. The far side reflects the
        // glow.
        paint(&land.mirror, select_or_zero(down, saturated(0.1f + 0.45f * ground->ripple)), splat(0.0f),
              splat(0.45f));
        colour = blend_vectors(sky, unpacked_colour(view->sunlit_mist),
                               select_or_zero(down, saturated(-0.6f * ground->ripple)));
    }
    mask skyline = wanted & may_meet_skyline(view, ray, 0.0f);
    if (any_lane(skyline)) paint_skyline(args, &land, skyline);
    paint(&land.mirror, reflection, splat(0.12f), ground->haze);
    mask bed = wanted & may_meet_bed(view, land.slope);
    if (view->bed_radius > 0.0f && any_lane(bed))
        paint_bed(view, &land, bed, sight_along(ray), tops, ground->lit);

    // The water shows a little of the sky through any reflection. Haze glows toward the sun.
    Layer all = clear_layer();
    overlay(&all, &land.mirror, splat(0.95f));
    overlay(&all, &land.upright, splat(1.0f));
    Vector haze =
        blend_vectors(unpacked_colour(view->mist), unpacked_colour(view->sunlit_mist), ground->sunward);
    return select_vector(wanted, under_layer(view, &all, haze, colour), sky);
}

#endif
