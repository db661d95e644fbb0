// The counting sort that puts birds in cell order: count, scan, place, reorder.
#ifndef KERNELS_SEARCH_SORT_CL
#define KERNELS_SEARCH_SORT_CL
#include "cells.h"

KERNEL(clear_cells) {
    for (uint cell = 0; cell < CLEARED_CELLS(LANES); cell += LANES)
        store_whole(task->cell_start + item * CLEARED_CELLS(LANES) + cell, splat_whole(0));
}

// Gives each bird its key, and a rank among those with that key. The rank depends on scheduling.
KERNEL(count_birds) {
    const Grid *grid = &task->job->grid;
    uint first = item * LANES, end = smaller(first + LANES, task->job->birds);
    Vector cell = cell_of(task, load_vector(task, task->state, FIELD_POSITION, first));
    PREFETCH(task->key + first + PREFETCH_AHEAD);
    PREFETCH(task->rank + first + PREFETCH_AHEAD);
    // An atomic holds up all that follows it, so the ranks are stored together, after the last.
    WholeLanes key, rank;
    key.all = key_of(grid, cell);
    rank.all = splat_whole(0);
    for (uint lane = 0; lane < end - first; lane++) {
        PREFETCH(task->cell_start + key.at[lane] + PREFETCH_AHEAD);
        rank.at[lane] = add_atomically(task->cell_start + key.at[lane], 1);
    }
    store_whole(task->key + first, key.all);
    store_whole(task->rank + first, rank.all);
    if (!grid->has_blocks) return;
    WholeLanes block;
    block.all = BLOCK_OF(grid, floor_whole(cell.x), floor_whole(cell.y), floor_whole(cell.z));
    for (uint lane = 0; lane < end - first; lane++) stamp(task->blocks + block.at[lane], stamp_now(task));
}

#if LANES == 1 && defined(IN_OPENCL)
#define LARGEST_TEAM 256

// An item is one tile, scanned by a whole work-group; each tile's total goes to the level above.
INLINE void scan_tiles(const Task *task, uint item, __local uint *shared) {
    GLOBAL uint *cells = task->cell_start + task->job->scan_from + item * SCAN_TILE;
    uint count = smaller(SCAN_TILE, task->job->scan_count - item * SCAN_TILE);
    uint member = get_local_id(0), team = get_local_size(0), carried = 0;
    for (uint base = 0; base < count; base += team) {
        uint own = base + member < count ? cells[base + member] : 0, sum = own;
        shared[member] = sum;
        barrier(CLK_LOCAL_MEM_FENCE);
        for (uint gap = 1; gap < team; gap *= 2) {
            sum += member >= gap ? shared[member - gap] : 0;
            barrier(CLK_LOCAL_MEM_FENCE);
            shared[member] = sum;
            barrier(CLK_LOCAL_MEM_FENCE);
        }
        if (base + member < count) cells[base + member] = carried + sum - own;
        carried += shared[team - 1];
        barrier(CLK_LOCAL_MEM_FENCE);
    }
    if (member == 0) task->cell_start[task->job->scan_totals + item] = carried;
}
#else
// An item is one tile; each tile's total goes to the level above.
KERNEL(scan_tiles) {
    GLOBAL uint *cells = task->cell_start + task->job->scan_from + (size_t)item * SCAN_TILE;
    uint count = smaller(SCAN_TILE, task->job->scan_count - item * SCAN_TILE), sum = 0;
    for (uint cell = 0; cell < count; cell++) {
        uint own = cells[cell];
        cells[cell] = sum;
        sum += own;
    }
    task->cell_start[task->job->scan_totals + item] = sum;
}
#endif

// Adds to each tile the birds of all tiles before it. Items are as in clear_cells.
KERNEL(add_tile_starts) {
    uint first = item * CLEARED_CELLS(LANES);
    GLOBAL uint *cells = task->cell_start + task->job->scan_from + first;
    uint before = task->cell_start[task->job->scan_totals + first / SCAN_TILE];
    for (uint cell = 0; cell < CLEARED_CELLS(LANES); cell += LANES)
        store_whole(cells + cell, load_whole(cells + cell) + before);
}

INLINE void scatter(const Task *task, uint first, GLOBAL uint *to, whole places, whole values) {
    WholeLanes place, value;
    place.all = places;
    value.all = values;
    PREFETCH(to + place.at[0] + PREFETCH_AHEAD);
    for (uint lane = 0; lane < smaller(LANES, task->job->birds - first); lane++)
        to[place.at[lane]] = value.at[lane];
}

INLINE whole ranked_places(const Task *task, uint first) {
    return gather_whole(task->cell_start, load_whole(task->key + first)) + load_whole(task->rank + first);
}

// Notes for each sorted slot where its bird comes from, in any order within a cell.
KERNEL(place_birds) {
    uint first = item * LANES;
    scatter(task, first, task->source, ranked_places(task, first), lane_numbers() + first);
}

// These two do the same, but in the order of ids, for the models that sum over neighbours in slot order.
// The list borrows the sorted ids' array, which reorder_birds then fills properly.
KERNEL(list_ids) {
    uint first = item * LANES;
    scatter(task, first, ids_of(task, task->sorted), ranked_places(task, first),
            load_whole(ids_of(task, task->state) + first));
}

KERNEL(place_by_id) {
    uint first = item * LANES;
    whole key = load_whole(task->key + first), id = load_whole(ids_of(task, task->state) + first);
    whole begin = gather_whole(task->cell_start, key), end = gather_whole(task->cell_start + 1, key),
          at = begin;
    real rank = splat(0.0f); // Oclgrind miscounts when a vector of truths is added to integers
    mask more = whole_below(at + 1U, end);
    while (any_lane(more)) {
        whole other = gather_whole(ids_of(task, task->sorted), pick_whole(more, at, begin));
        rank = added_where(more & whole_below(other, id), rank, splat(1.0f));
        at = at + 1U;
        more = more & whole_below(at, end);
    }
    scatter(task, first, task->source, begin + truncated(rank), lane_numbers() + first);
}

KERNEL(reorder_birds) {
    uint first = item * LANES;
    whole from = pick_whole(occupied(task, first), load_whole(task->source + first),
                            splat_whole(task->source[task->job->birds - 1]));
    // Birds keep nearly the same order from step to step, so later items will gather from just beyond these.
    uint ahead = whole_lane_of(from, LANES / 2) + PREFETCH_AHEAD;
    for (uint field = 0; field < task->job->fields; field++) {
        GLOBAL uint *old = (GLOBAL uint *)field_of(task, task->state, field);
        GLOBAL uint *sorted = (GLOBAL uint *)field_of(task, task->sorted, field) + first;
        PREFETCH(old + ahead);
        PREFETCH(sorted + PREFETCH_AHEAD);
        store_whole(sorted, gather_whole(old, from));
    }
    (void)ahead;
}

#endif
