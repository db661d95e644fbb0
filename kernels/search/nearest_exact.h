// The exact k-nearest-neighbour search for one bird, in a box that grows until it holds them all.
#ifndef KERNELS_SEARCH_NEAREST_EXACT_H
#define KERNELS_SEARCH_NEAREST_EXACT_H
#include "cells.h"
#include "pairs.h"

// One round of the search finds this many neighbours. Each further round finds those beyond the last one
// found.
#define RANKS_PER_ROUND 7U

// On a GPU the lists are in local memory, interleaved across the work-group. They would not fit in registers
// beside the search's many loops.
#ifdef GPU_PATH
#define LIST_SPACE __local
#define LIST_GAP GROUP_SIZE
#else
#define LIST_SPACE
#define LIST_GAP 1U
#endif
#define LIST_WORDS (2 * RANKS_PER_ROUND)

typedef struct {
    LIST_SPACE uint *list; // The birds found, nearest first: each one's squared distance and slot.
    uint wanted, count;
    float farthest;       // Only a candidate within this squared distance can still matter.
    float floor_distance; // With floor_id, this is the last bird of the previous round.
    uint floor_id;
    uint pairs;
} Nearest;

#define DISTANCE_AT(nearest, i) (nearest)->list[2 * (i)*LIST_GAP]
#define SLOT_AT(nearest, i) (nearest)->list[(2 * (i) + 1) * LIST_GAP]

INLINE GLOBAL uint *neighbours_of(const KernelArgs *args, uint rank, uint slot) {
    return args->neighbours + (size_t)rank * args->params->stride + slot;
}

// Inserts a candidate into the sorted list if it belongs there. A candidate may come twice, since distant
// rows can share keys.
INLINE void insert_candidate(const KernelArgs *args, Nearest *nearest, float distance, uint slot) {
    uint bits = uint_lane_of(bits_of(splat(distance)), 0), place = nearest->count;
    if (distance > nearest->farthest || (distance == nearest->farthest && place < nearest->wanted)) return;
    if (distance < nearest->floor_distance ||
        (distance == nearest->floor_distance && id_at(args, slot) <= nearest->floor_id))
        return;
    while (place > 0 && DISTANCE_AT(nearest, place - 1) > bits) place--;
    for (; place > 0 && DISTANCE_AT(nearest, place - 1) == bits; place--) {
        if (SLOT_AT(nearest, place - 1) == slot) return;
        if (id_at(args, SLOT_AT(nearest, place - 1)) < id_at(args, slot)) break;
    }
    if (place == nearest->wanted) return;
    nearest->count = min_u32(nearest->count + 1, nearest->wanted);
    for (uint i = nearest->count - 1; i > place; i--) {
        DISTANCE_AT(nearest, i) = DISTANCE_AT(nearest, i - 1);
        SLOT_AT(nearest, i) = SLOT_AT(nearest, i - 1);
    }
    DISTANCE_AT(nearest, place) = bits;
    SLOT_AT(nearest, place) = slot;
    if (nearest->count == nearest->wanted)
        nearest->farthest = lane_of(from_bits(splat_uint(DISTANCE_AT(nearest, nearest->count - 1))), 0);
}

INLINE bool has_enough_coincident(const KernelArgs *args, const Nearest *nearest) {
    return args->params->search.any_coincident && nearest->farthest == 0.0f;
}

#ifdef GPU_PATH
INLINE void search_run(const KernelArgs *args, Nearest *nearest, uint self, Vector position, uint begin,
                       uint end) {
    for (uint first = begin, past; first < end && !has_enough_coincident(args, nearest); first = past) {
        past = chunk_end(first, end);
        nearest->pairs += past - first;
        uint hits = slots_within_chunk(args, world_wraps(args), position, nearest->farthest, first, past);
        while (hits) {
            uint other = first + take_hit(&hits);
            Vector there = broadcast_vector(args, RECORD_POSITION, other);
            if (other != self)
                insert_candidate(args, nearest,
                                 length_squared(offset_between(args, world_wraps(args), position, there)),
                                 other);
        }
    }
}
#else
// Tests one bird against a run of slots, LANES candidates at a time.
INLINE void search_run(const KernelArgs *args, Nearest *nearest, uint self, Vector position, uint begin,
                       uint end) {
    for (uint first = begin; first < end && !has_enough_coincident(args, nearest); first += LANES) {
        nearest->pairs += min_u32(end - first, LANES);
        wide_uint slots = lane_numbers() + first;
        RealLanes distances;
        distances.all = length_squared(offset_between(
            args, world_wraps(args), position, load_vector(args, args->sorted, FIELD_POSITION, first)));
        mask close = less_equal(distances.all, splat(nearest->farthest)) & less_uint(slots, splat_uint(end)) &
                     not_mask(equal_uint(slots, splat_uint(self)));
        FOR_LANES (lane, lane_bits(close)) insert_candidate(args, nearest, distances.at[lane], first + lane);
    }
}
#endif

// A range of cells along one axis. In a periodic world it wraps modulo `period`, which is otherwise 0.
typedef struct {
    uint first, count, period;
} Span;

INLINE Span span_along(const KernelArgs *args, uint axis, real coordinate, float distance) {
    const Grid *grid = &args->params->grid;
    Span span = {0, 1, 0};
    if (axis >= args->params->world.dimensions) return span;
    real low = cell_along(args, axis, coordinate - distance),
         high = cell_along(args, axis, coordinate + distance);
    if (world_wraps(args)) {
        span.period = (uint)grid->highest_cell[axis] + 1;
        real cells =
            min_real(splat(distance * grid->cells_per_metre[axis] + 0.02f), splat((float)span.period));
        low = cell_along(args, axis, coordinate) - cells;
        high = low + 2.0f * cells + 0.05f;
    }
    span.first = uint_lane_of(floor_to_int(low), 0);
    span.count = uint_lane_of(floor_to_int(high), 0) - span.first + 1;
    if (span.period) {
        span.first = (int)span.first < 0 ? span.first + span.period : span.first;
        span.count = min_u32(span.count, span.period);
    }
    return span;
}

INLINE uint span_cell(Span span, uint index) {
    return span.period && span.first + index >= span.period ? span.first + index - span.period
                                                            : span.first + index;
}

#define ROW_COST 8.0f   // Starting a row of cells costs about as much as this many candidates.
#define WIDE_ROWS 40.0f // A box with more rows than this is searched block by block.

// Returns the part of a span that starts `done` cells in, and ends at the next block or periodic face.
INLINE Span piece_of(Span span, uint done, uint shift) {
    Span piece = {span_cell(span, done), span.count - done, 0};
    if (span.period) piece.count = min_u32(piece.count, span.period - piece.first);
    if (shift) piece.count = min_u32(piece.count, (1U << shift) - (piece.first & ((1U << shift) - 1)));
    return piece;
}

INLINE void search_rows(const KernelArgs *args, Nearest *nearest, uint self, Vector position, Span x, Span y,
                        Span z) {
    const Grid *grid = &args->params->grid;
    for (uint layer = 0; layer < z.count; layer++) {
        for (uint row = 0; row < y.count; row++) {
            uint row_key = x.first + (y.first + row) * grid->stride[1] + (z.first + layer) * grid->stride[2];
            // A row splits in two where the keys wrap around.
            for (uint done = 0, cells; done < x.count; done += cells) {
                uint key = (row_key + done) & grid->key_mask;
                cells = min_u32(x.count - done, grid->key_mask + 1 - key);
                search_run(args, nearest, self, position, args->cell_start[key],
                           args->cell_start[key + cells]);
            }
        }
    }
}

// Lists the nearest birds within `distance`. If trying every bird is cheaper, it does that, within `limit`,
// and returns true.
INLINE bool search_box(const KernelArgs *args, Nearest *nearest, uint self, Vector position, float distance,
                       float limit) {
    const Grid *grid = &args->params->grid;
    float padded = distance * 1.0001f;
    Span x = span_along(args, 0, position.x, padded), y = span_along(args, 1, position.y, padded);
    Span z = span_along(args, 2, position.z, padded);
    float rows = (float)y.count * (float)z.count, cells = rows * (float)x.count,
          birds = (float)args->params->birds;
    bool by_blocks = grid->has_blocks && rows > WIDE_ROWS;
    float blocks = (float)((x.count >> BLOCK_SHIFT_X) + 1) * (float)((y.count >> BLOCK_SHIFT) + 1) *
                   (float)((z.count >> BLOCK_SHIFT) + 1);
    bool tried_all =
        grid->all_pairs ||
        (by_blocks ? blocks * ROW_COST > birds : rows * ROW_COST > birds || cells > (float)grid->key_mask);
    nearest->count = 0;
    nearest->farthest = tried_all ? limit * limit : distance * distance;
    if (tried_all) {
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
                    args->blocks[BLOCK_OF(grid, px.first, py.first, pz.first)] == stamp_now(args))
                    search_rows(args, nearest, self, position, px, py, pz);
            }
        }
    }
    return tried_all;
}

// Finds and stores one bird's neighbours, and returns the number of pairs that it tested.
INLINE uint search_one_bird(const KernelArgs *args, uint self, float guess, LIST_SPACE uint *list) {
    Search search = args->params->search;
    Vector position = broadcast_vector(args, RECORD_POSITION, self);
    float shortest = 0.01f * args->params->grid.cutoff,
          distance = search.any_coincident || guess < shortest ? shortest : guess;
    Nearest nearest;
    nearest.list = list;
    nearest.floor_distance = -1.0f;
    nearest.floor_id = nearest.pairs = 0;
    for (uint done = 0; done < search.nearest; done += RANKS_PER_ROUND) {
        nearest.wanted = min_u32(search.nearest - done, RANKS_PER_ROUND);
        for (;; distance = distance * 1.6f > guess ? distance * 1.6f : guess) {
            distance = distance < search.distance ? distance : search.distance;
            bool tried_all = search_box(args, &nearest, self, position, distance, search.distance);
            if (tried_all || distance == search.distance || nearest.count == nearest.wanted) break;
        }
        for (uint i = 0; i < nearest.wanted; i++)
            *neighbours_of(args, done + i, self) = i < nearest.count ? SLOT_AT(&nearest, i) : NO_BIRD;
        nearest.floor_distance = nearest.farthest;
        nearest.floor_id =
            nearest.count == RANKS_PER_ROUND ? id_at(args, SLOT_AT(&nearest, RANKS_PER_ROUND - 1)) : NO_BIRD;
    }
    return nearest.pairs;
}

// Returns each bird's probable search radius in m, which is a little more than in its last step. A wrong
// guess costs time, but changes no result.
INLINE real expected_radius(const KernelArgs *args, uint slot) {
    real last = gather(field_of(args, args->neighbour_stats, STAT_RADIUS_SQUARED),
                       select_uint_or_zero(occupied(args, slot), load_uint(sort_sources(args) + slot)));
    return select_real(positive(last), square_root(last) * args->params->radius_growth,
                       splat(args->params->grid.cutoff));
}

#endif
