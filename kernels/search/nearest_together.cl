// The k nearest of all lanes at once: cull the walk's candidates to those that can matter, then rank them.
// The ranking may be approximate, as long as it says which lanes it cannot vouch for; those then search
// alone.
#ifndef KERNELS_SEARCH_NEAREST_TOGETHER_CL
#define KERNELS_SEARCH_NEAREST_TOGETHER_CL
#include "nearest_alone.h"
#include "walk.h"
#if LANES > 1

// A rank is a squared distance whose last bits are replaced by the candidate's number in the list, so that
// minima and maxima sort both together.
#define RANKS_A_BATCH 8
#define RANKED_CANDIDATES 1024U
#define RANK_DISTANCE_BITS (~(RANKED_CANDIDATES - 1))
#define NO_RANK 1e38f

// The item's own birds head the list. After them come the candidates in boxes that hold each bird's likely
// neighbours.
// Returns the length of the list, and in *covered how far from each bird it is complete.
INLINE uint list_candidates(const Task *task, const Bird *bird, Walk *walk, uint *list, real *covered) {
    float reach = task->job->grid.reach;

    mask present = occupied(task, bird->slot);
    real radius = least(likely_reach(task, bird->slot), splat(reach));
    if (walk->faces || task->job->grid.all_pairs) radius = splat(0.1f * NO_RANK);
    Boxes boxes = boxes_around(bird->position, radius, reach);
    *covered = least(most(depth_in(&boxes.first, bird->position), depth_in(&boxes.rest, bird->position)),
                     splat(reach));

    uint count = append_slots(list, present, bird->slot);
    for (uint lane = count; lane < LANES; lane++) list[count++] = absent_slot(task->job->stride);
    while (next_run(task, walk)) {
        for (uint first = walk->begin; first < walk->end; first += LANES) {
            if (count + LANES + RANKS_A_BATCH > RANKED_CANDIDATES) return NO_BIRD;
            whole slots = lane_numbers() + first;
            Vector position = load_vector(task, task->sorted, FIELD_POSITION, first);
            mask wanted = inside(&boxes.first, position);
            if (boxes.two) wanted = wanted | inside(&boxes.rest, position);
            wanted = wanted & whole_below(slots, splat_whole(walk->end)) &
                     unless(whole_below(slots - bird->slot, splat_whole(LANES)));
            count += append_slots(list + count, wanted, first);
        }
    }
    UNROLL
    for (uint i = 0; i < RANKS_A_BATCH; i++) list[count + i] = absent_slot(task->job->stride);
    return count;
}

INLINE void order(real *ranks, uint i, uint j) {
    real lower = least(ranks[i], ranks[j]);
    ranks[j] = most(ranks[i], ranks[j]);
    ranks[i] = lower;
}

// Keeps the lowest 8 of 16, in order: 70 operations, where inserting the batch one by one takes 120.
INLINE void merge_batch(real *ranking, real *batch) {
    // clang-format off
    order(batch, 0, 2); order(batch, 1, 3); order(batch, 4, 6); order(batch, 5, 7);
    order(batch, 0, 4); order(batch, 1, 5); order(batch, 2, 6); order(batch, 3, 7);
    order(batch, 0, 1); order(batch, 2, 3); order(batch, 4, 5); order(batch, 6, 7);
    order(batch, 2, 4); order(batch, 3, 5); order(batch, 1, 4); order(batch, 3, 6);
    order(batch, 1, 2); order(batch, 3, 4); order(batch, 5, 6);
    // Against the batch reversed, the minima rise and then fall; three rounds sort such a sequence.
    UNROLL for (uint i = 0; i < 8; i++) ranking[i] = least(ranking[i], batch[7 - i]);
    order(ranking, 0, 4); order(ranking, 1, 5); order(ranking, 2, 6); order(ranking, 3, 7);
    order(ranking, 0, 2); order(ranking, 1, 3); order(ranking, 4, 6); order(ranking, 5, 7);
    order(ranking, 0, 1); order(ranking, 2, 3); order(ranking, 4, 5); order(ranking, 6, 7);
    // clang-format on
}

// A `plain` batch holds none of the item's own birds, and nothing across a wrapped face.
INLINE void rank_batch(const Task *task, uint places, real *ranking, const Bird *bird, const Walk *walk,
                       const uint *list, uint first, bool plain) {
    real batch[RANKS_A_BATCH];
    whole number = splat_whole(first);
    GLOBAL float *x = field_of(task, task->sorted, 0), *y = field_of(task, task->sorted, 1),
                 *z = field_of(task, task->sorted, 2);
    UNROLL
    for (uint i = 0; i < RANKS_A_BATCH; i++) {
        uint other = list[first + i];
        real distance = length_squared(offset_between(task, !plain && walk->faces, bird->position,
                                                      uniform_vector(x[other], y[other], z[other])));
        if (!plain) distance = pick(is_self(bird, other), splat(NO_RANK), distance);
        batch[i] = from_bits((bits_of(distance) & RANK_DISTANCE_BITS) | (number + i));
    }
    if (places < RANKS_A_BATCH) {
        merge_batch(ranking, batch);
        return;
    }
    UNROLL
    for (uint i = 0; i < RANKS_A_BATCH; i++) {
        for (uint place = places; place > 0; place--)
            ranking[place] = least(ranking[place], most(ranking[place - 1], batch[i]));
        ranking[0] = least(ranking[0], batch[i]);
    }
}

// Stores the neighbours, and returns the lanes in doubt, each with a distance at which to start searching
// alone. `ranking` has a rank for each of so many places, and one more.
INLINE mask rank_together(const Task *task, const Bird *bird, uint places, real *ranking, real *guess,
                          uint *ranked) {
    uint k = task->job->search.nearest, list[RANKED_CANDIDATES];
    float limit = task->job->search.distance;
    real covered;
    Walk walk = start_walk(task, bird->position);
    uint count = list_candidates(task, bird, &walk, list, &covered), first = 0;
    *guess = covered;
    if (count == NO_BIRD) {
        for (uint i = 0; i < k; i++) store_whole(neighbours_of(task, i, bird->slot), splat_whole(NO_BIRD));
        return occupied(task, bird->slot);
    }
    UNROLL
    for (uint i = 0; i <= places; i++) ranking[i] = splat(NO_RANK);
    for (; first < (walk.faces ? count : LANES); first += RANKS_A_BATCH)
        rank_batch(task, places, ranking, bird, &walk, list, first, false);
    for (; first < count; first += RANKS_A_BATCH)
        rank_batch(task, places, ranking, bird, &walk, list, first, true);
    *ranked = count;

    // Two ranks in one distance class may be in the wrong order, as may a rank and the limit. The rank of a
    // bird on the same spot is denormal, and may have lost its number.
    whole limit_class = bits_of(splat(limit * limit)) & RANK_DISTANCE_BITS;
    mask doubt = below(ranking[0], splat(NO_LENGTH_SQUARED));
    real last = ranking[0];
    UNROLL
    for (uint i = 0; i < places; i++) {
        if (i >= k) continue;
        last = ranking[i];
        whole class_of = bits_of(last) & RANK_DISTANCE_BITS;
        mask within = whole_below(class_of, limit_class);
        doubt = doubt | whole_equal(class_of, limit_class) |
                (within & whole_equal(class_of, bits_of(ranking[i + 1]) & RANK_DISTANCE_BITS));
        whole number = only_whole(within, bits_of(last) & ~RANK_DISTANCE_BITS);
        PREFETCH(neighbours_of(task, i, bird->slot + PREFETCH_AHEAD));
        store_whole(neighbours_of(task, i, bird->slot),
                    pick_whole(within, gather_private(list, number), splat_whole(NO_BIRD)));
    }
    real needed = square_root(last) * 1.001f;
    *guess = least(needed, splat(2.0f * task->job->grid.reach));
    return (doubt | below(covered, least(needed, splat(limit)))) & occupied(task, bird->slot);
}

KERNEL(find_nearest_together) {
    Bird bird;
    bird.slot = item * LANES;
    bird.position = load_vector(task, task->sorted, FIELD_POSITION, bird.slot);
    real few[RANKS_A_BATCH], many[MOST_NEAREST + 1];
    RealLanes guess;
    uint k = task->job->search.nearest, ranked = 0, list[LIST_WORDS];
    mask doubt = k < RANKS_A_BATCH ? rank_together(task, &bird, RANKS_A_BATCH - 1, few, &guess.all, &ranked)
                                   : rank_together(task, &bird, k, many, &guess.all, &ranked);
    ulong pairs = (ulong)ranked * LANES;
    FOR_LANES (lane, lane_bits(doubt)) pairs += search_alone(task, bird.slot + lane, guess.at[lane], list);
    tally_pairs(task, bird.slot, pairs, LANES);
}

#endif
#endif
