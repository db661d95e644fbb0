// The push that the density field or the sheets give a bird, which it keeps in its field `push` until the
// next update. Its three components take eight bits each of one whole number, which a float holds exactly.
#ifndef KERNELS_WORLD_DENSITY_PUSH_H
#define KERNELS_WORLD_DENSITY_PUSH_H
#include "../search/records.h"

#define PUSH_STEPS 4.0f // The steps in one m/s^2.
#define PUSH_STEP 0.25f

INLINE wide_uint push_byte(real component) {
    return truncated(clamped(component * PUSH_STEPS, -127.0f, 127.0f) + 128.5f);
}
INLINE real push_component(wide_uint bits) { return (to_real(bits & 0xffU) - 128.0f) * PUSH_STEP; }

INLINE real packed_push(Vector push) {
    return to_real(push_byte(push.x) | push_byte(push.y) << 8 | push_byte(push.z) << 16);
}

// Returns the shift of the grids for this update, in cells.
INLINE Vector grid_shift(const KernelArgs *args) {
    return random_in_cube(step_random_key(args, splat_uint(NO_BIRD)), STREAM_WORLD, 3);
}

// Returns the bird's push in m/s^2, and carries it into the next state.
INLINE Vector density_push(const KernelArgs *args, const Bird *bird) {
    uint field = args->params->push_field;
    real packed = own_field(args, bird, field);
    if (!args->params->is_prepacked) store_own_field(args, field, bird->slot, packed);
    wide_uint bits = truncated(clamped(packed, 0.0f, 16777215.0f));
    return vector_of(push_component(bits), push_component(bits >> 8), push_component(bits >> 16));
}

#endif
