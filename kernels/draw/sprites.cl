// Sprites add optical depth to the pixels that they cover. Depth is summed in
// integers, so there is no sorting, and no dependence on order.
#ifndef KERNELS_DRAW_SPRITES_CL
#define KERNELS_DRAW_SPRITES_CL
#include "silhouette.h"
#include "view.h"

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

INLINE void add_depth(const Task *task, GLOBAL uint *pixel, uint amount, uint sprite) {
    const View *view = task->view;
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
    const View *view = task->view;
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
    IN_MEMORY(at);
    IN_MEMORY(amount);
    UNROLL
    for (uint half_of = 0; half_of < 2; half_of++) {
        GLOBAL uint *plane = task->depth + half_of * view->pitch;
        uint owned = lane_bits(half_of ? owns_lower : owns_upper);
        if (LANES > 1 && owned == (1U << LANES) - 1 &&
            !view->tinted) { // the usual case, with no branch in it
            UNROLL
            for (uint lane = 0; lane < LANES; lane++) {
                add_to(plane + at.at[lane], amount[2 * half_of].at[lane]);
                add_to(plane + at.at[lane] + 1, amount[2 * half_of + 1].at[lane]);
            }
            continue;
        }
        FOR_LANES (lane, owned) {
            add_depth(task, plane + at.at[lane], amount[2 * half_of].at[lane], slot + lane);
            add_depth(task, plane + at.at[lane] + 1, amount[2 * half_of + 1].at[lane], slot + lane);
        }
    }
}

INLINE void splat_far_birds(const Task *task, uint owner, uint slot, mask far, real size) {
    real x = load(sprite_field(task, SPRITE_X, slot)), y = load(sprite_field(task, SPRITE_Y, slot));
    // Sprites come in cell order, so a CPU thread can pass over most that lie in another's rows.
    const View *view = task->view;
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

// A bird that is near enough to have an outline, and the pixels that it may touch.
typedef struct {
    float field[SPRITE_FIELDS];
    float clearness; // what the haze leaves of its area
    uint slot, left, right, top, bottom;
} Silhouette;

INLINE Silhouette silhouette_at(const Task *task, uint slot) {
    const View *view = task->view;
    Silhouette shape;
    float *field = shape.field;
    UNROLL
    for (uint i = 0; i < SPRITE_FIELDS; i++) field[i] = *sprite_field(task, i, slot);
    real size = splat(field[SPRITE_SIZE]);
    float wide = lane_of(sprite_reach(splat(field[SPRITE_NOSE]), splat(field[SPRITE_LEFT]),
                                      splat(field[SPRITE_RIGHT]), size, view->flat),
                         0);
    float tall = lane_of(sprite_reach(splat(field[SPRITE_NOSE + 1]), splat(field[SPRITE_LEFT + 1]),
                                      splat(field[SPRITE_RIGHT + 1]), size, view->flat),
                         0);
    real area = sprite_area(splat(field[SPRITE_NOSE]), splat(field[SPRITE_NOSE + 1]),
                            splat(field[SPRITE_LEFT]), splat(field[SPRITE_LEFT + 1]),
                            splat(field[SPRITE_RIGHT]), splat(field[SPRITE_RIGHT + 1]), size, view->flat);
    shape.clearness = field[SPRITE_AREA] * lane_of(reciprocal(area), 0);
    shape.slot = slot;
    shape.left = pixel_at(field[SPRITE_X] - wide + 0.5f, view->width);
    shape.right = pixel_at(field[SPRITE_X] + wide + 0.5f, view->width);
    shape.top = pixel_at(field[SPRITE_Y] - tall + 0.5f, view->height);
    shape.bottom = pixel_at(field[SPRITE_Y] + tall + 0.5f, view->height);
    return shape;
}

// The lanes hold pixels here.
INLINE void cover_pixels(const Task *task, const Silhouette *shape, mask wanted, whole column, whole row) {
    const View *view = task->view;
    const float *field = shape->field;
    real size = splat(field[SPRITE_SIZE]), nose_x = splat(field[SPRITE_NOSE]),
         nose_y = splat(field[SPRITE_NOSE + 1]);
    real x = to_real(column) + 0.5f - field[SPRITE_X], y = to_real(row) + 0.5f - field[SPRITE_Y];
    real cover = bird_cover(x, y, nose_x, nose_y, splat(field[SPRITE_LEFT]), splat(field[SPRITE_LEFT + 1]),
                            splat(field[SPRITE_RIGHT]), splat(field[SPRITE_RIGHT + 1]), size, view->flat);
    whole at = (row + 1U) * view->pitch + column + DEPTH_MARGIN,
          amount = in_depth_units(view, depth_of_cover(cover, size) * shape->clearness);
    FOR_LANES (lane, lane_bits(wanted & positive(cover)))
        add_depth(task, task->depth + whole_lane_of(at, lane), whole_lane_of(amount, lane), shape->slot);
}

#ifdef GPU_PATH
INLINE uint pixels_of(const Silhouette *shape) {
    return (shape->right - shape->left) * (shape->bottom - shape->top);
}

INLINE void cover_every(const Task *task, const Silhouette *shape, uint first, uint gap) {
    uint columns = shape->right - shape->left;
    for (uint pixel = first; pixel < pixels_of(shape); pixel += gap)
        cover_pixels(task, shape, true, shape->left + pixel % columns, shape->top + pixel / columns);
}

// A large one would hold up its whole warp, so it is only listed: word 0 counts the list.
INLINE void draw_silhouette(const Task *task, uint owner, uint slot) {
    (void)owner;
    Silhouette shape = silhouette_at(task, slot);
    if (pixels_of(&shape) > LARGE_SPRITE)
        task->large_sprites[1 + add_atomically(task->large_sprites, 1)] = slot;
    else
        cover_every(task, &shape, 0, 1);
}

// The crew splits into gangs, each of which shares out the pixels of one listed sprite after another.
KERNEL(add_large_sprites) {
    for (uint i = item / SPRITE_GANG; i < task->large_sprites[0]; i += task->job->crew / SPRITE_GANG) {
        Silhouette shape = silhouette_at(task, task->large_sprites[1 + i]);
        cover_every(task, &shape, item % SPRITE_GANG, SPRITE_GANG);
    }
}
#else
// A vector holds as many rows of SHEET_COLUMNS as fit, since most silhouettes are narrow.
#define SHEET_COLUMNS (LANES < 4 ? 1 : LANES == 16 ? 8 : 4)
#define SHEET_ROWS (LANES / SHEET_COLUMNS)

INLINE void draw_silhouette(const Task *task, uint owner, uint slot) {
    Silhouette shape = silhouette_at(task, slot);
    for (uint first_row = shape.top; first_row < shape.bottom; first_row += SHEET_ROWS) {
        whole row = lane_numbers() / SHEET_COLUMNS + first_row;
        mask wanted = owns_row(task->view, owner, row + 1U) & whole_below(row, splat_whole(shape.bottom));
        if (!any_lane(wanted)) continue;
        for (uint first_column = shape.left; first_column < shape.right; first_column += SHEET_COLUMNS) {
            whole column = lane_numbers() % SHEET_COLUMNS + first_column;
            cover_pixels(task, &shape, wanted & whole_below(column, splat_whole(shape.right)), column, row);
        }
    }
}
#endif

INLINE void draw_sprites(const Task *task, uint owner, uint slot) {
    UNROLL
    for (uint field = 0; field < SPRITE_TINT; field++)
        if (field < SPRITE_NOSE || field >= SPRITE_LEFT)
            PREFETCH(sprite_field(task, field, slot + 2 * PREFETCH_AHEAD));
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
    for (uint slot = 0; slot < task->view->sprite_count; slot += LANES) draw_sprites(task, item, slot);
#endif
}

#endif
