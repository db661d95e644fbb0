// The picture. Each bird becomes a sprite; sprites add optical depth to the pixels they cover; a pixel is the
// backdrop dimmed by exp(-depth). Depth is summed in integers, so there is no sorting, and no dependence on
// order.
#ifndef KERNELS_DRAW_CL
#define KERNELS_DRAW_CL
#include "models/starling.h"
#include "predators.cl"
#include "scenery.h"
#include "silhouette.h"

// A sprite is one array a field, View.sprite_stride apart, in pixels. Birds come first, then predators.
enum {
    SPRITE_X,
    SPRITE_Y,
    SPRITE_SIZE,
    SPRITE_AREA,
    SPRITE_NOSE,
    SPRITE_LEFT = 6,
    SPRITE_RIGHT = 8,
    SPRITE_FIELDS = 10
};

#define DEPTH_UNITS 2048.0f
#define DEPTH_MARGIN 16     // spare pixels before each row; there is also a spare row above and below
#define STRIPE_SHIFT 4      // a CPU thread owns stripes of 16 rows
#define WINGBEAT 6.5f       // Hz: half the real rate, which a film's frame rate would turn into a stutter
#define FALCON_SPAN 3.2f    // wingspans of its prey
#define LARGEST_SPRITE 0.5f // picture heights: a bird that comes closer is not drawn

INLINE GLOBAL float *sprite_field(const Task *task, uint field, uint slot) {
    return task->sprites + (size_t)field * task->job->view.sprite_stride + slot;
}

typedef struct {
    Vector position, heading, normal;
    real span;     // m
    real smallest; // pixels
    real dihedral; // radians that the wings are raised
    real sweep;    // wingspans that the tips trail
} Pose;

INLINE Vector in_camera_axes(const View *view, Vector v) {
    return vector_of(inner(v, VECTOR_AT(view->right)), -inner(v, VECTOR_AT(view->up)),
                     inner(v, VECTOR_AT(view->forward)));
}

// A direction at a point whose ray has the given slopes, in pixels when one unit is `size` pixels.
INLINE Vector on_screen(const View *view, Vector direction, Vector slope, real size) {
    Vector d = in_camera_axes(view, direction);
    return vector_of((d.x - slope.x * d.z) * size, (d.y - slope.y * d.z) * size, splat(0.0f));
}

INLINE void store_pair(const Task *task, uint field, uint slot, Vector pair) {
    store(sprite_field(task, field, slot), snapped(pair.x));
    store(sprite_field(task, field + 1, slot), snapped(pair.y));
}

INLINE void store_sprite(const Task *task, uint slot, const Pose *pose, mask shown) {
    const View *view = &task->job->view;
    Vector seen = in_camera_axes(view, minus(pose->position, VECTOR_AT(view->eye)));
    real per_depth = view->flat ? splat(1.0f) : reciprocal(most(seen.z, splat(1e-6f)));
    Vector slope = view->flat ? zero_vector() : times(seen, per_depth);
    real x = seen.x * per_depth * view->focal + 0.5f * (float)view->width;
    real y = seen.y * per_depth * view->focal + 0.5f * (float)view->height;
    real size = most(pose->span * per_depth * view->focal, pose->smallest), radius = size * SILHOUETTE_RADIUS;
    // A splat touches the pixels on either side of its centre, for which the depth plane has its margins.
    radius = pick(below(size, splat(SILHOUETTE_PIXELS)), splat(0.4f), radius);
    shown = shown & positive(seen.z) & below(size, splat(LARGEST_SPRITE * (float)view->height)) &
            below(-radius, x) & below(x - radius, splat((float)view->width)) & below(-radius, y) &
            below(y - radius, splat((float)view->height));
    size = only(shown, size);
    slope = pick_vector(shown, slope, zero_vector());

    Vector nose = on_screen(view, pose->heading, slope, size);
    Vector out =
        on_screen(view, crossed(pose->heading, pose->normal), slope, size * 0.5f * cosine(pose->dihedral));
    Vector raised = plus_times(on_screen(view, pose->normal, slope, size * 0.5f * sine(pose->dihedral)), nose,
                               -pose->sweep);
    Vector left = minus(raised, out), right = plus(raised, out);
    real wings = magnitude(crossed(left, nose).z) + magnitude(crossed(right, nose).z);
    real area = view->flat ? 0.24f * size * size
                           : WING_CHORD * wings + size * (0.02f * size + 0.036f * length_of(nose));

    store_pair(task, SPRITE_X, slot, pick_vector(shown, vector_of(x, y, y), zero_vector()));
    store_pair(task, SPRITE_SIZE, slot, vector_of(size, area, area));
    store_pair(task, SPRITE_NOSE, slot, nose);
    store_pair(task, SPRITE_LEFT, slot, left);
    store_pair(task, SPRITE_RIGHT, slot, right);
}

// Bursts of beats between glides, each bird in its own time.
INLINE real wing_dihedral(const View *view, whole dice, float beats_per_second) {
    real nature = random_share(dice, STREAM_WINGBEAT), seconds = view->seconds + 100.0f * nature;
    real effort = smooth_step(0.45f + 1.6f * sine_of_turns(seconds * (0.4f + 0.2f * nature)));
    return 0.06f +
           effort * (0.1f + 0.75f * sine_of_turns(seconds * beats_per_second * (0.9f + 0.2f * nature)));
}

// A step ends with p += v dt, so going back along v gives the position at any time within it.
INLINE Pose level_pose(const Task *task, Vector position, Vector velocity) {
    const View *view = &task->job->view;
    Pose pose;
    pose.position = wrapped(&task->job->world, plus_scaled(position, velocity, -view->lag));
    pose.heading = unit(plus(velocity, uniform_vector(1e-7f, 0.0f, 0.0f)));
    pose.normal = unit(across(uniform_vector(0.0f, 1.0f, 1e-3f), pose.heading));
    pose.span = splat(view->wingspan);
    pose.smallest = splat(view->smallest);
    pose.dihedral = splat(0.0f);
    pose.sweep = splat(0.08f);
    return pose;
}

KERNEL(project_birds) {
    const View *view = &task->job->view;
    Bird bird = bird_in(task, task->state, item);
    Pose pose = level_pose(task, bird.position, bird.velocity);
    if (view->banked) pose.normal = starling_wing_normal(task, bird.slot, pose.heading);
    pose.dihedral = wing_dihedral(view, dice_for_life(task, bird.id), WINGBEAT);
    store_sprite(task, bird.slot, &pose, occupied(task, bird.slot));
}

// Each predator has WIDEST_LANES sprites to itself, of which the first is shown.
INLINE uint first_predator_sprite(uint birds) {
    return (birds + WIDEST_LANES - 1) / WIDEST_LANES * WIDEST_LANES;
}

// Items cover every sprite after the birds', so that none is left stale.
KERNEL(project_predators) {
    const View *view = &task->job->view;
    uint slot = ((task->job->birds + LANES - 1) / LANES + item) * LANES,
         first = first_predator_sprite(task->job->birds);
    if (slot < first || (slot - first) % WIDEST_LANES) {
        store(sprite_field(task, SPRITE_SIZE, slot), splat(0.0f));
        return;
    }
    uint index = (slot - first) / WIDEST_LANES;
    GLOBAL Hunt *hunt = task->hunts + index;
    Pose pose = level_pose(task, VECTOR_AT(hunt->self.position), VECTOR_AT(hunt->self.velocity));
    pose.normal =
        unit(plus_scaled(pose.normal, crossed(pose.heading, pose.normal), index % 2 ? 1.0f : -1.0f));
    pose.span = pose.span * FALCON_SPAN;
    pose.smallest = splat(0.021f * (float)view->height); // enlarged, or it would be lost among its prey
    pose.dihedral = wing_dihedral(view, dice_for_life(task, splat_whole(~index)), 0.5f * WINGBEAT);
    pose.sweep = splat(hunt->phase == FALCON_STOOPS ? 0.26f : 0.14f);
    store_sprite(task, slot, &pose, whole_equal(lane_numbers(), splat_whole(0)));
}

// A GPU adds to any pixel atomically. On a CPU that is slow, so each item owns some rows and reads all
// sprites.
INLINE mask owns_row(const View *view, uint owner, whole row) {
    return whole_equal((row >> STRIPE_SHIFT) & (view->owners - 1), splat_whole(owner));
}

INLINE void add_depth(GLOBAL uint *pixel, uint amount) {
#if LANES == 1
    if (amount) add_atomically(pixel, amount);
#else
    *pixel += amount;
#endif
}

INLINE whole in_depth_units(const View *view, real depth) {
    return truncated(depth * (view->ink * DEPTH_UNITS) + 0.5f);
}

// Shares each far bird's area among the four pixels around it.
INLINE void splat_far_birds(const Task *task, uint owner, uint slot, mask far) {
    const View *view = &task->job->view;
    real x = load(sprite_field(task, SPRITE_X, slot)) + 0.5f,
         y = load(sprite_field(task, SPRITE_Y, slot)) + 0.5f;
    whole column = truncated(x), row = truncated(y);
    real rightward = x - to_real(column), downward = y - to_real(row),
         area = load(sprite_field(task, SPRITE_AREA, slot));
    UNROLL
    for (uint lower = 0; lower < 2; lower++) {
        real share = area * (lower ? downward : 1.0f - downward);
        WholeLanes at, left, right;
        at.all = (row + lower) * view->pitch + column + (DEPTH_MARGIN - 1);
        left.all = in_depth_units(view, share - share * rightward);
        right.all = in_depth_units(view, share * rightward);
        FOR_LANES (lane, lane_bits(far & owns_row(view, owner, row + lower))) {
            add_depth(task->depth + at.at[lane], left.at[lane]);
            add_depth(task->depth + at.at[lane] + 1, right.at[lane]);
        }
    }
}

INLINE uint pixel_at(float coordinate, uint limit) {
    return coordinate > 0.0f ? smaller((uint)coordinate, limit) : 0;
}

// The lanes hold pixels here: as many rows of SHEET_COLUMNS as fit, since most silhouettes are narrow.
#define SHEET_COLUMNS (LANES < 4 ? 1 : LANES == 16 ? 8 : 4)
#define SHEET_ROWS (LANES / SHEET_COLUMNS)

INLINE void draw_silhouette(const Task *task, uint owner, uint slot) {
    const View *view = &task->job->view;
    float field[SPRITE_FIELDS];
    UNROLL
    for (uint i = 0; i < SPRITE_FIELDS; i++) field[i] = *sprite_field(task, i, slot);
    float radius = field[SPRITE_SIZE] * SILHOUETTE_RADIUS + 0.5f;
    uint left = pixel_at(field[SPRITE_X] - radius + 0.5f, view->width),
         right = pixel_at(field[SPRITE_X] + radius + 0.5f, view->width);
    uint top = pixel_at(field[SPRITE_Y] - radius + 0.5f, view->height),
         bottom = pixel_at(field[SPRITE_Y] + radius + 0.5f, view->height);
    real size = splat(field[SPRITE_SIZE]), nose_x = splat(field[SPRITE_NOSE]),
         nose_y = splat(field[SPRITE_NOSE + 1]);
    for (uint first_row = top; first_row < bottom; first_row += SHEET_ROWS) {
        whole row = lane_numbers() / SHEET_COLUMNS + first_row;
        mask wanted = owns_row(view, owner, row + 1U) & whole_below(row, splat_whole(bottom));
        if (!any_lane(wanted)) continue;
        for (uint first_column = left; first_column < right; first_column += SHEET_COLUMNS) {
            whole column = lane_numbers() % SHEET_COLUMNS + first_column;
            real x = to_real(column) + 0.5f - field[SPRITE_X], y = to_real(row) + 0.5f - field[SPRITE_Y];
            real cover = body_cover(x, y, nose_x, nose_y, size, view->flat);
            if (!view->flat)
                cover = cover +
                        wing_cover(x, y, splat(field[SPRITE_LEFT]), splat(field[SPRITE_LEFT + 1]), nose_x,
                                   nose_y, size) +
                        wing_cover(x, y, splat(field[SPRITE_RIGHT]), splat(field[SPRITE_RIGHT + 1]), nose_x,
                                   nose_y, size);
            WholeLanes at, amount;
            at.all = (row + 1U) * view->pitch + column + DEPTH_MARGIN;
            amount.all = in_depth_units(view, depth_of_cover(cover, size));
            FOR_LANES (lane, lane_bits(wanted & positive(cover) & whole_below(column, splat_whole(right))))
                add_depth(task->depth + at.at[lane], amount.at[lane]);
        }
    }
}

INLINE void draw_sprites(const Task *task, uint owner, uint slot) {
    real size = load(sprite_field(task, SPRITE_SIZE, slot));
    mask far = positive(size) & below(size, splat(SILHOUETTE_PIXELS));
    if (any_lane(far)) splat_far_birds(task, owner, slot, far);
    FOR_LANES (lane, lane_bits(at_most(splat(SILHOUETTE_PIXELS), size)))
        draw_silhouette(task, owner, slot + lane);
}

// An item is one sprite on a GPU, and one owner of rows on a CPU.
KERNEL(add_sprites) {
#if LANES == 1
    draw_sprites(task, 0, item);
#else
    for (uint slot = 0; slot < task->job->view.sprite_count; slot += LANES) draw_sprites(task, item, slot);
#endif
}

// In the picture kernels an item is LANES pixels of one row.
typedef struct {
    uint row, column;
    real x;
} Strip;

INLINE Strip strip_of(const View *view, uint item) {
    uint strips = (view->width + LANES - 1) / LANES;
    Strip strip = {item / strips, item % strips * LANES, splat(0.0f)};
    strip.x = to_real(lane_numbers() + strip.column) + 0.5f;
    return strip;
}

INLINE GLOBAL float *sky_at(const Task *task, uint row, uint channel, uint column) {
    return task->sky + ((size_t)row * 3 + channel) * task->job->view.pitch + column;
}

// A 2D world is a pale sheet, a little darker outside its box.
INLINE Vector flat_backdrop(const Task *task, real x, real y, Vector sky) {
    const View *view = &task->job->view;
    const World *world = &task->job->world;
    if (world->boundary == BOUNDARY_OPEN) return sky;
    real outside = most(magnitude(x - 0.5f * (float)view->width + view->eye[0] * view->focal) -
                            0.5f * world->size[0] * view->focal,
                        magnitude(0.5f * (float)view->height - y + view->eye[1] * view->focal) -
                            0.5f * world->size[1] * view->focal);
    return blend_vectors(sky, VECTOR_AT(view->land), 0.62f * saturated(outside + 0.5f));
}

// The sky is soft, so only every few rows are computed.
KERNEL(paint_sky) {
    const View *view = &task->job->view;
    Strip strip = strip_of(view, item);
    real y = splat((float)(strip.row * view->sky_spacing) + 0.5f);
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

INLINE Vector stored_sky(const Task *task, uint row, uint column) {
    return vector_of(load(sky_at(task, row, 0, column)), load(sky_at(task, row, 1, column)),
                     load(sky_at(task, row, 2, column)));
}

INLINE Vector backdrop_of(const Task *task, Strip strip) {
    const View *view = &task->job->view;
    uint above = strip.row / view->sky_spacing;
    Vector sky =
        blend_vectors(stored_sky(task, above, strip.column), stored_sky(task, above + 1, strip.column),
                      splat((float)(strip.row % view->sky_spacing) * view->per_sky_spacing));
    real y = splat((float)strip.row + 0.5f);
    return view->flat ? flat_backdrop(task, strip.x, y, sky)
                      : with_land(view, ray_through(view, strip.x, y), sky);
}

INLINE whole byte_of(real share) { return truncated(saturated(share) * 255.0f + 0.5f); }

// Writes RGBA bytes, and leaves the depth plane clear for the next picture.
KERNEL(develop_picture) {
    const View *view = &task->job->view;
    Strip strip = strip_of(view, item);
    Vector colour = backdrop_of(task, strip);
    GLOBAL uint *plane = task->depth + (size_t)(strip.row + 1) * view->pitch + strip.column + DEPTH_MARGIN;
    real depth = to_real(least_whole(load_whole(plane), splat_whole(1U << 30)));
    if (any_lane(positive(depth))) {
        store_whole(plane, splat_whole(0));
        real shade = 1.0f - exponential(depth * -0x1p-11f);
        colour = pick_vector(positive(depth), blend_vectors(colour, VECTOR_AT(view->plumage), shade), colour);
    }
    WholeLanes rgba;
    rgba.all = byte_of(colour.x) | byte_of(colour.y) << 8 | byte_of(colour.z) << 16 | 0xff000000U;
    GLOBAL uint *out = task->pixels + (size_t)strip.row * view->width + strip.column;
    if (strip.column + LANES <= view->width)
        store_whole(out, rgba.all);
    else
        for (uint lane = 0; strip.column + lane < view->width; lane++) out[lane] = rgba.at[lane];
}

#endif
