// Value noise for the backdrop.
#ifndef KERNELS_DRAW_NOISE_H
#define KERNELS_DRAW_NOISE_H
#include "../lanes/random.h"

#define ONE_OVER_65535 1.52590219e-5f
#define LATTICE_X 0x8da6b343U
#define LATTICE_Y 0xd8163841U

INLINE wide_uint lattice_hash(wide_uint point) {
    wide_uint h = (point ^ (point >> 15)) * 0x2c1b3c6dU;
    return h ^ (h >> 13);
}

// Returns a pseudo-random number from 0 to 1 for a point of the integer lattice.
INLINE real lattice_value(wide_uint point) { return to_real(lattice_hash(point) & 0xffffU) * ONE_OVER_65535; }

// Returns one of the four bytes of a hash, as a number from 0 to 1.
INLINE real byte_value(wide_uint hash, uint byte) { return to_real(hash >> 8 * byte & 0xffU) * 0x1p-8f; }

// A square of the lattice: its first corner, and the weights of the far sides.
typedef struct {
    wide_uint corner;
    real u, v;
} LatticeSquare;

INLINE LatticeSquare square_at(real x, real y) {
    wide_uint ix = floor_to_int(x), iy = floor_to_int(y);
    real u = x - to_real(ix), v = y - to_real(iy);
    LatticeSquare square = {ix * LATTICE_X + iy * LATTICE_Y, u * u * (3.0f - 2.0f * u),
                            v * v * (3.0f - 2.0f * v)};
    return square;
}

// Returns 2D value noise, from 0 to 1.
INLINE real plane_noise(real x, real y) {
    LatticeSquare s = square_at(x, y);
    wide_uint above = s.corner + LATTICE_Y;
    return blend(blend(lattice_value(s.corner), lattice_value(s.corner + LATTICE_X), s.u),
                 blend(lattice_value(above), lattice_value(above + LATTICE_X), s.u), s.v);
}

// Returns a triangle wave from 0 to 2^31, which makes 4 to 7 cycles in one turn of the clock.
INLINE real lattice_wave(wide_uint point, wide_uint clock) {
    wide_uint h = (point ^ (point >> 15)) * 0x2c1b3c6dU;
    return abs_real(to_real(h + clock * ((h >> 12 & 3U) + 4U)));
}

// Returns 2D value noise from -0.5 to 0.5 that churns in place. It repeats when the clock wraps.
INLINE real churning_noise(real x, real y, wide_uint clock) {
    LatticeSquare s = square_at(x, y);
    wide_uint above = s.corner + LATTICE_Y;
    return blend(blend(lattice_wave(s.corner, clock), lattice_wave(s.corner + LATTICE_X, clock), s.u),
                 blend(lattice_wave(above, clock), lattice_wave(above + LATTICE_X, clock), s.u), s.v) *
               0x1p-31f -
           0.5f;
}

// Returns churning noise whose features are about `size` across. It blends the two nearest octaves, so the
// pattern stays in its place as the size changes.
INLINE real noise_of_size(real x, real y, real size, wide_uint clock) {
    real fine = from_bits(0x7f000000U - (bits_of(size) & 0x7f800000U)), coarse = 0.5f * fine;
    return blend(churning_noise(x * fine, y * fine, clock), churning_noise(x * coarse, y * coarse, clock),
                 size * fine - 1.0f);
}

// Returns the azimuth of a level direction, in turns from 0 to 1.
INLINE real turns_of(real x, real z) { return atan2_real(x, -z) * TURNS_PER_RADIAN + 0.5f; }

// Returns periodic value noise around a circle. `turns` must not be negative, and `knots` must be a power of
// two.
INLINE real ring_noise(real turns, uint knots) {
    real x = turns * (float)knots;
    wide_uint ix = truncated(x);
    return blend(lattice_value((ix & (knots - 1)) * LATTICE_X + knots * LATTICE_Y),
                 lattice_value(((ix + 1U) & (knots - 1)) * LATTICE_X + knots * LATTICE_Y),
                 smooth_step(x - to_real(ix)));
}

#endif
