// The layout of the birds' state in device memory.
// The headers in this folder are shared by the host and the kernels. Every member of their structs is four
// bytes wide, so all compilers agree on the layout.
#ifndef KERNELS_DATA_BIRDS_H
#define KERNELS_DATA_BIRDS_H
#include "../lanes/vector.h"

// The state is a structure of arrays: one array for each field, StepParams.stride elements apart. A bird's
// index in those arrays is its slot, which changes when the birds are sorted. A model's own fields start at
// FIELD_OWN. An optional field has no fixed place, so a kernel gets its place as a parameter.
// Since slots change, a step must store every field again, even one that it leaves unchanged.
enum { FIELD_POSITION = 0, FIELD_VELOCITY = 3, FIELD_ID = 6, FIELD_OWN = 7, MAX_OWN_FIELDS = 9 };

// The neighbour statistics of a bird: how many neighbours it had in the last step, and within what squared
// distance in m^2. They do not affect the flight. They colour pictures, and give the next search its first
// guess.
enum { STAT_COUNT, STAT_RADIUS_SQUARED, NEIGHBOUR_STATS };

#define ID_BITS 26          // A bird's id fits in this many bits.
#define NO_BIRD 0xffffffffU // This slot or id stands for none.

// The last slot of the sorted arrays holds no bird. Its x, in m, is so far off that it can pad a list of
// candidates.
#define ABSENT_X 3e18f
INLINE uint absent_slot(uint stride) { return stride - 1; }

// The words of a kept pose, which is a bird's attitude before the last step. A predator keeps its position in
// place of the normal, and the sweep of its wings in place of the spread. KEPT_IS_SET is 0 for a bird that
// was not in the air.
enum { KEPT_VELOCITY = 0, KEPT_NORMAL = 3, KEPT_SPREAD = 6, KEPT_IS_SET = 7, KEPT_WORDS = 8 };

// The position in m and the velocity in m/s of one body.
typedef struct {
    float position[3], velocity[3];
} Kinematics;

#endif
