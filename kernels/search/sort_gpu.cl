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

// Gives each bird its key, and a rank among the birds with that key, which depends on scheduling. The birds
// are still nearly sorted, so adjacent ones often share a key, and one atomic counts them all. A work-group's
// birds lie in few tiles, so it counts them by tile in local memory first.
GROUP_KERNEL(count_birds, 2 * GROUP_SIZE + MAX_TILES) {
    __local uint *keys = shared, *ranks = keys + GROUP_SIZE, *tiles = ranks + GROUP_SIZE;
    uint first = item * GROUP_SIZE, birds = min_u32(args->params->birds - first, GROUP_SIZE);
    FOR_IN_GROUP (tile, tile_count(args)) tiles[tile] = 0;
    FOR_IN_GROUP (i, birds) keys[i] = sort_keys(args)[first + i] = key_birds(args, first + i);
    group_barrier();
    FOR_IN_GROUP (i, birds) {
        uint key = keys[i], end = i + 1;
        if (i > 0 && keys[i - 1] == key) continue;
        while (end < birds && keys[end] == key) end++;
        atomic_add(tiles + tile_of(args, key), end - i);
        uint rank = atomic_add_uint(args->cell_count + key, end - i);
        NO_UNROLL
        for (uint j = i; j < end; j++) ranks[j] = rank++;
    }
    group_barrier();
    FOR_IN_GROUP (i, birds) sort_ranks(args)[first + i] = ranks[i];
    FOR_IN_GROUP (tile, tile_count(args))
        if (tiles[tile]) atomic_add_uint(tile_totals(args) + tile, tiles[tile]);
    if (item == 0 && get_local_id(0) == 0) args->counters->deferred = 0;
}

#define SCANNED_FOURS (2 * GROUP_SIZE) // A work-group scans this many fours of cells at a time.

// Turns a tile's counts into starts by a prefix sum, and clears them for the next step. There are few tiles,
// so each sums the totals of those before it.
// The counts pass through local memory, so that adjacent work-items read and write adjacent addresses.
GROUP_KERNEL(scan_tiles, 2 * GROUP_SIZE + 5 * SCANNED_FOURS) {
    __local uint *totals = shared + 2 * GROUP_SIZE, *counts = totals + SCANNED_FOURS;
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
    for (uint first = item * cells; first < (item + 1) * cells; first += 4 * SCANNED_FOURS) {
        before += sum_before(shared, GROUP_SIZE);
        group_barrier();
        FOR_IN_GROUP (i, SCANNED_FOURS) {
            uint4 n = load_four(args->cell_count + first + 4 * i);
            vstore4(n, i, counts);
            totals[i] = sum_of_four(n);
            if (totals[i]) store_four(args->cell_count + first + 4 * i, (uint4)(0)); // Most are empty.
        }
        group_barrier();
        FOR_LOCAL_IDS (local_id) shared[local_id] = totals[2 * local_id] + totals[2 * local_id + 1];
        group_prefix_sum(shared);
        FOR_IN_GROUP (i, SCANNED_FOURS) {
            uint start = before + sum_before(shared, i / 2) + (i % 2 ? totals[i - 1] : 0);
            uint4 n = vload4(i, counts);
            store_four(args->cell_start + first + 4 * i, start + (uint4)(0, n.x, n.x + n.y, n.x + n.y + n.z));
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
