// The counting sort that builds the cell list on a GPU: a histogram, a prefix sum and a scatter.
#ifndef KERNELS_SEARCH_SORT_GPU_CL
#define KERNELS_SEARCH_SORT_GPU_CL
#include "cells.h"
#include "pack.cl"
#include "records.h"
#ifdef GPU_PATH

INLINE uint sum_of_four(uint4 four) { return four.x + four.y + four.z + four.w; }

// The keys are divided into tiles, each a power of two long. Their totals follow the cells' counts.
INLINE uint tile_of(const KernelArgs *args, uint key) { return key >> (31 - clz(args->params->tile_cells)); }
INLINE uint tile_count(const KernelArgs *args) { return tile_of(args, args->params->grid.key_mask) + 1; }
INLINE GLOBAL uint *tile_totals(const KernelArgs *args) {
    return args->cell_count + args->params->grid.key_mask + 1;
}

// Gives each bird its key, and a rank among the birds with that key, which depends on scheduling. A
// work-group's birds lie in few tiles, so it counts them by tile in local memory first.
GROUP_KERNEL(count_birds) {
    for (uint tile = get_local_id(0); tile < tile_count(args); tile += get_local_size(0)) shared[tile] = 0;
    group_barrier();
    FOR_LOCAL_IDS (local_id) {
        uint slot = item * GROUP_SIZE + local_id;
        if (slot >= args->params->birds) continue;
        uint key = sort_keys(args)[slot] = key_birds(args, slot);
        atomic_inc(shared + tile_of(args, key));
        sort_ranks(args)[slot] = atomic_add_uint(args->cell_count + key, 1);
        if (slot == 0) args->counters->deferred = 0;
    }
    group_barrier();
    for (uint tile = get_local_id(0); tile < tile_count(args); tile += get_local_size(0))
        if (shared[tile]) atomic_add_uint(tile_totals(args) + tile, shared[tile]);
}

#define CELLS_PER_ITEM 8U // Each work-item scans this many consecutive cells at a time.

// Turns a tile's counts into starts by a prefix sum, and clears them for the next step. There are few tiles,
// so each sums the totals of those before it.
GROUP_KERNEL(scan_tiles) {
    FOR_LOCAL_IDS (local_id) {
        uint sum = 0;
        for (uint tile = local_id; tile < item; tile += GROUP_SIZE) sum += tile_totals(args)[tile];
        shared[local_id] = sum;
    }
    group_prefix_sum(shared);
    uint before = 0, cells = args->params->tile_cells;
    if (tile_totals(args)[item] == 0) { // A flock in a box leaves most tiles empty.
        for (uint cell = 4 * get_local_id(0); cell < cells; cell += 4 * get_local_size(0))
            store_four(args->cell_start + item * cells + cell, (uint4)(sum_before(shared, GROUP_SIZE)));
        cells = 0;
    }
    for (uint first = item * cells; first < (item + 1) * cells; first += CELLS_PER_ITEM * GROUP_SIZE) {
        before += sum_before(shared, GROUP_SIZE);
        group_barrier();
        FOR_LOCAL_IDS (local_id) {
            GLOBAL uint *counts = args->cell_count + first + local_id * CELLS_PER_ITEM;
            shared[local_id] = sum_of_four(load_four(counts) + load_four(counts + 4));
        }
        group_prefix_sum(shared);
        FOR_LOCAL_IDS (local_id) {
            uint start = before + sum_before(shared, local_id);
            UNROLL
            for (uint half_index = 0; half_index < 2; half_index++) {
                uint cell = first + local_id * CELLS_PER_ITEM + 4 * half_index;
                uint4 n = load_four(args->cell_count + cell);
                store_four(args->cell_start + cell, start + (uint4)(0, n.x, n.x + n.y, n.x + n.y + n.z));
                if (sum_of_four(n)) store_four(args->cell_count + cell, (uint4)(0)); // Most are empty.
                start += sum_of_four(n);
            }
        }
    }
    if (item == 0 && get_local_id(0) == 0)
        args->cell_start[args->params->grid.key_mask + 1] = args->params->birds;
}

// Returns a bird's sorted slot. The scan is over, so this also clears the tiles' totals for the next step.
INLINE uint ranked_place(const KernelArgs *args, uint item) {
    if (item < tile_count(args)) tile_totals(args)[item] = 0;
    return args->cell_start[sort_keys(args)[item]] + sort_ranks(args)[item];
}

// Scatters the birds to their cells, in any order within a cell, and records each sorted slot's source. Birds
// keep nearly the same order from step to step, so the writes nearly coalesce.
KERNEL(place_birds) {
    uint place = ranked_place(args, item);
    sort_sources(args)[place] = item;
    pack_records(args, true, item, place);
}

// These two scatter each cell's birds in order of id, which metric models need to be deterministic. A bird
// counts the lower ids in its cell. That work is sliced like the search's, though there is less of it.
KERNEL(list_ids) { sort_sources(args)[ranked_place(args, item)] = state_ids(args)[item]; }

KERNEL(place_by_id) {
    Slice slice = args->params->slice;
    uint key = sort_keys(args)[item], id = state_ids(args)[item];
    uint begin = args->cell_start[key], count = min_u32(args->cell_start[key + 1] - begin, slice.to);
    uint rank = slice.from ? sort_ranks(args)[item] : 0;
    for (uint i = slice.from; i < count; i++) rank += sort_sources(args)[begin + i] < id;
    if (slice.to == NO_BIRD)
        pack_records(args, true, item, begin + rank);
    else
        sort_ranks(args)[item] = rank;
}

#endif

#endif
