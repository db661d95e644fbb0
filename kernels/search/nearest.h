// The k nearest birds within a distance, nearest first, with ties going to the lower id. The answer is exact,
// so it does not depend on the grid, and the host is free to size the cells for speed.
//
// With lanes, one walk ranks the candidates of all birds at once. A bird that the walk cannot vouch for, and
// every bird on a GPU, searches alone.
#ifndef KERNELS_SEARCH_NEAREST_H
#define KERNELS_SEARCH_NEAREST_H
#include "nearest_alone.h"
#include "nearest_together.h"

INLINE void find_nearest(const Task *task, Nearest *nearest, const Bird *bird, float limit) {
#if LANES > 1
    RealLanes guess;
    mask doubt = rank_together(task, nearest, bird, limit, &guess.all) & occupied(task, bird->slot);
    FOR_LANES (lane, lane_bits(doubt)) {
        search_alone(task, nearest, bird->slot + lane, guess.at[lane], limit);
        UNROLL
        for (uint i = 0; i < nearest->k; i++)
            nearest->slots[i] = with_lane(nearest->slots[i], lane, nearest->found[i]);
    }
#else
    search_alone(task, nearest, bird->slot, task->job->grid.reach, limit);
    UNROLL
    for (uint i = 0; i < nearest->k; i++) nearest->slots[i] = nearest->found[i];
#endif
}

typedef struct {
    mask present;
    whole slot; // the bird's own where there is no neighbour
    Vector offset;
    real distance_squared;
} Neighbour;

INLINE Neighbour nth_nearest(const Task *task, const Nearest *nearest, const Bird *bird, uint n) {
    Neighbour neighbour;
    neighbour.present = unless(whole_equal(nearest->slots[n], splat_whole(NO_BIRD)));
    neighbour.slot = pick_whole(neighbour.present, nearest->slots[n], lane_numbers() + bird->slot);
    neighbour.offset = offset_between(task, task->job->world.boundary == BOUNDARY_WRAP, bird->position,
                                      gather_vector(task, FIELD_POSITION, neighbour.slot));
    neighbour.distance_squared = length_squared(neighbour.offset);
    return neighbour;
}

// As record_search, and tells the host how far birds must look, from which it sizes the cells.
INLINE void record_nearest(const Task *task, const Nearest *nearest, const Bird *bird, real count,
                           const Neighbour *last, float limit) {
    real reach_squared = pick(last->present, last->distance_squared, splat(limit * limit));
    record_search(task, bird, count, reach_squared, nearest->pairs);
#if LANES > 1
    // The next step culls by this. It is no part of the state: a wrong one costs time, and changes no result.
    store(field_of(task, task->force, FORCE_LAST_REACH + (task->job->pass + 1) % 2) + bird->slot,
          square_root(reach_squared));
#endif
    if (!is_sampled(task, bird)) return;
    // The cells must not be so small that the bird lies beyond the last of them.
    Vector from_origin =
        vector_of(from_grid_origin(task, 0, bird->position.x), from_grid_origin(task, 1, bird->position.y),
                  from_grid_origin(task, 2, bird->position.z));
    WholeLanes bin;
    bin.all = bits_of(most(reach_squared, length_squared(from_origin) * 1e-9f)) >> 21;
    bin.all = least_whole(most_whole(bin.all, splat_whole(FIRST_REACH_BIN)) - FIRST_REACH_BIN,
                          splat_whole(REACH_BINS - 1));
    FOR_LANES (lane, lane_bits(occupied(task, bird->slot)))
        add_atomically(task->tally->reach_histogram + bin.at[lane], 1);
}

#endif
