// The results of reductions over the whole flock.
#ifndef KERNELS_DATA_FLOCK_H
#define KERNELS_DATA_FLOCK_H
#include "birds.h"

// The moments of the birds' positions: the centroid in m, then the covariances xx, yy, zz, xy, yz and zx in
// m^2.
#define MOMENT_TERMS 9

// The stages of the flock's radius for which the lens is set, in m: its slow mean, that after a backlash,
// that after a last filter, and the last as of the step before. They are 0 until the first step sets them.
enum { LENS_MEAN, LENS_GOAL, LENS_RADIUS, LENS_LAST_RADIUS, LENS_TERMS };

typedef struct {
    float moments[MOMENT_TERMS];
    float velocity[3]; // The mean velocity, in m/s.
    // The moments after one and after two low-pass filters, and the second as of the step before. The
    // automatic camera follows the last two.
    float smoothed_once[MOMENT_TERMS], smoothed[MOMENT_TERMS], last_smoothed[MOMENT_TERMS];
    float lens[LENS_TERMS];
    Kinematics first_birds[2]; // The birds with ids 0 and 1. Only the leader model keeps these.
} Flock;

// The camera's sample of the flock is the birds whose ids are multiples of 2 to the power of sample_shift.
#define CAMERA_SAMPLE 2048 // It holds at most this many.
INLINE uint sample_shift(uint birds) {
    uint shift = 0;
    while ((birds - 1) >> shift >= CAMERA_SAMPLE) shift++;
    return shift;
}

// The fixed-point sums: whole metres and fractions of the positions, the velocities, and the six covariances.
enum { SUM_METRES = 0, SUM_FRACTIONS = 3, SUM_VELOCITY = 6, SUM_SPREAD = 9, SUMS = 15 };
#define REDUCTION_SPAN 64 // One lane can sum this many birds in 32 bits.

// The first step at which a number stopped being finite, or UINT32_MAX if none has.
typedef struct {
    uint motion;                 // The step for positions and velocities.
    uint fields[MAX_OWN_FIELDS]; // The step for each field of a user's rule.
} BlowUp;

// The histogram of search radii has eight bins for each doubling of distance. A bin is the exponent and two
// mantissa bits of the squared radius, less FIRST_RADIUS_BIN.
#define RADIUS_BINS 512
#define FIRST_RADIUS_BIN 256

// The device counters, which kernels update atomically. An array of two holds the low and the high half of 64
// bits.
typedef struct {
    uint sums[SUMS][2];
    BlowUp blow_up;
    Kinematics first_birds[2]; // These become Flock.first_birds when the reduction is finished.
    Kinematics rider;          // The bird that the camera rides with, at the time of the picture.
    uint field_extents[2]; // How far the coloured field reaches below 0 and above it, as the bits of floats.
    uint deferred;         // The number of birds that the quick search has left to the thorough one.
    uint landed;           // The length of the list of birds that have just landed.
    uint cells_listed,
        cells_to_clear; // The number of occupied cells of the sheets, as it is counted and after.
    // The remaining members measure the search's cost. The host clears them each time that it reads them.
    uint candidates[2], sampled_birds;
    uint max_candidates; // The most candidates of any one bird. Only the GPU path counts this.
    uint radius_histogram[RADIUS_BINS];
} Counters;

#endif
