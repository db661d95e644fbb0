// One bird's exact search for its k nearest, in a box that grows until it holds them.
#ifndef KERNELS_SEARCH_NEAREST_ALONE_H
#define KERNELS_SEARCH_NEAREST_ALONE_H
#include "walk.h"

#define RANKS_A_BATCH 8

// The caller owns the arrays, so that each model pays only for its own k.
typedef struct {
    uint k;
    whole *slots;     // the answer: k entries, NO_BIRD where there are fewer
    real *ranking;    // scratch for the walk
    float *distances; // scratch for one bird: squared distances
    uint *found;      // and their slots
    ulong pairs;
    bool any_twins; // only offsets are wanted, so any k birds on the very same spot will do
} Nearest;

#define DECLARE_NEAREST(name, capacity, wanted)      \
    whole name##_slots[capacity];                    \
    real name##_ranking[(capacity) + RANKS_A_BATCH]; \
    float name##_distances[capacity];                \
    uint name##_found[capacity];                     \
    Nearest name = {wanted, name##_slots, name##_ranking, name##_distances, name##_found, 0, false}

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
    for (uint first = begin; first < end; first += LANES) {
        if (nearest->any_twins && nearest->distances[nearest->k - 1] == 0.0f) return;
        nearest->pairs += smaller(end - first, LANES);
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
    real low = cell_along(task, axis, coordinate - distance),
         high = cell_along(task, axis, coordinate + distance);
    if (task->job->world.boundary == BOUNDARY_WRAP) {
        span.period = (uint)grid->highest_cell[axis] + 1;
        real cells = least(splat(distance * grid->cells_per_metre[axis] + 0.02f), splat((float)span.period));
        low = cell_along(task, axis, coordinate) - cells;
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

#define ROW_COST 8.0f   // opening a row of cells costs about as much as this many candidates
#define WIDE_ROWS 40.0f // a box of more rows is searched block by block

// The part of a span that starts `done` cells in, and ends at the next block or wrapped face.
INLINE Span piece_of(Span span, uint done, uint shift) {
    Span piece = {span_cell(span, done), span.count - done, 0};
    if (span.period) piece.count = smaller(piece.count, span.period - piece.first);
    if (shift) piece.count = smaller(piece.count, (1U << shift) - (piece.first & ((1U << shift) - 1)));
    return piece;
}

INLINE void search_rows(const Task *task, Nearest *nearest, uint self, Vector position, Span x, Span y,
                        Span z) {
    const Grid *grid = &task->job->grid;
    for (uint layer = 0; layer < z.count; layer++) {
        for (uint row = 0; row < y.count; row++) {
            uint row_key = x.first + (y.first + row) * grid->stride[1] + (z.first + layer) * grid->stride[2];
            // A row breaks in two where the keys start over.
            for (uint done = 0, cells; done < x.count; done += cells) {
                uint key = (row_key + done) & grid->key_mask;
                cells = smaller(x.count - done, grid->key_mask + 1 - key);
                search_run(task, nearest, self, position, task->cell_start[key],
                           task->cell_start[key + cells]);
            }
        }
    }
}

// Lists the nearest within `distance`; true if it had to try every bird, and so used `limit` instead.
INLINE bool search_box(const Task *task, Nearest *nearest, uint self, Vector position, float distance,
                       float limit) {
    const Grid *grid = &task->job->grid;
    float padded = distance * 1.0001f;
    Span x = span_along(task, 0, position.x, padded), y = span_along(task, 1, position.y, padded);
    Span z = span_along(task, 2, position.z, padded);
    float rows = (float)y.count * (float)z.count, cells = rows * (float)x.count,
          birds = (float)task->job->birds;
    bool by_blocks = grid->has_blocks && rows > WIDE_ROWS;
    float blocks = (float)((x.count >> BLOCK_SHIFT_X) + 1) * (float)((y.count >> BLOCK_SHIFT) + 1) *
                   (float)((z.count >> BLOCK_SHIFT) + 1);
    bool everyone = grid->all_pairs || (by_blocks ? blocks * ROW_COST > birds
                                                  : rows * ROW_COST > birds || cells > (float)grid->key_mask);
    UNROLL
    for (uint i = 0; i < nearest->k; i++) {
        nearest->distances[i] = everyone ? limit * limit : distance * distance;
        nearest->found[i] = NO_BIRD;
    }
    if (everyone) {
        Span all = {0, grid->key_mask + 1, 0}, one = {0, 1, 0};
        x = all;
        y = z = one;
        by_blocks = false;
    }
    Span px, py, pz;
    for (uint k = 0; k < z.count; k += pz.count) {
        pz = piece_of(z, k, by_blocks ? BLOCK_SHIFT : 0);
        for (uint j = 0; j < y.count; j += py.count) {
            py = piece_of(y, j, by_blocks ? BLOCK_SHIFT : 0);
            for (uint i = 0; i < x.count; i += px.count) {
                px = piece_of(x, i, by_blocks ? BLOCK_SHIFT_X : 0);
                if (!by_blocks ||
                    task->blocks[BLOCK_OF(grid, px.first, py.first, pz.first)] == stamp_now(task))
                    search_rows(task, nearest, self, position, px, py, pz);
            }
        }
    }
    return everyone;
}

INLINE void search_alone(const Task *task, Nearest *nearest, uint self, float guess, float limit) {
    Vector position = broadcast_vector(task, FIELD_POSITION, self);
    float shortest = 0.01f * task->job->grid.reach,
          distance = nearest->any_twins || guess < shortest ? shortest : guess;
    for (;; distance = distance * 1.6f > guess ? distance * 1.6f : guess) {
        distance = distance < limit ? distance : limit;
        bool everyone = search_box(task, nearest, self, position, distance, limit);
        if (everyone || distance == limit || nearest->found[nearest->k - 1] != NO_BIRD) return;
    }
}

#endif
