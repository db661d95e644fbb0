// The counting sort that builds the cell list on a CPU. Atomics are slow there, so each of a few items owns a
// range of keys, and picks out its own birds from all, a vector at a time.
#ifndef KERNELS_SEARCH_SORT_CPU_CL
#define KERNELS_SEARCH_SORT_CPU_CL
#include "cells.h"
#include "pack.cl"
#include "records.h"
#if LANES > 1

KERNEL(find_keys) { store_uint(sort_keys(args) + item * LANES, key_birds(args, item)); }

// Runs `body` for each bird that the item owns. Birds keep nearly the same order from step to step, so most
// vectors belong to it wholly or not at all.
#define FOR_OWN_BIRDS(bird, first, own, body)                           \
    if (lane_bits(own) == (1U << LANES) - 1) {                          \
        UNROLL                                                          \
        for (uint bird = (first); bird < (first) + LANES; bird++) body; \
    } else {                                                            \
        FOR_LANES (lane, lane_bits(own)) {                              \
            uint bird = (first) + lane;                                 \
            body;                                                       \
        }                                                               \
    }

// Places a bird in its cell in order of id, by insertion sort. It seldom has to move.
INLINE void place_in_id_order(const KernelArgs *args, uint bird) {
    GLOBAL uint *ids = (GLOBAL uint *)args->sorted; // This buffer is free until the birds are reordered.
    uint begin = args->cell_start[sort_keys(args)[bird]], place = begin + sort_ranks(args)[bird],
         id = state_ids(args)[bird];
    ids[place] = id;
    sort_sources(args)[place] = bird;
    for (; ids[place - (place > begin)] > id; place--) {
        ids[place] = ids[place - 1];
        sort_sources(args)[place] = sort_sources(args)[place - 1];
        ids[place - 1] = id;
        sort_sources(args)[place - 1] = bird;
    }
}

// Computes the starts of one tile of cells, and the source of each of their sorted slots. Metric models sum
// in slot order, so to be deterministic they need each cell's birds in order of id.
KERNEL(sort_tile) {
    uint cells = args->params->tile_cells, lowest = item * cells, birds = args->params->birds, before = 0;
    GLOBAL uint *starts = args->cell_start;
    for (uint cell = lowest; cell < lowest + cells; cell += LANES) store_uint(starts + cell, splat_uint(0));
    wide_uint earlier = splat_uint(0);
    for (uint first = 0; first < birds; first += LANES) {
        wide_uint key = load_uint(sort_keys(args) + first);
        earlier += select_uint_or_zero(less_uint(key, splat_uint(lowest)), splat_uint(1));
        mask own = less_uint(key - lowest, splat_uint(cells));
        FOR_OWN_BIRDS(bird, first, own, sort_ranks(args)[bird] = starts[sort_keys(args)[bird]]++)
    }
    for (uint lane = 0; lane < LANES; lane++) before += uint_lane_of(earlier, lane);
    for (uint first = lowest; first < lowest + cells; first += LANES) {
        wide_uint counts = load_uint(starts + first), sums = prefix_sum_lanes(counts);
        store_uint(starts + first, sums - counts + before);
        before += uint_lane_of(sums, LANES - 1);
    }
    if (item == 0) starts[args->params->grid.key_mask + 1] = birds;
    for (uint first = 0; first < birds; first += LANES) {
        mask own = less_uint(load_uint(sort_keys(args) + first) - lowest, splat_uint(cells));
        if (args->params->search.nearest) {
            FOR_OWN_BIRDS(bird, first, own,
                          sort_sources(args)[starts[sort_keys(args)[bird]] + sort_ranks(args)[bird]] = bird)
        } else {
            FOR_OWN_BIRDS(bird, first, own, place_in_id_order(args, bird))
        }
    }
}

#define NEAR_SLOTS 2048U // A source within this many slots of its neighbours' is likely in the cache.

// Prefetches the fields of those birds of a later item that come from far off in the state, as one does that
// has changed layer. The others lie in a stream, which pack_records prefetches.
INLINE void prefetch_far_sources(const KernelArgs *args, uint first) {
    if (first + LANES > args->params->birds) return;
    wide_uint from = load_uint(sort_sources(args) + first);
    wide_uint from_stream = from - uint_lane_of(from, LANES / 2) + NEAR_SLOTS;
    FOR_LANES (lane, lane_bits(less_uint(splat_uint(2 * NEAR_SLOTS), from_stream)))
        for (uint field = 0; field < args->params->fields; field++)
            PREFETCH(field_of(args, args->state, field) + sort_sources(args)[first + lane]);
}

KERNEL(reorder_birds) {
    uint first = item * LANES;
    prefetch_far_sources(args, first + 2 * PREFETCH_AHEAD);
    wide_uint from = select_uint(occupied(args, first), load_uint(sort_sources(args) + first),
                                 splat_uint(sort_sources(args)[args->params->birds - 1]));
    pack_records(args, true, from, first);
    if (item == 0) args->sorted[absent_slot(args->params->stride)] = ABSENT_X;
}

#endif

#endif
