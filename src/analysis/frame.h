// The analysis of one frame.
#ifndef ANALYSIS_FRAME_H
#define ANALYSIS_FRAME_H
#include "base/status.h"

// The first `moving` birds have velocities. A figure that cannot be had is NaN. C(r) takes every pair, or
// `most_pairs` random ones if that is fewer; the result says whether it sampled.
sturnus_status analyze_frame(const sturnus_flock *flock, size_t moving, uint32_t up_axis, size_t most_pairs,
                             sturnus_figures *figures, bool *sampled, sturnus_error *error);

#endif
