// The ground: pools and channels of rippled water among beds of reeds, which is drier beyond the shore.
#ifndef KERNELS_DRAW_MARSH_H
#define KERNELS_DRAW_MARSH_H
#include "sight.h"

#define PER_FARTHEST_GROUND 0x1p-16f // The ground ends 65 km away.

// What a line of sight meets on the ground. All of it varies smoothly along a row, so it is computed only on
// the sky's columns. The four fields are positive in reeds, and change by about 1 across a bank's edge.
typedef struct {
    real slope;
    real sunward;        // How nearly it points toward the sun, from 0 to 1.
    real top, low, foot; // The field where it passes the reeds' tops, their lower parts and the water.
    real mirrored;       // The field where its reflection passes their tops.
    real ripple;         // The tilt of the water, from about -0.5 to 0.5.
    real lit;            // The light on the tops, from 0 to about 1.
    real crown;          // This is 0 at the foot of a bed, and 1 on top.
    real haze;
} Ground;

// Returns the height of the marsh's reeds. They are kept well below the eye, so that a line of sight need be
// sampled only where it meets their tops, the water, and their tops again in reflection.
INLINE float marsh_height(const View *view) {
    return 0.25f * view->place[1] < view->reed_height ? 0.25f * view->place[1] : view->reed_height;
}

// Returns noise from 0 to 1 around the horizon, for the heights of distant reeds. Its finest part is about
// two pixels wide through any lens.
INLINE real stems_at(const View *view, real turns) {
    float wanted = lane_of(clamped(splat(3.5f * view->focal), 16.0f, 131072.0f), 0);
    uint octave = uint_lane_of(bits_of(splat(wanted)), 0) & 0x7f800000U,
         knots = 1U << ((octave >> 23) - 127U);
    real finer = wanted * from_bits(splat_uint(0x7f000000U - octave)) - 1.0f;
    return 0.65f * blend(ring_noise(turns, knots), ring_noise(turns, 2 * knots), finer) +
           0.35f * ring_noise(turns, 512);
}

// Returns the field that lays out the beds, at a distance along a line of sight. Seen from low down, the
// landing site's stand rises from open water. Seen from above, it has a ragged skirt.
INLINE real beds_at(const View *view, Sight sight, real distance) {
    real x = view->place[0] + sight.x * distance, z = view->place[2] + sight.z * distance;
    real beds = plane_noise(0.0115f * x + 0.008f * z + 3.3f, 0.0155f * z - 0.0085f * x + 8.4f);
    float bed = view->bed_radius * view->bed_radius;
    if (bed == 0.0f) return beds;
    x = x * view->bed_shrink;
    real nearness = bed * rough_reciprocal(x * x + z * z + 0.5f * bed);
    return beds + blend(-0.6f * saturated(5.0f * nearness - 0.5f), 0.8f * saturated(2.2f * nearness - 0.55f),
                        saturated(splat(0.04f * view->place[1] - 0.7f)));
}

// Returns what is added to that field. Reeds grow where the sum is positive. They fill the shore, and leave
// open water before a low camera. `squared` is the square of the distance from the marsh's centre.
INLINE real dryness(const View *view, real squared, real distance) {
    real outward = squared * rough_reciprocal(splat(view->shore * view->shore));
    real shore = min_real(saturated(1.6f * outward - 0.9f), max_real(1.25f - 0.45f * outward, splat(0.38f)));
    real near = saturated(1.0f - 0.008f * distance);
    return shore - 0.6f - near * near * clamped(splat(4.0f - 0.2f * view->place[1]), 0.0f, 3.0f);
}

// Returns a field that is negative in the channels that wind through the beds.
INLINE real channels_at(real x, real z, real bays) {
    real course = plane_noise(0.009f * x - 0.006f * z + 0.35f * bays, 0.009f * z + 0.006f * x + 1.7f);
    return 2.0f * (abs_real(course - 0.5f + 0.04f * bays) - 0.017f - 0.026f * bays);
}

// Returns how steeply a line of sight looks down, from 0 to 1. From above, reeds show their lit tops, and no
// side or reflection.
INLINE real overhead_share(Sight sight) { return saturated(sight.slope * -2.0f - 0.4f); }

INLINE void meet_marsh(const View *view, Sight sight, mask down, Ground *ground) {
    float eye = view->place[1];
    real per_drop = reciprocal(max_real(-sight.slope, splat(eye * PER_FARTHEST_GROUND)));
    real distance = eye * per_drop, run = marsh_height(view) * per_drop;
    real x = view->place[0] + sight.x * distance, z = view->place[2] + sight.z * distance;
    real footprint = (distance * per_drop + eye) * view->per_focal; // A pixel's length on the ground, in m.
    real steepness = saturated(sight.slope * -4.0f), squared = x * x + z * z;
    real overhead = overhead_share(sight);

    // Finer noise roughens the banks, wherever a pixel is small enough to show it.
    real bays = (plane_noise(0.031f * x - 0.022f * z, 0.031f * z + 0.022f * x) - 0.5f) *
                saturated(1.3f - 0.06f * footprint);
    real detail = saturated(1.3f - 0.4f * footprint) * saturated(sight.slope * -9.0f - 0.9f);
    real clumps = splat(0.0f), channels = splat(9.0f);
    if (any_lane(positive(detail))) {
        clumps = detail * (plane_noise(0.17f * x + 0.09f * z, 0.17f * z - 0.09f * x) - 0.5f);
        channels = select_real(positive(detail),
                               channels_at(x, z, bays + 0.1f * clumps) + 0.08f * (1.0f - detail), channels);
    }
    real beds = beds_at(view, sight, distance);
    real banks = dryness(view, squared, distance) + 0.4f * bays + 0.11f * clumps + 0.002f * footprint;

    // One noise serves as the grain of the reeds, which is still, and as the ripples.
    mask dry = positive(min_real(beds + banks, channels)) |
               less(x * x * (view->bed_shrink * view->bed_shrink) + z * z,
                    splat(1.5f * view->bed_radius * view->bed_radius));
    real size =
        max_real(3.0f * footprint, (distance + eye) * (1.3f * (float)view->sky_step * view->per_focal));
    real grain = noise_of_size(1.1f * x, z + 0.1f * x, max_real(size, splat(0.2f)),
                               select_uint(dry, splat_uint(0), splat_uint(view->breeze)));
    banks = banks + (0.025f + 0.02f * overhead) * grain;

    // A bed rises gently from its banks. A sample counts only if the foot of its bed is near, or a narrow bed
    // that lay between two samples would float.
    real foot = beds + banks, rise = 0.003f * run, reach = foot + 0.06f + 2.0f * steepness;
    real top = beds_at(view, sight, distance - run) + banks;
    real low = min_real(beds_at(view, sight, distance - 0.4f * run) + banks - 0.25f * rise, reach);
    real mirrored = min_real(beds_at(view, sight, distance + 0.7f * run) + banks - 0.4f * rise, reach);
    real edge = (0.008f + 0.012f * min_real(footprint, splat(15.0f))) * (1.0f - 0.55f * overhead),
         feathering = rough_reciprocal(edge + 0.15f * rise);
    ground->top =
        select_real(down, min_real(min_real(top - rise, reach), channels) * feathering, ground->top);
    ground->low = select_real(down, min_real(low, channels) * feathering, ground->low);
    ground->foot = select_real(down, min_real(foot, channels) * rough_reciprocal(edge), ground->foot);
    ground->mirrored = select_real(
        down, (min_real(mirrored, channels + 0.015f) - 0.1f * overhead) * feathering, ground->mirrored);

    // Cat's paws ruffle some of the water, and leave the rest glassy.
    beds = saturated(beds);
    real ruffled = saturated(0.8f - 1.3f * bays - 0.4f * clumps - 0.5f * beds);
    ground->ripple =
        select_or_zero(down, grain * (0.3f + ruffled) * rough_reciprocal(splat(1.0f + 0.015f * eye)) +
                                 0.4f * ruffled * steepness);
    // Seen from low down, reeds are in silhouette.
    ground->lit = select_real(
        down,
        (0.48f + 0.18f * steepness + 0.35f * overhead) *
            (1.35f + (0.5f * bays - 0.5f * beds * (1.0f - overhead) + 0.4f * clumps + 0.6f * grain) *
                         (1.0f - 0.3f * overhead)),
        ground->lit);
    ground->crown =
        select_real(down, max_real(saturated(0.4f + top * rough_reciprocal(0.05f + 4.0f * rise)), overhead),
                    ground->crown);
    ground->haze = select_real(down, haze_at((1.6f - 0.6f * steepness) * (distance - run)), ground->haze);
}

INLINE Ground ground_along(const View *view, Sight sight) {
    real sunward = saturated(sight.x * view->sun[0] + sight.z * view->sun[2]);
    sunward = sunward * sunward;
    sunward = sunward * sunward;
    sunward = sunward * sunward;
    real one = splat(1.0f);
    Ground ground = {sight.slope, sunward * sunward, one, one, one, one, splat(0.0f), splat(0.4f), one, one};
    mask down = less(sight.slope, splat(0.0f));
    if (any_lane(down)) meet_marsh(view, sight, down, &ground);
    return ground;
}

#define EACH_OF_GROUND(X) \
    X(slope) X(sunward) X(top) X(low) X(foot) X(mirrored) X(ripple) X(lit) X(crown) X(haze)

#endif
