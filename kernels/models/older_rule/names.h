// The public names that older rules use for the kernels' functions. Only those rules are compiled with this
// header. Released rules depend on every name here, so none may be removed. They are functions and not
// macros, so that a rule can use the same words for its variables.

typedef wide_uint whole;

INLINE Vector plus_times(Vector a, Vector b, real k) { return mul_add(a, b, k); }
INLINE Vector plus_scaled(Vector a, Vector b, float k) { return mul_add_scalar(a, b, k); }
INLINE real inner(Vector a, Vector b) { return dot3(a, b); }
INLINE Vector across(Vector a, Vector b) { return reject3(a, b); }
INLINE Vector crossed(Vector a, Vector b) { return cross3(a, b); }
INLINE Vector pick_vector(mask m, Vector yes, Vector no) { return select_vector(m, yes, no); }
INLINE Vector snapped_vector(Vector v) { return flush_vector(v); }
INLINE real magnitude(real x) { return abs_real(x); }
INLINE real only(mask m, real x) { return select_or_zero(m, x); }
INLINE real snapped(real x) { return flush_to_zero(x); }
INLINE whole floor_whole(real x) { return floor_to_int(x); }
INLINE real inverse_root(real x) { return rsqrt_real(x); }
INLINE real angle_of(real y, real x) { return atan2_real(y, x); }
INLINE real least(real a, real b) { return min_real(a, b); }
INLINE real most(real a, real b) { return max_real(a, b); }
INLINE mask below(real a, real b) { return less(a, b); }
INLINE mask at_most(real a, real b) { return less_equal(a, b); }
INLINE mask unless(mask m) { return not_mask(m); }
INLINE real pick(mask m, real yes, real no) { return select_real(m, yes, no); }
INLINE whole splat_whole(uint x) { return splat_uint(x); }
INLINE whole pick_whole(mask m, whole yes, whole no) { return select_uint(m, yes, no); }
INLINE mask whole_below(whole a, whole b) { return less_uint(a, b); }
INLINE mask whole_equal(whole a, whole b) { return equal_uint(a, b); }
INLINE whole least_whole(whole a, whole b) { return min_uint(a, b); }
INLINE whole most_whole(whole a, whole b) { return max_uint(a, b); }
INLINE whole only_whole(mask m, whole x) { return select_uint_or_zero(m, x); }
INLINE whole scrambled(whole x) { return hash_uint(x); }
INLINE real random_share(whole key, uint stream) { return random_uniform(key, stream); }
INLINE uint smaller(uint a, uint b) { return min_u32(a, b); }
INLINE uint larger(uint a, uint b) { return max_u32(a, b); }
