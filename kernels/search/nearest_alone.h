// One bird's exact search for its k nearest, in a box that grows until it holds them.
#ifndef KERNELS_SEARCH_NEAREST_ALONE_H
#define KERNELS_SEARCH_NEAREST_ALONE_H
#include "cells.h"
#include "pairs.h"

// A search keeps so many birds. For more, it is made again, each time beyond the last bird found.
#define KEPT 7U

// On a GPU the lists are in local memory, with the team's side by side. In registers they would not fit
// beside the search's many loops.
#ifdef GPU_PATH
#define LISTED __local
#define LIST_GAP TEAM
#else
#define LISTED
#define LIST_GAP 1U
#endif
#define LIST_WORDS (2 * KEPT)

typedef struct {
    LISTED uint *list; // for each bird found, nearest first: the bits of its squared distance, and its slot
    uint wanted, count;
    float farthest;       // the squared distance within which a candidate can still matter
    float floor_distance; // with floor_id, the last bird of the round before
    uint floor_id;
    uint pairs;
} Nearest;

#define DISTANCE_AT(nearest, i) (nearest)->list[2 * (i)*LIST_GAP]
#define SLOT_AT(nearest, i) (nearest)->list[(2 * (i) + 1) * LIST_GAP]

INLINE GLOBAL uint *neighbours_of(const Task *task, uint rank, uint slot) {
    return task->neighbours + (size_t)rank * task->job->stride + slot;
}

// The same candidate may be offered twice, since distant rows can share keys.
INLINE void offer(const Task *task, Nearest *nearest, float distance, uint slot) {
    uint bits = whole_lane_of(bits_of(splat(distance)), 0), place = nearest->count;
    if (distance > nearest->farthest || (distance == nearest->farthest && place < nearest->wanted)) return;
    if (distance < nearest->floor_distance ||
        (distance == nearest->floor_distance && id_at(task, slot) <= nearest->floor_id))
        return;
    while (place > 0 && DISTANCE_AT(nearest, place - 1) > bits) place--;
    for (; place > 0 && DISTANCE_AT(nearest, place - 1) == bits; place--) {
        if (SLOT_AT(nearest, place - 1) == slot) return;
        if (id_at(task, SLOT_AT(nearest, place - 1)) < id_at(task, slot)) break;
    }
    if (place == nearest->wanted) return;
    nearest->count = smaller(nearest->count + 1, nearest->wanted);
    for (uint i = nearest->count - 1; i > place; i--) {
        DISTANCE_AT(nearest, i) = DISTANCE_AT(nearest, i - 1);
        SLOT_AT(nearest, i) = SLOT_AT(nearest, i - 1);
    }
    DISTANCE_AT(nearest, place) = bits;
    SLOT_AT(nearest, place) = slot;
    if (nearest->count == nearest->wanted)
        nearest->farthest = lane_of(from_bits(splat_whole(DISTANCE_AT(nearest, nearest->count - 1))), 0);
}

INLINE bool has_enough_twins(const Task *task, const Nearest *nearest) {
    return task->job->search.any_twins && nearest->farthest == 0.0f;
}

#ifdef GPU_PATH
INLINE void search_run(const Task *task, Nearest *nearest, uint self, Vector position, uint begin, uint end) {
    for (uint first = begin & ~3U; first < end && !has_enough_twins(task, nearest); first += CHUNK) {
        nearest->pairs += smaller(end, first + CHUNK) - larger(begin, first);
        FOR_LANES (bit,
                   close_in_chunk(task, world_wraps(task), position, nearest->farthest, first, begin, end))
            if (first + bit != self)
                offer(task, nearest,
                      length_squared(offset_between(task, world_wraps(task), position,
                                                    broadcast_vector(task, RECORD_POSITION, first + bit))),
                      first + bit);
    }
}
#else
// One bird against LANES candidates at a time.
INLINE void search_run(const Task *task, Nearest *nearest, uint self, Vector position, uint begin, uint end) {
    for (uint first = begin; first < end && !has_enough_twins(task, nearest); first += LANES) {
        nearest->pairs += smaller(end - first, LANES);
        whole slots = lane_numbers() + first;
        RealLanes distances;
        distances.all = length_squared(offset_between(
            task, world_wraps(task), position, load_vector(task, task->sorted, FIELD_POSITION, first)));
        mask close = at_most(distances.all, splat(nearest->farthest)) & whole_below(slots, splat_whole(end)) &
                     unless(whole_equal(slots, splat_whole(self)));
        FOR_LANES (lane, lane_bits(close)) offer(task, nearest, distances.at[lane], first + lane);
    }
}
#endif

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
    if (world_wraps(task)) {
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
    nearest->count = 0;
    nearest->farthest = everyone ? limit * limit : distance * distance;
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

// Stores the bird's neighbours, and returns the pairs that it tried.
INLINE uint search_alone(const Task *task, uint self, float guess, LISTED uint *list) {
    Search search = task->job->search;
    Vector position = broadcast_vector(task, RECORD_POSITION, self);
    float shortest = 0.01f * task->job->grid.reach,
          distance = search.any_twins || guess < shortest ? shortest : guess;
    Nearest nearest;
    nearest.list = list;
    nearest.floor_distance = -1.0f;
    nearest.floor_id = nearest.pairs = 0;
    for (uint done = 0; done < search.nearest; done += KEPT) {
        nearest.wanted = smaller(search.nearest - done, KEPT);
        for (;; distance = distance * 1.6f > guess ? distance * 1.6f : guess) {
            distance = distance < search.distance ? distance : search.distance;
            bool everyone = search_box(task, &nearest, self, position, distance, search.distance);
            if (everyone || distance == search.distance || nearest.count == nearest.wanted) break;
        }
        for (uint i = 0; i < nearest.wanted; i++)
            *neighbours_of(task, done + i, self) = i < nearest.count ? SLOT_AT(&nearest, i) : NO_BIRD;
        nearest.floor_distance = nearest.farthest;
        nearest.floor_id = nearest.count == KEPT ? id_at(task, SLOT_AT(&nearest, KEPT - 1)) : NO_BIRD;
    }
    return nearest.pairs;
}

// How far each bird is likely to have to look: a little farther than in the step before. A wrong guess costs
// time, and changes no result.
INLINE real likely_reach(const Task *task, uint slot) {
    real last = gather(field_of(task, task->notes, NOTE_REACH),
                       only_whole(occupied(task, slot), load_whole(task->source + slot)));
    return pick(positive(last), square_root(last) * task->job->reach_growth, splat(task->job->grid.reach));
}

#endif
