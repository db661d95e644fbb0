// The counting sort that puts birds in cell order, on a CPU. Atomics are slow there, so each of a few items
// owns a range of keys, and picks its own birds out of all, a vector at a time.
#ifndef KERNELS_SEARCH_SORT_BY_OWNERS_CL
#define KERNELS_SEARCH_SORT_BY_OWNERS_CL
#include "cells.h"
#include "records.h"
#if LANES > 1

KERNEL(find_keys) { store_whole(task->key + item * LANES, key_birds(task, item)); }

// Birds keep nearly the same order from step to step, so most vectors are all one owner's, or not at all.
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

// Each bird sinks past the higher ids that came before it in its cell, of which there are seldom any.
INLINE void place_in_id_order(const Task *task, uint bird) {
    GLOBAL uint *ids = (GLOBAL uint *)task->sorted; // free until the birds are reordered
    uint begin = task->cell_start[task->key[bird]], place = begin + task->rank[bird],
         id = state_ids(task)[bird];
    ids[place] = id;
    task->source[place] = bird;
    for (; ids[place - (place > begin)] > id; place--) {
        ids[place] = ids[place - 1];
        task->source[place] = task->source[place - 1];
        ids[place - 1] = id;
        task->source[place - 1] = bird;
    }
}

// Fills in the starts of one tile of cells, and notes for each of its sorted slots where its bird comes from.
// The models that sum over neighbours in slot order need each cell's birds in the order of their ids.
KERNEL(sort_tile) {
    uint cells = task->job->tile_cells, lowest = item * cells, birds = task->job->birds, before = 0;
    GLOBAL uint *starts = task->cell_start;
    for (uint cell = lowest; cell < lowest + cells; cell += LANES) store_whole(starts + cell, splat_whole(0));
    whole earlier = splat_whole(0);
    for (uint first = 0; first < birds; first += LANES) {
        whole key = load_whole(task->key + first);
        earlier += only_whole(whole_below(key, splat_whole(lowest)), splat_whole(1));
        mask own = whole_below(key - lowest, splat_whole(cells));
        FOR_OWN_BIRDS(bird, first, own, task->rank[bird] = starts[task->key[bird]]++)
    }
    for (uint lane = 0; lane < LANES; lane++) before += whole_lane_of(earlier, lane);
    for (uint first = lowest; first < lowest + cells; first += LANES) {
        whole counts = load_whole(starts + first), sums = running_sums(counts);
        store_whole(starts + first, sums - counts + before);
        before += whole_lane_of(sums, LANES - 1);
    }
    if (item == 0) starts[task->job->grid.key_mask + 1] = birds;
    for (uint first = 0; first < birds; first += LANES) {
        mask own = whole_below(load_whole(task->key + first) - lowest, splat_whole(cells));
        if (task->job->search.nearest) {
            FOR_OWN_BIRDS(bird, first, own, task->source[starts[task->key[bird]] + task->rank[bird]] = bird)
        } else {
            FOR_OWN_BIRDS(bird, first, own, place_in_id_order(task, bird))
        }
    }
}

KERNEL(reorder_birds) {
    uint first = item * LANES;
    whole from = pick_whole(occupied(task, first), load_whole(task->source + first),
                            splat_whole(task->source[task->job->birds - 1]));
    file_birds(task, true, from, first);
    if (item == 0) task->sorted[absent_slot(task->job->stride)] = ABSENT_X;
}

#endif

#endif
