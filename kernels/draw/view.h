// The buffer layouts of a picture, which the host and the drawing kernels share.
#ifndef KERNELS_DRAW_VIEW_H
#define KERNELS_DRAW_VIEW_H
#include "../data/access.h"
#include "wings.h"

// The channels of the backdrop. Each sampled row has one array for each channel.
#define WOOD_BELTS 2
#define TREE_ROWS 3
enum {
    SKY_COLOUR = 0,
    SKY_STEMS = 3,
    SKY_LOWEST, // This and the next are the skyline's Band.
    SKY_HIGHEST,
    SKY_HILLS,
    SKY_SHORE,       // The distance to the shore, in m.
    SKY_ALONG_SHORE, // The distance along it, in m.
    SKY_SCRUB,
    SKY_TALLEST,                            // Nothing on the shore is higher, in m.
    SKY_WOODS,                              // Each belt's distance and height.
    SKY_TREES = SKY_WOODS + 2 * WOOD_BELTS, // Each row's ShoreTree.
    SKY_CHANNELS = SKY_TREES + 2 * TREE_ROWS
};
#define SKY_STEP 4U

// The fields of a sprite, in pixels. Each is an array, View.sprite_stride elements long. Birds come first,
// then predators.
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

// In the blend of a loop the host poses the birds and the predators. View.glide is then GIVEN_POSES, and the
// buffer `poses` holds these fields, laid out like the sprites. The wings' phase is that at a lag of 0.
#define GIVEN_POSES (-1.0f)
enum { GIVEN_NORMAL, GIVEN_SPREAD = 3, GIVEN_MARK, GIVEN_TURNS, GIVEN_EFFORT, GIVEN_RATE, GIVEN_FIELDS };

// Optical depth is summed in fixed point. A pixel's sum saturates at FULL_DEPTH, which is the largest int
// that a float holds. One sprite adds at most MAX_SPRITE_DEPTH, so neither that sum nor a tint's product can
// wrap.
#define DEPTH_UNITS 16384.0f
#define PER_DEPTH_UNIT 0x1p-14f
#define FULL_DEPTH 0x7fffff80U
#define MAX_SPRITE_DEPTH (256.0f * DEPTH_UNITS)
// Returns a number from 0 to 1 to add before truncating to fixed point. This stochastic rounding keeps the
// mean of terms that are far smaller than one unit.
INLINE real dither_of(wide_uint bits) { return to_real(bits * GOLDEN_RATIO_BITS >> 9) * 0x1p-23f; }

#define DEPTH_MARGIN 16   // The padding before each row, in pixels. One more row lies above and below.
#define LARGE_SPRITE 256U // On a GPU, a sprite with more pixels than this is drawn in parallel.
#define ITEMS_PER_LARGE_SPRITE 1024U // This many work-items share it.
#define STRIPE_SHIFT 6               // A CPU thread owns stripes of 2^STRIPE_SHIFT rows.

INLINE GLOBAL float *sprite_field(const KernelArgs *args, uint field, uint slot) {
    return args->sprites + (size_t)field * args->view->sprite_stride + slot;
}

// Returns the first predator's sprite. Each predator takes WIDEST_LANES sprites, of which only the first is
// shown.
INLINE uint first_predator_sprite(uint birds) {
    return (birds + WIDEST_LANES - 1) / WIDEST_LANES * WIDEST_LANES;
}

// Returns the number of rows on which the sky is sampled.
INLINE uint sky_rows(const View *view) { return ((view->height - 1) >> view->sky_shift) + 2; }

INLINE size_t depth_plane(const View *view) { return (size_t)view->pitch * (view->height + 2); }

// Returns the number of items in a row of pixels. An item is one pixel on a GPU, and one row on a CPU.
INLINE uint items_per_row(uint width, uint lanes) { return lanes == 1 ? width : 1; }

#define FADING_RATE 5.5f    // One that flies in fades in over the reciprocal of this share of its way.
#define UNSEEN_FALCON 0.95f // A falcon is unseen beyond this share of the way.

// Returns the opacity of one that flies in from afar, and is unseen beyond this share of the way.
INLINE real opacity_at(const KernelArgs *args, Vector position, float unseen) {
    real x = position.x - args->view->roost_x, z = position.z - args->view->roost_z;
    return smooth_step((unseen - square_root(x * x + z * z) * args->view->per_entry) * FADING_RATE);
}

INLINE real opacity_of_bird(const KernelArgs *args, wide_uint id, Vector position) {
    mask joined = less_uint(id, splat_uint(args->params->joined));
    if (args->view->per_entry == 0.0f || !any_lane(not_mask(joined))) return splat(1.0f);
    return select_real(joined, splat(1.0f), opacity_at(args, position, args->view->unseen_party));
}

#endif
