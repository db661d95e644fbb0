// What the host and the drawing kernels share: the camera, the palette, and the layout of sprites and pixels.
#ifndef KERNELS_DRAW_VIEW_H
#define KERNELS_DRAW_VIEW_H
#include "../job.h"

enum { COLOUR_NATURAL, COLOUR_SPEED, COLOUR_HEADING, COLOUR_DENSITY };

// An image's pixels take the place of the sky in its buffer.
enum { BACKDROP_SKY, BACKDROP_IMAGE, BACKDROP_NONE };

// A computed row of the backdrop has one array for each of these.
enum { SKY_COLOUR = 0, SKY_HILLS = 3, SKY_WOODS, SKY_TREES, SKY_COPSE, SKY_STEMS, SKY_CHANNELS };
#define SKY_STEP 4U

// A camera and a picture. Pixel rows run from the top.
struct View {
    uint width, height, pitch; // pitch: pixels from one row to the next
    uint flat;                 // a 2D scene, seen square on
    float eye[3], right[3], up[3], forward[3];
    float focal;    // pixels a metre: at 1 m in perspective, everywhere when flat
    float lag;      // s before the present state
    float seconds;  // the time shown
    float wingspan; // m
    float smallest; // pixels: the wingspan never shrinks below this
    float wingbeat; // Hz
    float haze;     // 1/m
    float ink;      // the optical depth of a bird
    uint backdrop;
    uint colour;
    uint layered; // the sprites are for OpenGL, which reads every field of each
    uint tinted;  // birds differ in colour, so three more depth planes sum their red, green and blue
    float ramp_start, ramp_scale;
    Obstacle food;
    uint ridden; // the id of the bird that the camera rides with
    uint sprite_count, sprite_stride;
    uint owners;    // items that share out the rows: a power of two
    uint sky_shift; // the sky and the skyline are computed on every 2^sky_shift-th row
    uint sky_step;  // and the sky on every column, or on every SKY_STEP-th
    float per_sky_spacing, per_focal;
    float zenith[3], middle[3], low[3], horizon[3], glow[3], cloud_lit[3], cloud_shade[3], land[3],
        plumage[3];
    float sun[3];
    float clouds;
};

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
#define DEPTH_MARGIN 16   // spare pixels before each row; there is also a spare row above and below
#define LARGE_SPRITE 256U // pixels: on a GPU, more than so many are shared out
#define SPRITE_GANG 1024U // among so many work-items
#define STRIPE_SHIFT 6    // a CPU thread owns stripes of 64 rows

INLINE GLOBAL float *sprite_field(const Task *task, uint field, uint slot) {
    return task->sprites + (size_t)field * task->view->sprite_stride + slot;
}

// Each predator has WIDEST_LANES sprites to itself, of which the first is shown.
INLINE uint first_predator_sprite(uint birds) {
    return (birds + WIDEST_LANES - 1) / WIDEST_LANES * WIDEST_LANES;
}

INLINE size_t depth_plane(const View *view) { return (size_t)view->pitch * (view->height + 2); }

// An item is one pixel on a GPU, and one row on a CPU.
INLINE uint items_a_row(uint width, uint lanes) { return lanes == 1 ? width : 1; }

#endif
