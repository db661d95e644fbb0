// The k-nearest-neighbour search on a CPU, for all lanes at once. It culls the candidates with bounding
// boxes, and ranks the rest with a sorting network. The ranks are approximate, so any lane whose result is
// uncertain falls back to the exact search.
#ifndef KERNELS_SEARCH_NEAREST_CPU_CL
#define KERNELS_SEARCH_NEAREST_CPU_CL
#include "cell_iterator.h"
#include "nearest_exact.h"
#if LANES > 1

// A rank is a squared distance whose lowest bits are replaced by the candidate's index in the list, so that
// min and max sort both together.
#define RANKS_PER_BATCH 8
#define RANKED_CANDIDATES 1024U
#define RANK_DISTANCE_BITS (~(RANKED_CANDIDATES - 1))
#define NO_RANK 1e38f

// Lists the item's own birds, and then the candidates inside the boxes that probably hold their neighbours.
// Returns the list's length, or NO_BIRD if it overflows. *covered is the distance from each bird up to which
// the list is complete.
INLINE uint list_candidates(const KernelArgs *args, const Bird *bird, CellIterator *cells, uint *list,
                            real *covered) {
    float cutoff = args->params->grid.cutoff;

    mask present = occupied(args, bird->slot);
    real radius = min_real(expected_radius(args, bird->slot), splat(cutoff));
    if (cells->faces || args->params->grid.all_pairs) radius = splat(0.1f * NO_RANK);
    Boxes boxes = boxes_around(bird->position, radius, cutoff);
    *covered =
        min_real(max_real(depth_in(&boxes.first, bird->position), depth_in(&boxes.rest, bird->position)),
                 splat(cutoff));

    uint count = append_slots(list, present, bird->slot);
    for (uint lane = count; lane < LANES; lane++) list[count++] = absent_slot(args->params->stride);
    while (next_run(args, cells)) {
        for (uint first = cells->begin; first < cells->end; first += LANES) {
            if (count + LANES + RANKS_PER_BATCH > RANKED_CANDIDATES) return NO_BIRD;
            wide_uint slots = lane_numbers() + first;
            Vector position = load_vector(args, args->sorted, FIELD_POSITION, first);
            mask wanted = inside(&boxes.first, position);
            if (boxes.two) wanted = wanted | inside(&boxes.rest, position);
            wanted = wanted & less_uint(slots, splat_uint(cells->end)) &
                     not_mask(less_uint(slots - bird->slot, splat_uint(LANES)));
            count += append_slots(list + count, wanted, first);
        }
    }
    UNROLL
    for (uint i = 0; i < RANKS_PER_BATCH; i++) list[count + i] = absent_slot(args->params->stride);
    return count;
}

INLINE void compare_exchange(real *ranks, uint i, uint j) {
    real lower = min_real(ranks[i], ranks[j]);
    ranks[j] = max_real(ranks[i], ranks[j]);
    ranks[i] = lower;
}

// Merges a batch of 8 ranks into the lowest 8 so far. This sorting network takes 70 operations, where
// insertion would take 120.
INLINE void merge_batch(real *ranking, real *batch) {
    // clang-format off
    compare_exchange(batch, 0, 2); compare_exchange(batch, 1, 3); compare_exchange(batch, 4, 6); compare_exchange(batch, 5, 7);
    compare_exchange(batch, 0, 4); compare_exchange(batch, 1, 5); compare_exchange(batch, 2, 6); compare_exchange(batch, 3, 7);
    compare_exchange(batch, 0, 1); compare_exchange(batch, 2, 3); compare_exchange(batch, 4, 5); compare_exchange(batch, 6, 7);
    compare_exchange(batch, 2, 4); compare_exchange(batch, 3, 5); compare_exchange(batch, 1, 4); compare_exchange(batch, 3, 6);
    compare_exchange(batch, 1, 2); compare_exchange(batch, 3, 4); compare_exchange(batch, 5, 6);
    // This is a bitonic merge. The minima against the reversed batch rise and then fall, and three rounds sort such a
    // sequence.
    UNROLL for (uint i = 0; i < 8; i++) ranking[i] = min_real(ranking[i], batch[7 - i]);
    compare_exchange(ranking, 0, 4); compare_exchange(ranking, 1, 5); compare_exchange(ranking, 2, 6); compare_exchange(ranking, 3, 7);
    compare_exchange(ranking, 0, 2); compare_exchange(ranking, 1, 3); compare_exchange(ranking, 4, 6); compare_exchange(ranking, 5, 7);
    compare_exchange(ranking, 0, 1); compare_exchange(ranking, 2, 3); compare_exchange(ranking, 4, 5); compare_exchange(ranking, 6, 7);
    // clang-format on
}

// Ranks one batch of candidates. A `plain` batch holds none of the item's own birds, and nothing across a
// periodic face.
INLINE void rank_batch(const KernelArgs *args, uint places, real *ranking, const Bird *bird,
                       const CellIterator *cells, const uint *list, uint first, bool plain) {
    real batch[RANKS_PER_BATCH];
    wide_uint number = splat_uint(first);
    GLOBAL float *x = field_of(args, args->sorted, 0), *y = field_of(args, args->sorted, 1),
                 *z = field_of(args, args->sorted, 2);
    UNROLL
    for (uint i = 0; i < RANKS_PER_BATCH; i++) {
        uint other = list[first + i];
        real distance = length_squared(offset_between(args, !plain && cells->faces, bird->position,
                                                      uniform_vector(x[other], y[other], z[other])));
        if (!plain) distance = select_real(is_self(bird, other), splat(NO_RANK), distance);
        batch[i] = from_bits((bits_of(distance) & RANK_DISTANCE_BITS) | (number + i));
    }
    if (places < RANKS_PER_BATCH) {
        merge_batch(ranking, batch);
        return;
    }
    UNROLL
    for (uint i = 0; i < RANKS_PER_BATCH; i++) {
        for (uint place = places; place > 0; place--)
            ranking[place] = min_real(ranking[place], max_real(ranking[place - 1], batch[i]));
        ranking[0] = min_real(ranking[0], batch[i]);
    }
}

// Stores the neighbours, and returns the lanes whose result is uncertain. *guess is the radius at which their
// exact search should start. `ranking` must hold places + 1 ranks.
INLINE mask rank_in_lanes(const KernelArgs *args, const Bird *bird, uint places, real *ranking, real *guess,
                          uint *ranked) {
    uint k = args->params->search.nearest, list[RANKED_CANDIDATES];
    float limit = args->params->search.distance;
    real covered;
    CellIterator cells = iterate_cells(args, bird->position);
    uint count = list_candidates(args, bird, &cells, list, &covered), first = 0;
    *guess = covered;
    if (count == NO_BIRD) {
        for (uint i = 0; i < k; i++) store_uint(neighbours_of(args, i, bird->slot), splat_uint(NO_BIRD));
        return occupied(args, bird->slot);
    }
    UNROLL
    for (uint i = 0; i <= places; i++) ranking[i] = splat(NO_RANK);
    for (; first < (cells.faces ? count : LANES); first += RANKS_PER_BATCH)
        rank_batch(args, places, ranking, bird, &cells, list, first, false);
    for (; first < count; first += RANKS_PER_BATCH)
        rank_batch(args, places, ranking, bird, &cells, list, first, true);
    *ranked = count;

    // Two ranks in one distance bucket may be in the wrong order, as may a rank and the limit. The rank of a
    // coincident bird is denormal, and may have lost its index.
    wide_uint limit_class = bits_of(splat(limit * limit)) & RANK_DISTANCE_BITS;
    mask uncertain = less(ranking[0], splat(NO_LENGTH_SQUARED));
    real last = ranking[0];
    UNROLL
    for (uint i = 0; i < places; i++) {
        if (i >= k) continue;
        last = ranking[i];
        wide_uint class_of = bits_of(last) & RANK_DISTANCE_BITS;
        mask within = less_uint(class_of, limit_class);
        uncertain = uncertain | equal_uint(class_of, limit_class) |
                    (within & equal_uint(class_of, bits_of(ranking[i + 1]) & RANK_DISTANCE_BITS));
        wide_uint number = select_uint_or_zero(within, bits_of(last) & ~RANK_DISTANCE_BITS);
        PREFETCH(neighbours_of(args, i, bird->slot + PREFETCH_AHEAD));
        store_uint(neighbours_of(args, i, bird->slot),
                   select_uint(within, gather_private(list, number), splat_uint(NO_BIRD)));
    }
    real needed = square_root(last) * 1.001f;
    *guess = min_real(needed, splat(2.0f * args->params->grid.cutoff));
    return (uncertain | less(covered, min_real(needed, splat(limit)))) & occupied(args, bird->slot);
}

KERNEL(find_nearest_in_lanes) {
    Bird bird;
    bird.slot = item * LANES;
    bird.position = load_vector(args, args->sorted, FIELD_POSITION, bird.slot);
    real few[RANKS_PER_BATCH], many[MAX_NEAREST + 1];
    RealLanes guess;
    uint k = args->params->search.nearest, ranked = 0, list[LIST_WORDS];
    mask uncertain = k < RANKS_PER_BATCH
                         ? rank_in_lanes(args, &bird, RANKS_PER_BATCH - 1, few, &guess.all, &ranked)
                         : rank_in_lanes(args, &bird, k, many, &guess.all, &ranked);
    ulong pairs = (ulong)ranked * LANES;
    FOR_LANES (lane, lane_bits(uncertain))
        pairs += search_one_bird(args, bird.slot + lane, guess.at[lane], list);
    count_pairs(args, bird.slot, pairs, LANES);
}

#endif
#endif
