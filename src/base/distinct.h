// The numbering of an array's distinct values.
#ifndef BASE_DISTINCT_H
#define BASE_DISTINCT_H
#include "base/status.h"

// Numbers the distinct pairs from 0 as they first appear, and returns how many there are. It cannot fail.
// Values lie `stride` bytes apart. `second` and `numbers` may be NULL.
size_t number_values(const double *first, const double *second, size_t stride, size_t count,
                     uint32_t *numbers);

#endif
