// What the parties and the landing ask of the birds in one step. It follows the model's parameters in the
// buffer `rule`.
#ifndef KERNELS_DATA_EVENING_H
#define KERNELS_DATA_EVENING_H
#include "birds.h"

#define PERCH_HEIGHT 1.0f // A bird that is this low in the reed bed has landed, in m above the ground.

// A party on its way to the roost.
typedef struct {
    uint first;                   // The lowest of its birds' ids.
    float centre[3], velocity[3]; // Where its middle should be in m, and its velocity in m/s.
    float inverse_reach;          // A bird has strayed beyond the reciprocal of this from the middle, in m.
} Approach;

typedef struct {
    float ground;            // The ground's height, in m.
    float weight;            // The landing's influence, which rises from 0 to 1 as it starts.
    float centre[3];         // The middle of the reed bed, in m.
    float radius, neck;      // The radii of the bed and of the funnel's narrowest part, in m.
    float inverse_height;    // The reciprocal of the roost's height above the ground, in 1/m.
    float descent;           // The speed at which birds sink in the funnel, in m/s.
    float draining, landing; // The reciprocals of the times left to enter the funnel and to land, in 1/s.
    float earliness; // How far the landing is ahead of time, from 0 to 1. The funnel's mouth narrows with it.
    float last_call; // Rises to 1 when the time to enter the funnel is up. Every bird then turns down.
    float peeling;   // This share of the birds turns down when it is only near the funnel's mouth.
    float sway;      // The phase of the funnel's swaying, in turns.
    uint settled;    // The birds with lower ids joined the flock some time ago.
    uint approaches; // This many of them follow this struct, in order of their ids.
} Evening;
#define EVENING_OF(args) ((CONSTANT Evening *)((args)->rule + RULE_WORDS))

// One row of the list of birds that have just landed.
typedef struct {
    uint slot, id;
    float position[3];
} Perch;

#endif
