// The kernel that evaluates the test expressions of lanes/probe.h on the device.
#ifndef KERNELS_PROBE_CL
#define KERNELS_PROBE_CL
#include "data/access.h"
#include "lanes/probe.h"

// An item is LANES samples.
KERNEL(probe_arithmetic) {
    UNROLL
    for (uint probe = 0; probe < PROBES; probe++)
        store_uint(args->carried + probe * PROBE_SAMPLES + item * LANES,
                   bits_of(probe_sum(probe, lane_numbers() + item * LANES)));
}

#endif
