// Between two choices of neighbours there is no sort: the birds keep their slots, and only their records
// change.
#ifndef KERNELS_SEARCH_REFILE_CL
#define KERNELS_SEARCH_REFILE_CL
#include "records.h"
#if LANES > 1 || defined(GPU_PATH)

KERNEL(refile_birds) { file_birds(task, false, splat_whole(0), item * LANES); }

#endif

#endif
