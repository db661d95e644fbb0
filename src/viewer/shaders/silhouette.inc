// The kernels' silhouette, as GLSL.
#define INLINE
#define real float
#define splat(x) (x)
#define min_real min
#define max_real max
#define abs_real abs
#define clamped clamp
#define saturated(x) clamp(x, 0.0, 1.0)
#define reciprocal(x) (1.0 / (x))
#define rsqrt_real(x) inversesqrt(max(x, 1e-30))
#define inverse inverse_length
#include "../../../kernels/draw/silhouette.h"
