// The kernels' silhouette, as GLSL.
#define INLINE
#define real float
#define splat(x) (x)
#define least min
#define most max
#define magnitude abs
#define clamped clamp
#define saturated(x) clamp(x, 0.0, 1.0)
#define reciprocal(x) (1.0 / (x))
#define inverse_root(x) inversesqrt(max(x, 1e-30))
#define inverse inverse_length
#include "../../../kernels/draw/silhouette.h"
