// Each bird becomes a sprite, and sprites add optical depth to the pixels that they cover. Depth is summed in
// integers, so there is no sorting, and no dependence on order.
#ifndef KERNELS_DRAW_CL
#define KERNELS_DRAW_CL
#include "models/starling.h"
#include "predators.cl"
#include "silhouette.h"
#include "solids.h"
#include "tint.h"

// A sprite is one array a field, View.sprite_stride apart, in pixels. Birds come first, then predators.
enum {
    SPRITE_X,
    SPRITE_Y,
    SPRITE_SIZE,
    SPRITE_AREA,
    SPRITE_NOSE,
    SPRITE_LEFT = 6,
    SPRITE_RIGHT = 8,
    SPRITE_TINT = 10,
    SPRITE_FIELDS
};

#define DEPTH_UNITS 2048.0f
#define DEPTH_MARGIN 16     // spare pixels before each row; there is also a spare row above and below
#define STRIPE_SHIFT 5      // a CPU thread owns stripes of 32 rows
#define WINGBEAT 6.5f       // Hz: half the real rate, which a film's frame rate would turn into a stutter
#define ROLL_SPREAD 0.6f    // wingspans
#define FALCON_SPAN 3.2f    // wingspans of its prey
#define LARGEST_SPRITE 0.5f // picture heights: a bird that comes closer is not drawn

INLINE GLOBAL float *sprite_field(const Task *task, uint field, uint slot) {
    return task->sprites + (size_t)field * task->job->view.sprite_stride + slot;
}

typedef struct {
    Vector position, heading, normal, colour;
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
    PREFETCH(sprite_field(task, field, slot + PREFETCH_AHEAD));
    PREFETCH(sprite_field(task, field + 1, slot + PREFETCH_AHEAD));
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
    real size = most(pose->span * per_depth * view->focal, pose->smallest), radius = size + 1.0f;
    shown = shown & positive(seen.z) & below(size, splat(LARGEST_SPRITE * (float)view->height)) &
            below(-radius, x) & below(x - radius, splat((float)view->width)) & below(-radius, y) &
            below(y - radius, splat((float)view->height));
    shown = shown & unless(is_hidden(task, pose->position));
    size = only(shown, size);
    slope = pick_vector(shown, slope, zero_vector());

    Vector nose = on_screen(view, pose->heading, slope, size);
    Vector out =
        on_screen(view, crossed(pose->heading, pose->normal), slope, size * 0.5f * cosine(pose->dihedral));
    Vector raised = plus_times(on_screen(view, pose->normal, slope, size * 0.5f * sine(pose->dihedral)), nose,
                               -pose->sweep);
    // A small dart is three splats in a line, which still shows its heading.
    Vector left = view->flat ? scaled(nose, 0.5f) : minus(raised, out),
           right = view->flat ? scaled(nose, -0.5f) : plus(raised, out);
    real wings = magnitude(crossed(left, nose).z) + magnitude(crossed(right, nose).z);
    real area = view->flat ? 0.24f * size * size
                           : WING_CHORD * wings + size * (0.02f * size + 0.036f * length_of(nose));

    store_pair(task, SPRITE_X, slot, pick_vector(shown, vector_of(x, y, y), zero_vector()));
    store_pair(task, SPRITE_SIZE, slot, vector_of(size, area, area));
    store_pair(task, SPRITE_NOSE, slot, nose);
    store_pair(task, SPRITE_LEFT, slot, left);
    store_pair(task, SPRITE_RIGHT, slot, right);
    store(sprite_field(task, SPRITE_TINT, slot), to_real(tint_of(pose->colour)));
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
    pose.colour = VECTOR_AT(view->plumage);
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
    pose.colour = bird_colour(task, &bird);
    mask marked = whole_below(bird.id, splat_whole(view->marked_ids));
    if (view->mark_field) marked = positive(load_field(task, task->state, view->mark_field, bird.slot));
    mask smelly = whole_equal(bird.id, splat_whole(view->marked_ids > 1 ? 1 : NO_BIRD));
    pose.colour = pick_vector(marked, pick_vector(smelly, SMELLY_YELLOW, LEADER_RED), pose.colour);
    pose.span = pick(marked, pose.span * 1.5f, pose.span);
    pose.dihedral = wing_dihedral(view, dice_for_life(task, bird.id), WINGBEAT);
    if (view->banked) { // a rolling bird holds its wings still and spreads them wide, which deepens the dark
                        // band
        real rolling = magnitude(roll_of((const StarlingRule *)task->job->rule,
                                         load_field(task, task->state, STARLING_ALARM, bird.slot)));
        pose.dihedral = pose.dihedral * (1.0f - saturated(rolling));
        pose.span = pose.span * (1.0f + ROLL_SPREAD * saturated(rolling));
    }
    store_sprite(task, bird.slot, &pose, occupied(task, bird.slot));
}

KERNEL(sight_rider) {
    const View *view = &task->job->view;
    Bird bird = bird_in(task, task->state, item);
    mask ridden = whole_equal(bird.id, splat_whole(view->ridden)) & occupied(task, bird.slot);
    if (!any_lane(ridden)) return;
    Vector position = level_pose(task, bird.position, bird.velocity).position, velocity = bird.velocity;
    if (view->banked)
        velocity = plus_scaled(velocity, load_vector(task, task->state, STARLING_ACCELERATION, bird.slot),
                               -view->lag);
    uint lane = lowest_bit(lane_bits(ridden));
    SET_VECTOR(
        task->tally->rider.position,
        uniform_vector(lane_of(position.x, lane), lane_of(position.y, lane), lane_of(position.z, lane)));
    SET_VECTOR(
        task->tally->rider.velocity,
        uniform_vector(lane_of(velocity.x, lane), lane_of(velocity.y, lane), lane_of(velocity.z, lane)));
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
    pose.span = pose.span * (view->flat ? 0.7f * FALCON_SPAN : FALCON_SPAN);
    if (task->predators[index].kind != PREDATOR_FALCON) pose.colour = PREDATOR_BLUE;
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

INLINE void add_to(GLOBAL uint *pixel, uint amount) {
#if LANES == 1
    if (amount) add_atomically(pixel, amount);
#else
    *pixel += amount;
#endif
}

INLINE size_t depth_plane(const View *view) { return (size_t)view->pitch * (view->height + 2); }

INLINE void add_depth(const Task *task, GLOBAL uint *pixel, uint amount, uint sprite) {
    const View *view = &task->job->view;
    add_to(pixel, amount);
    if (!view->tinted) return;
    uint tint = (uint)*sprite_field(task, SPRITE_TINT, sprite);
    UNROLL
    for (uint channel = 0; channel < 3; channel++)
        add_to(pixel + (channel + 1) * depth_plane(view),
               (amount * (tint >> (16 - 8 * channel) & 0xffU) + 127) / 255);
}

INLINE whole in_depth_units(const View *view, real depth) {
    return truncated(depth * (view->ink * DEPTH_UNITS) + 0.5f);
}

// Shares each lane's area among the four pixels around a point.
INLINE void add_splats(const Task *task, uint owner, uint slot, mask wanted, real centre_x, real centre_y,
                       real area) {
    const View *view = &task->job->view;
    real x = centre_x + 0.5f, y = centre_y + 0.5f;
    wanted = wanted & positive(x) & positive(y) & below(x, splat((float)view->width + 1.0f)) &
             below(y, splat((float)view->height + 1.0f));
    whole column = truncated(only(wanted, x)), row = truncated(only(wanted, y));
    real rightward = x - to_real(column), lower = area * (y - to_real(row)), upper = area - lower;
    mask owns_upper = wanted & owns_row(view, owner, row),
         owns_lower = wanted & owns_row(view, owner, row + 1U);
    WholeLanes at, amount[4];
    at.all = row * view->pitch + column + (DEPTH_MARGIN - 1);
    amount[0].all = in_depth_units(view, upper - upper * rightward);
    amount[1].all = in_depth_units(view, upper * rightward);
    amount[2].all = in_depth_units(view, lower - lower * rightward);
    amount[3].all = in_depth_units(view, lower * rightward);
    UNROLL
    for (uint half_of = 0; half_of < 2; half_of++) {
        FOR_LANES (lane, lane_bits(half_of ? owns_lower : owns_upper)) {
            GLOBAL uint *pixel = task->depth + at.at[lane] + half_of * view->pitch;
            add_depth(task, pixel, amount[2 * half_of].at[lane], slot + lane);
            add_depth(task, pixel + 1, amount[2 * half_of + 1].at[lane], slot + lane);
        }
    }
}

INLINE void splat_far_birds(const Task *task, uint owner, uint slot, mask far, real size) {
    real x = load(sprite_field(task, SPRITE_X, slot)), y = load(sprite_field(task, SPRITE_Y, slot));
    // Sprites come in cell order, so a CPU thread can pass over most that lie in another's rows.
    const View *view = &task->job->view;
    if (!any_lane(far &
                  (owns_row(view, owner, truncated(y - 3.0f)) | owns_row(view, owner, truncated(y + 4.0f)))))
        return;
    real area = load(sprite_field(task, SPRITE_AREA, slot));
    mask winged = far & at_most(splat(WINGED_PIXELS), size);
    add_splats(task, owner, slot, far, x, y, pick(winged, area * (1.0f - 2.0f * WING_SHARE), area));
    if (!any_lane(winged)) return;
    for (uint tip = SPRITE_LEFT; tip <= SPRITE_RIGHT; tip += 2)
        add_splats(task, owner, slot, winged, x + WING_CENTRE * load(sprite_field(task, tip, slot)),
                   y + WING_CENTRE * load(sprite_field(task, tip + 1, slot)), area * WING_SHARE);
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
    real size = splat(field[SPRITE_SIZE]), nose_x = splat(field[SPRITE_NOSE]),
         nose_y = splat(field[SPRITE_NOSE + 1]);
    float wide = lane_of(
        sprite_reach(nose_x, splat(field[SPRITE_LEFT]), splat(field[SPRITE_RIGHT]), size, view->flat), 0);
    float tall = lane_of(
        sprite_reach(nose_y, splat(field[SPRITE_LEFT + 1]), splat(field[SPRITE_RIGHT + 1]), size, view->flat),
        0);
    uint left = pixel_at(field[SPRITE_X] - wide + 0.5f, view->width),
         right = pixel_at(field[SPRITE_X] + wide + 0.5f, view->width);
    uint top = pixel_at(field[SPRITE_Y] - tall + 0.5f, view->height),
         bottom = pixel_at(field[SPRITE_Y] + tall + 0.5f, view->height);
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
                add_depth(task, task->depth + at.at[lane], amount.at[lane], slot);
        }
    }
}

INLINE void draw_sprites(const Task *task, uint owner, uint slot) {
    real size = load(sprite_field(task, SPRITE_SIZE, slot));
    mask far = positive(size) & below(size, splat(SILHOUETTE_PIXELS));
    if (any_lane(far)) splat_far_birds(task, owner, slot, far, size);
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

#endif
