// The mathematical functions of a user's rule. Drivers round their own differently, so these are built
// from exact operations and from lanes/math.h. The host puts usr_ in front of the names in a rule, so a rule
// reaches only these. For arguments up to 10, the transcendental ones are within about 1e-5 of the value, or
// 2e-6, and need not be exact at whole numbers. fmod(x, y) may be off by the last bit of x.

#define OVERLOAD INLINE __attribute__((overloadable))
#define ONE_LANE(function, x) lane_of(function(splat(x)), 0)

#define usr_M_PI HALF_TURN
#define usr_M_PI_F HALF_TURN
#define usr_M_E M_E_F
#define usr_M_E_F M_E_F
#define usr_INFINITY INFINITY
#define usr_FLT_MAX FLT_MAX
#define usr_MAXFLOAT FLT_MAX
#define usr_FLT_EPSILON FLT_EPSILON
#define usr_INT_MAX INT_MAX

// Each of these defines a function of a float, and the same of each component of a float3.
#define UNARY(name, value)                                                  \
    OVERLOAD float usr_##name(float x) { return value; }                    \
    OVERLOAD float3 usr_##name(float3 v) {                                  \
        return (float3)(usr_##name(v.x), usr_##name(v.y), usr_##name(v.z)); \
    }
#define BINARY(name, value)                                                                \
    OVERLOAD float usr_##name(float x, float y) { return value; }                          \
    OVERLOAD float3 usr_##name(float3 a, float3 b) {                                       \
        return (float3)(usr_##name(a.x, b.x), usr_##name(a.y, b.y), usr_##name(a.z, b.z)); \
    }                                                                                      \
    OVERLOAD float3 usr_##name(float3 a, float b) { return usr_##name(a, (float3)(b)); }

// Returns fmod(x, y). The quick formula fails where the quotient is large, or rounds to a whole number. There
// it takes long division, whose subtractions are all exact.
INLINE float remainder_of(float x, float y) {
    float quotient = trunc(x / y), quick = x - quotient * y, left = fabs(x), divisor = fabs(y);
    float ahead = x < 0.0f ? -quick : quick;
    bool is_small = fabs(quotient) < 65536.0f;
    if ((is_small && ahead > 0.0f && ahead < divisor) || !isfinite(x) || !(divisor >= FLT_MIN)) return quick;
    while (left >= divisor) {
        float multiple = as_float((as_uint(left) & 0x7f800000U) | (as_uint(divisor) & 0x007fffffU));
        left -= multiple > left ? 0.5f * multiple : multiple;
    }
    return is_small && quick == 0.0f && left < 0.5f * divisor ? quick : copysign(left, x);
}

UNARY(fabs, fabs(x))
UNARY(floor, floor(x))
UNARY(ceil, ceil(x))
UNARY(trunc, trunc(x))
UNARY(round, round(x))
UNARY(rint, rint(x))
UNARY(sign, x > 0.0f ? 1.0f : x < 0.0f ? -1.0f : x)
UNARY(sqrt, sqrt(x))
UNARY(rsqrt, 1.0f / sqrt(x))
UNARY(radians, RADIANS_PER_DEGREE *x)
UNARY(degrees, x / RADIANS_PER_DEGREE)
BINARY(copysign, copysign(x, y))
BINARY(fmod, remainder_of(x, y))
BINARY(hypot, sqrt(x *x + y * y))
BINARY(step, y < x ? 0.0f : 1.0f)
// These pass a NaN on, so that it is reported and not hidden.
BINARY(fmin, x < y || isnan(x) ? x : y)
BINARY(fmax, x > y || isnan(x) ? x : y)
BINARY(min, usr_fmin(x, y))
BINARY(max, usr_fmax(x, y))
UNARY(abs, fabs(x))
OVERLOAD int usr_abs(int x) { return x < 0 ? -x : x; }
OVERLOAD int usr_min(int x, int y) { return min(x, y); }
OVERLOAD int usr_max(int x, int y) { return max(x, y); }
OVERLOAD float usr_min(float x, int y) { return usr_fmin(x, (float)y); }
OVERLOAD float usr_min(int x, float y) { return usr_fmin((float)x, y); }
OVERLOAD float usr_max(float x, int y) { return usr_fmax(x, (float)y); }
OVERLOAD float usr_max(int x, float y) { return usr_fmax((float)x, y); }
#define usr_clamp(x, low, high) usr_min(usr_max(x, low), high)
INLINE int usr_isnan(float x) { return isnan(x); }
INLINE int usr_isfinite(float x) { return isfinite(x); }
OVERLOAD float usr_mix(float a, float b, float share) { return a + (b - a) * share; }
OVERLOAD float3 usr_mix(float3 a, float3 b, float share) { return a + (b - a) * share; }
INLINE float usr_smoothstep(float low, float high, float x) {
    return ONE_LANE(smooth_step, (x - low) / (high - low));
}

// lanes/math.h's exponential covers half of a float's range, so a larger argument is halved.
INLINE float full_exponential(float x) {
    bool large = fabs(x) > 39.0f;
    float power = ONE_LANE(exponential, large ? 0.5f * x : x);
    return isnan(x) ? x : large ? power * power : power;
}

// The series keeps the result's precision near zero.
INLINE float exponential_less_one(float x) {
    float series =
        x +
        x * x * (0.5f + x * (0.166666667f + x * (0.0416666667f + x * (0.00833333333f + x * 0.00138888889f))));
    return fabs(x) < 0.2f ? series : full_exponential(x) - 1.0f;
}

UNARY(exp, full_exponential(x))
UNARY(expm1, exponential_less_one(x))
UNARY(exp2, full_exponential(M_LN2_F *x))
UNARY(log, x < 0.0f ? NAN : x < FLT_MIN ? -INFINITY : isfinite(x) ? ONE_LANE(logarithm, x) : x)
UNARY(log2, M_LOG2E_F *usr_log(x))
UNARY(log10, M_LOG10E_F *usr_log(x))
UNARY(cbrt, copysign(usr_exp(usr_log(fabs(x)) / 3.0f), x))
UNARY(sinh, 0.5f * (exponential_less_one(x) - exponential_less_one(-x)))
UNARY(cosh, 0.5f * (usr_exp(x) + usr_exp(-x)))
UNARY(tanh, fabs(x) > 20.0f ? copysign(1.0f, x) : x * ONE_LANE(tanh_ratio, fabs(x)))
UNARY(sin, isfinite(x) ? ONE_LANE(sine, x) : NAN)
UNARY(cos, isfinite(x) ? ONE_LANE(cosine, x) : NAN)
UNARY(tan, usr_sin(x) / usr_cos(x))
BINARY(atan2, isnan(x) || isnan(y) ? NAN : lane_of(atan2_real(splat(x), splat(y)), 0))
UNARY(atan, usr_atan2(usr_clamp(x, -1e18f, 1e18f), 1.0f))
UNARY(asin, usr_atan2(x, sqrt((1.0f - x) * (1.0f + x))))
UNARY(acos, usr_atan2(sqrt((1.0f - x) * (1.0f + x)), x))

// A small whole power is taken by multiplying, which is exact for a square and allows a negative base.
INLINE float power_of(float x, float y) {
    bool whole = y == trunc(y);
    if (!whole || fabs(y) >= 16.0f) {
        float size = usr_exp(y * usr_log(whole ? fabs(x) : x));
        return whole && x < 0.0f && 0.5f * y != trunc(0.5f * y) ? -size : size;
    }
    int n = (int)fabs(y);
    float square = x * x, fourth = square * square;
    float product = (n & 1 ? x : 1.0f) * (n & 2 ? square : 1.0f) * (n & 4 ? fourth : 1.0f) *
                    (n & 8 ? fourth * fourth : 1.0f);
    return y < 0.0f ? 1.0f / product : product;
}
BINARY(pow, power_of(x, y))

INLINE float usr_dot(float3 a, float3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
INLINE float3 usr_cross(float3 a, float3 b) { return a.yzx * b.zxy - a.zxy * b.yzx; }
INLINE float usr_length(float3 v) { return sqrt(usr_dot(v, v)); }
INLINE float usr_distance(float3 a, float3 b) { return usr_length(a - b); }
// The zero vector stays zero.
INLINE float3 usr_normalize(float3 v) {
    return usr_dot(v, v) < NO_LENGTH_SQUARED ? (float3)(0.0f) : v / usr_length(v);
}
