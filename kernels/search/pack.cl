// Copies the birds from the state into their records, which is the last stage of the sort.
#ifndef KERNELS_SEARCH_PACK_CL
#define KERNELS_SEARCH_PACK_CL
#include "records.h"

#if LANES > 1 || defined(GPU_PATH)
// Loads one field from the state: from the slots `from` if the birds have moved, or else from the consecutive
// slots at `to`.
INLINE wide_uint load_unsorted_field(const KernelArgs *args, uint field, bool moved, wide_uint from,
                                     uint to) {
    GLOBAL uint *old = (GLOBAL uint *)field_of(args, args->state, field);
    // Birds keep nearly the same order from step to step, so later items will gather from just beyond these.
    PREFETCH(old + (moved ? uint_lane_of(from, LANES / 2) : to) + PREFETCH_AHEAD);
    return moved ? gather_uint(old, from) : load_uint(old + to);
}

INLINE void store_sorted_field(const KernelArgs *args, uint field, uint to, wide_uint bits) {
    PREFETCH(field_of(args, args->sorted, field) + to + PREFETCH_AHEAD);
    store_uint((GLOBAL uint *)field_of(args, args->sorted, field) + to, bits);
}

INLINE void pack_records(const KernelArgs *args, bool moved, wide_uint from, uint to) {
#define TAKE(field) from_bits(load_unsorted_field(args, field, moved, from, to))
    Bird bird = {to, bits_of(TAKE(FIELD_ID)),
                 vector_of(TAKE(FIELD_POSITION), TAKE(FIELD_POSITION + 1), TAKE(FIELD_POSITION + 2)),
                 vector_of(TAKE(FIELD_VELOCITY), TAKE(FIELD_VELOCITY + 1), TAKE(FIELD_VELOCITY + 2)),
                 splat(0.0f)};
    for (uint field = FIELD_OWN; field < args->params->fields; field++) {
        if (moved && field == args->params->push_field) continue; // It is found anew after every sort.
        real value = TAKE(field);
        if (field == args->params->packed_field)
            bird.extra = value;
        else
            store_sorted_field(args, sorted_field(field), to, bits_of(value));
    }
    store_records(args->records, &bird);
    if (!moved) return; // No search follows, so it needs no arrays of positions.
    store_sorted_field(args, 0, to, bits_of(bird.position.x));
    store_sorted_field(args, 1, to, bits_of(bird.position.y));
    store_sorted_field(args, 2, to, bits_of(bird.position.z));
}

// Refreshes the records without sorting. A step that keeps its neighbour list needs this, unless the last
// step has packed them.
KERNEL(repack_records) { pack_records(args, false, splat_uint(0), item * LANES); }
#endif

#endif
