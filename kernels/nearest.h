// The k nearest birds within a distance, nearest first, with ties going to the lower id. The answer is exact,
// so it does not depend on the grid, and the host is free to size the cells for speed.
//
// With lanes, one walk ranks the candidates of all birds at once. A bird that the walk cannot vouch for, and
// every bird on a GPU, searches alone, in a box that grows until it has its k.
#ifndef KERNELS_NEAREST_H
#define KERNELS_NEAREST_H
#include "neighbours.h"

// The caller owns the arrays, so that each model pays only for its own k.
typedef struct {
    uint k;
    whole *slots; // the answer: k entries, NO_BIRD where there are fewer
    real *ranking; // scratch for the walk
    float *distances; // scratch for one bird: squared distances
    uint *found;      // and their slots
    ulong pairs;
} Nearest;

#define DECLARE_NEAREST(name, capacity, wanted) \
    whole name##_slots[capacity]; \
    real name##_ranking[(capacity) + 1]; \
    float name##_distances[capacity]; \
    uint name##_found[capacity]; \
    Nearest name = {wanted, name##_slots, name##_ranking, name##_distances, name##_found, 0}

// The same candidate may be offered twice, since distant rows can share keys.
INLINE void offer(const Task *task, Nearest *nearest, float distance, uint slot) {
    bool listed = false;
    UNROLL for (uint i = 0; i < nearest->k; i++) listed |= nearest->found[i] == slot;
    if (listed) return;
    GLOBAL uint *ids = ids_of(task, task->sorted);
    UNROLL for (uint i = 0; i < nearest->k; i++) {
        float rival_distance = nearest->distances[i];
        uint rival = nearest->found[i];
        bool wins = distance < rival_distance;
        if (distance == rival_distance && rival != NO_BIRD && slot != NO_BIRD) wins = ids[slot] < ids[rival];
        nearest->distances[i] = wins ? distance : rival_distance;
        nearest->found[i] = wins ? slot : rival;
        distance = wins ? rival_distance : distance;
        slot = wins ? rival : slot;
    }
}

// One bird against LANES candidates at a time.
INLINE void search_run(const Task *task, Nearest *nearest, uint self, Vector position, uint begin, uint end) {
    bool wraps = task->job->world.boundary == BOUNDARY_WRAP;
    nearest->pairs += end - begin;
    for (uint first = begin; first < end; first += LANES) {
        whole slots = lane_numbers() + first;
        RealLanes distances;
        distances.all = length_squared(
            offset_between(task, wraps, position, load_vector(task, task->sorted, FIELD_POSITION, first)));
        mask close = at_most(distances.all, splat(nearest->distances[nearest->k - 1])) &
                     whole_below(slots, splat_whole(end)) & unless(whole_equal(slots, splat_whole(self)));
        FOR_LANES(lane, lane_bits(close)) offer(task, nearest, distances.at[lane], first + lane);
    }
}

// The cells along one axis that lie within a distance. In a wrapped world they count on modulo `period`.
typedef struct {
    uint first, count, period;
} Span;

INLINE Span span_along(const Task *task, uint axis, real coordinate, float distance) {
    const Grid *grid = &task->job->grid;
    Span span = {0, 1, 0};
    if (axis >= task->job->world.dimensions) return span;
    real low = cell_along(grid, axis, coordinate - distance), high = cell_along(grid, axis, coordinate + distance);
    if (task->job->world.boundary == BOUNDARY_WRAP) {
        span.period = (uint)grid->highest_cell[axis] + 1;
        real cells = least(splat(distance * grid->cells_per_metre[axis] + 0.02f), splat((float)span.period));
        low = cell_along(grid, axis, coordinate) - cells;
        high = low + 2.0f * cells + 0.05f;
    }
    span.first = whole_lane_of(floor_whole(low), 0);
    span.count = whole_lane_of(floor_whole(high), 0) - span.first + 1;
    if (span.period) {
        span.first = (int)span.first < 0 ? span.first + span.period : span.first;
        span.count = smaller(span.count, span.period);
    }
    return span;
}

INLINE uint span_cell(Span span, uint index) {
    return span.period && span.first + index >= span.period ? span.first + index - span.period : span.first + index;
}

#define ROW_COST 8.0f // opening a row of cells costs about as much as this many candidates

// Lists the nearest within `distance`; true if it had to try every bird, and so used `limit` instead.
INLINE bool search_box(const Task *task, Nearest *nearest, uint self, Vector position, float distance, float limit) {
    const Grid *grid = &task->job->grid;
    float padded = distance * 1.0001f;
    Span x = span_along(task, 0, position.x, padded), y = span_along(task, 1, position.y, padded);
    Span z = span_along(task, 2, position.z, padded);
    float rows = (float)y.count * (float)z.count;
    bool everyone = grid->all_pairs || rows * ROW_COST > (float)task->job->birds ||
                    rows * (float)x.count > (float)grid->key_mask;
    UNROLL for (uint i = 0; i < nearest->k; i++) {
        nearest->distances[i] = everyone ? limit * limit : distance * distance;
        nearest->found[i] = NO_BIRD;
    }
    if (everyone) {
        x.first = x.period = 0;
        x.count = grid->key_mask + 1;
        y.count = z.count = 1;
    }
    for (uint layer = 0; layer < z.count; layer++) {
        for (uint row = 0; row < y.count; row++) {
            uint row_key = span_cell(z, layer) * grid->stride[2] + span_cell(y, row) * grid->stride[1];
            // A row breaks into pieces at a wrapped face, and where the keys start over.
            for (uint done = 0, piece; done < x.count; done += piece) {
                uint cell = span_cell(x, done), key = (row_key + cell) & grid->key_mask;
                piece = smaller(x.count - done, grid->key_mask + 1 - key);
                if (x.period) piece = smaller(piece, x.period - cell);
                search_run(task, nearest, self, position, task->cell_start[key], task->cell_start[key + piece]);
            }
        }
    }
    return everyone;
}

INLINE void search_alone(const Task *task, Nearest *nearest, uint self, float guess, float limit) {
    Vector position = broadcast_vector(task, FIELD_POSITION, self);
    for (;; guess *= 1.6f) {
        float distance = guess < limit ? guess : limit;
        bool everyone = search_box(task, nearest, self, position, distance, limit);
        if (everyone || distance == limit || nearest->found[nearest->k - 1] != NO_BIRD) return;
    }
}

#if LANES > 1
// A rank is a squared distance whose last bits are replaced by the candidate's number in the walk, so that a
// chain of minima and maxima sorts both together.
#define RANKED_CANDIDATES 1024U
#define RANK_DISTANCE_BITS (~(RANKED_CANDIDATES - 1))
#define NO_RANK 1e38f
#define LOWEST_RANK 1e-30f // keeps ranks clear of denormals

// Fills in the slots, and returns the lanes in doubt, each with a distance at which to start searching.
INLINE mask rank_together(const Task *task, Nearest *nearest, const Bird *bird, float limit, real *guess) {
    uint k = nearest->k, candidates[RANKED_CANDIDATES], count = 0;
    real *ranking = nearest->ranking;
    float reach = task->job->grid.reach;
    UNROLL for (uint i = 0; i <= k; i++) ranking[i] = splat(NO_RANK);
    UNROLL for (uint i = 0; i < k; i++) nearest->slots[i] = splat_whole(NO_BIRD);
    *guess = splat(reach);
    candidates[0] = 0;

    Walk walk = start_walk(task, bird->position);
    while (next_run(task, &walk)) {
        if (walk.candidates > RANKED_CANDIDATES) return whole_equal(bird->id, bird->id);
        for (uint other = walk.begin; other < walk.end; other++, count++) {
            real distance = length_squared(offset_to(task, &walk, bird->position, other));
            distance = pick(is_self(bird, other), splat(NO_RANK), most(distance, splat(LOWEST_RANK)));
            real rank = from_bits((bits_of(distance) & RANK_DISTANCE_BITS) | count);
            candidates[count] = other;
            UNROLL for (uint i = k; i > 0; i--) ranking[i] = least(ranking[i], most(ranking[i - 1], rank));
            ranking[0] = least(ranking[0], rank);
        }
    }
    nearest->pairs += (ulong)count * LANES;

    // Two ranks in one distance class may be in the wrong order, as may a rank and the limit.
    whole limit_class = bits_of(splat(limit * limit)) & RANK_DISTANCE_BITS;
    mask doubt = whole_below(bird->id, bird->id);
    UNROLL for (uint i = 0; i < k; i++) {
        whole class_of = bits_of(ranking[i]) & RANK_DISTANCE_BITS;
        mask within = whole_below(class_of, limit_class);
        doubt = doubt | whole_equal(class_of, limit_class) |
                (within & whole_equal(class_of, bits_of(ranking[i + 1]) & RANK_DISTANCE_BITS));
        whole number = pick_whole(within, bits_of(ranking[i]) & ~RANK_DISTANCE_BITS, splat_whole(0));
        nearest->slots[i] = pick_whole(within, gather_private(candidates, number), splat_whole(NO_BIRD));
    }
    real last = ranking[k - 1] * 1.001f;
    *guess = least(square_root(last), splat(2.0f * reach));
    return reach < limit ? doubt | unless(below(last, splat(reach * reach))) : doubt;
}
#endif

INLINE void find_nearest(const Task *task, Nearest *nearest, const Bird *bird, float limit) {
#if LANES > 1
    RealLanes guess;
    mask doubt = rank_together(task, nearest, bird, limit, &guess.all) & occupied(task, bird->slot);
    FOR_LANES(lane, lane_bits(doubt)) {
        search_alone(task, nearest, bird->slot + lane, guess.at[lane], limit);
        UNROLL for (uint i = 0; i < nearest->k; i++)
            nearest->slots[i] = with_lane(nearest->slots[i], lane, nearest->found[i]);
    }
#else
    search_alone(task, nearest, bird->slot, task->job->grid.reach, limit);
    UNROLL for (uint i = 0; i < nearest->k; i++) nearest->slots[i] = nearest->found[i];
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
    if (!is_sampled(task, bird)) return;
    // Cells far smaller than the rounding of a position would separate nobody.
    WholeLanes bin;
    bin.all = bits_of(most(reach_squared, length_squared(bird->position) * 1e-10f)) >> 21;
    bin.all = least_whole(most_whole(bin.all, splat_whole(FIRST_REACH_BIN)) - FIRST_REACH_BIN, splat_whole(REACH_BINS - 1));
    FOR_LANES(lane, lane_bits(occupied(task, bird->slot)))
    add_atomically(task->tally->reach_histogram + bin.at[lane], 1);
}

#endif
