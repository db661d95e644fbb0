// The counting sort that puts birds in cell order, on a GPU: count, scan, place.
#ifndef KERNELS_SEARCH_SORT_IN_TEAMS_CL
#define KERNELS_SEARCH_SORT_IN_TEAMS_CL
#include "cells.h"
#include "records.h"
#ifdef GPU_PATH

// Gives each bird its key, and a rank among those with that key. The rank depends on scheduling.
KERNEL(count_birds) {
    uint key = task->key[item] = key_birds(task, item);
    task->rank[item] = add_atomically(task->cell_count + key, 1);
    if (item == 0) task->tally->deferred = 0;
}

INLINE uint sum_of_four(uint4 four) { return four.x + four.y + four.z + four.w; }
INLINE GLOBAL uint *tile_totals(const Task *task) { return task->cell_count + task->job->grid.key_mask + 1; }

// An item is one tile of cells.
TEAM_KERNEL(sum_tiles) {
    uint cells = task->job->tile_cells;
    FOR_MEMBERS (member) {
        uint sum = 0;
        for (uint cell = 4 * member; cell < cells; cell += 4 * TEAM)
            sum += sum_of_four(load_four(task->cell_count + item * cells + cell));
        shared[member] = sum;
    }
    scan_team(shared);
    if (get_local_id(0) == 0) tile_totals(task)[item] = sum_before(shared, TEAM);
}

#define MEMBER_CELLS 8U // in a row; the fewest keys are this many for each member

// Turns a tile's counts into starts, and clears them for the next step. There are few tiles, so each sums up
// those before it for itself.
TEAM_KERNEL(scan_tiles) {
    FOR_MEMBERS (member) {
        uint sum = 0;
        for (uint tile = member; tile < item; tile += TEAM) sum += tile_totals(task)[tile];
        shared[member] = sum;
    }
    scan_team(shared);
    uint before = 0, cells = task->job->tile_cells;
    for (uint first = item * cells; first < (item + 1) * cells; first += MEMBER_CELLS * TEAM) {
        before += sum_before(shared, TEAM);
        meet_team();
        FOR_MEMBERS (member) {
            GLOBAL uint *counts = task->cell_count + first + member * MEMBER_CELLS;
            shared[member] = sum_of_four(load_four(counts) + load_four(counts + 4));
        }
        scan_team(shared);
        FOR_MEMBERS (member) {
            uint start = before + sum_before(shared, member);
            UNROLL
            for (uint half_of = 0; half_of < 2; half_of++) {
                uint cell = first + member * MEMBER_CELLS + 4 * half_of;
                uint4 n = load_four(task->cell_count + cell);
                store_four(task->cell_start + cell, start + (uint4)(0, n.x, n.x + n.y, n.x + n.y + n.z));
                store_four(task->cell_count + cell, (uint4)(0));
                start += sum_of_four(n);
            }
        }
    }
    if (item == 0 && get_local_id(0) == 0) task->cell_start[task->job->grid.key_mask + 1] = task->job->birds;
}

INLINE uint ranked_place(const Task *task, uint item) {
    return task->cell_start[task->key[item]] + task->rank[item];
}

// In any order within a cell; it notes for each sorted slot where its bird came from. Birds keep nearly the
// same order from step to step, so the writes nearly coalesce.
KERNEL(place_birds) {
    uint place = ranked_place(task, item);
    task->source[place] = item;
    file_birds(task, true, item, place);
}

// These two place a cell's birds in the order of their ids, for the models that sum over neighbours in slot
// order. A bird counts the lower ids in its cell, which are fewer than its candidates, and are sliced
// likewise.
KERNEL(list_ids) { task->source[ranked_place(task, item)] = state_ids(task)[item]; }

KERNEL(place_by_id) {
    Slice slice = task->job->slice;
    uint key = task->key[item], id = state_ids(task)[item];
    uint begin = task->cell_start[key], count = smaller(task->cell_start[key + 1] - begin, slice.to);
    uint rank = slice.from ? task->rank[item] : 0;
    for (uint i = slice.from; i < count; i++) rank += task->source[begin + i] < id;
    if (slice.to == NO_BIRD)
        file_birds(task, true, item, begin + rank);
    else
        task->rank[item] = rank;
}

#endif

#endif
