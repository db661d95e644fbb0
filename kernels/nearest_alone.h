// One bird's exact search for its k nearest, in a box that grows until it holds them.
#ifndef KERNELS_NEAREST_ALONE_H
#define KERNELS_NEAREST_ALONE_H
#include "neighbours.h"

#define RANKS_A_BATCH 8

// The caller owns the arrays, so that each model pays only for its own k.
typedef struct {
    uint k;
    whole *slots;     // the answer: k entries, NO_BIRD where there are fewer
    real *ranking;    // scratch for the walk
    float *distances; // scratch for one bird: squared distances
    uint *found;      // and their slots
    ulong pairs;
} Nearest;

#define DECLARE_NEAREST(name, capacity, wanted)      \
    whole name##_slots[capacity];                    \
    real name##_ranking[(capacity) + RANKS_A_BATCH]; \
    float name##_distances[capacity];                \
    uint name##_found[capacity];                     \
    Nearest name = {wanted, name##_slots, name##_ranking, name##_distances, name##_found, 0}

// The same candidate may be offered twice, since distant rows can share keys.
INLINE void offer(const Task *task, Nearest *nearest, float distance, uint slot) {
    bool listed = false;
    UNROLL
    for (uint i = 0; i < nearest->k; i++) listed |= nearest->found[i] == slot;
    if (listed) return;
    GLOBAL uint *ids = ids_of(task, task->sorted);
    UNROLL
    for (uint i = 0; i < nearest->k; i++) {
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
        FOR_LANES (lane, lane_bits(close)) offer(task, nearest, distances.at[lane], first + lane);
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
    real low = cell_along(grid, axis, coordinate - distance),
         high = cell_along(grid, axis, coordinate + distance);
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
    return span.period && span.first + index >= span.period ? span.first + index - span.period
                                                            : span.first + index;
}

#define ROW_COST 8.0f // opening a row of cells costs about as much as this many candidates

// Lists the nearest within `distance`; true if it had to try every bird, and so used `limit` instead.
INLINE bool search_box(const Task *task, Nearest *nearest, uint self, Vector position, float distance,
                       float limit) {
    const Grid *grid = &task->job->grid;
    float padded = distance * 1.0001f;
    Span x = span_along(task, 0, position.x, padded), y = span_along(task, 1, position.y, padded);
    Span z = span_along(task, 2, position.z, padded);
    float rows = (float)y.count * (float)z.count;
    bool everyone = grid->all_pairs || rows * ROW_COST > (float)task->job->birds ||
                    rows * (float)x.count > (float)grid->key_mask;
    UNROLL
    for (uint i = 0; i < nearest->k; i++) {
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
                search_run(task, nearest, self, position, task->cell_start[key],
                           task->cell_start[key + piece]);
            }
        }
    }
    return everyone;
}

INLINE void search_alone(const Task *task, Nearest *nearest, uint self, float guess, float limit) {
    Vector position = broadcast_vector(task, FIELD_POSITION, self);
    if (guess < 0.01f * task->job->grid.reach) guess = 0.01f * task->job->grid.reach;
    for (;; guess *= 1.6f) {
        float distance = guess < limit ? guess : limit;
        bool everyone = search_box(task, nearest, self, position, distance, limit);
        if (everyone || distance == limit || nearest->found[nearest->k - 1] != NO_BIRD) return;
    }
}

#endif
