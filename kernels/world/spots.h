// A spot is one dark cell of a shape's image: its column, its row from the bottom, and the way to more of the
// shape.
#ifndef KERNELS_WORLD_SPOTS_H
#define KERNELS_WORLD_SPOTS_H

#define SPOT_BITS 10 // for each of the three; the last is in turns
#define SPOT_MASK 1023U

#endif
