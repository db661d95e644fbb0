// The parameters of a picture, which only the drawing kernels receive.
#ifndef KERNELS_DATA_VIEW_H
#define KERNELS_DATA_VIEW_H
#include "world.h"

enum { COLOUR_NATURAL, COLOUR_SPEED, COLOUR_HEADING, COLOUR_DENSITY, COLOUR_FIELD };

// What lies behind the birds. With BACKDROP_IMAGE, the buffer `sky` holds the image's pixels.
enum { BACKDROP_SKY, BACKDROP_IMAGE, BACKDROP_NONE };

// The time in fixed point. A count wraps after CLOCK_PERIOD, and each bird's pace is a whole number of turns
// in that period, so its phase runs on through the wrap and is as precise at any age.
#define CLOCK_PERIOD 65536.0f
typedef struct {
    uint seconds, beats; // In units of CLOCK_PERIOD / 2^32.
    float beats_per_second;
} WingClock;

// An sRGB colour in ten bits a channel, with red highest. It saves room among a kernel's arguments.
typedef uint PackedColour;
#define PACKED_WHITE 1020.0f
#define PER_PACKED_WHITE 0.000980392157f

// The parameters of one picture. Pixel rows run from the top.
typedef struct {
    uint width, height, pitch; // In pixels. The pitch is the distance from one row to the next.
    uint flat;                 // If set, the scene is 2D and the projection is orthographic.
    float eye[3], right[3], up[3], forward[3];
    float focal;         // The focal length in pixels; in 2D, the pixels per metre.
    float lag;           // The picture shows the flock this many seconds before its present state.
    float glide;         // The share of the way back to the kept poses, 0 if there are none, or GIVEN_POSES.
    uint kept_predators; // The place of the first predator among those, or 0 if predators do not glide.
    float wingspan;      // A bird's wingspan, in m.
    float smallest;      // The smallest wingspan to draw, in pixels.
    float haze;          // The haze's extinction coefficient, in 1/m.
    float ink;           // The optical depth of one bird.
    WingClock wing_clock;
    uint backdrop;
    uint colour;
    uint field, field_width; // The field that COLOUR_FIELD shows. A vector shows its length.
    // If it is not 0, the sprites are for OpenGL, which reads every field of each. That applies only
    // look.ink, so their areas are multiplied by this, which is the rest of `ink`.
    float layer_ink;
    uint tinted; // If set, birds differ in colour, so three more depth planes sum their red, green and blue.
    float ramp_start, ramp_scale;
    Obstacle food;
    uint ridden;            // The id of the bird that the camera rides with.
    float roost_x, roost_z; // In m.
    float per_entry;    // The reciprocal of the distance in m from which parties and falcons fly in, or 0.
    float unseen_party; // A party is unseen beyond this share of that distance.
    uint sprite_count, sprite_stride;
    uint owners;                   // The number of CPU items that share the rows. It is a power of two.
    uint sky_shift, skyline_shift; // The sky is sampled on one row in 2^sky_shift, and the skyline likewise.
    uint sky_step; // The sky and the ground are sampled on one column in this many: 1 or SKY_STEP.
    float per_sky_spacing, per_focal;
    PackedColour zenith, middle, low, horizon, glow, sun_core, cloud_lit, cloud_shade;
    PackedColour land, reeds, mist, sunlit_mist;
    float plumage[3];
    float sun[3];
    float sunshine; // The strength of the sun's disc, from 0 to 1.
    float clouds, cloud_drift;
    uint breeze;                          // The phase of the ripples and of the reeds' sway, in 2^-32 turns.
    float place[3];                       // The eye's offset from the water at the marsh's centre, in m.
    float shore, bed_radius, reed_height; // In m. With no landing site, the bed's radius is 0.
    float bed_shrink;   // The bed's radius, which lies along z, over its half-length along x.
    float bed_range[2]; // No part of the bed is nearer or farther than these, in m.
    // The sines of the angles above and below the horizon within which the skyline and its reflection lie.
    float land_top, skyline_bottom;
    float reflection;     // The strength of the flock's reflection in the water, from 0 to 1.
    uint reflection_mask; // The birds whose ids have none of these bits stand for them all in it.
} View;

#endif
