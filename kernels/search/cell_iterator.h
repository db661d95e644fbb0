// The cell-list iterator, which visits every candidate within the cut-off of an item's birds.
//
// The lanes hold birds with consecutive keys, so each entry of the stencil gives one run of slots for all of
// them. Runs come in rising order and never overlap, so a bird visits each neighbour once, in slot order, at
// any SIMD width. Runs also hold birds that are too far, and the bird itself, which the model must reject.
#ifndef KERNELS_SEARCH_CELL_ITERATOR_H
#define KERNELS_SEARCH_CELL_ITERATOR_H
#include "cells.h"
#include "cull_boxes.h"
#include "pairs.h"

typedef struct {
    uint begin, end; // The current run of slots.
    uint entry, last_entry;
    int first_key, past_key;
    uint faces; // The periodic faces that these birds are near, with two bits for each axis.
    uint candidates;
    uint own_keys[2]; // The keys of the first lane and the last.
} CellIterator;

INLINE uint faces_along(const Grid *grid, uint axis, real cell, float depth) {
    return (any_lane(less(cell, splat(depth))) ? 1U : 0U) << (2 * axis) |
           (any_lane(less(splat(grid->highest_cell[axis] - depth), cell)) ? 2U : 0U) << (2 * axis);
}

INLINE CellIterator iterate_cells(const KernelArgs *args, Vector position) {
    const Grid *grid = &args->params->grid;
    Vector cell = cell_of(args, position);
    wide_uint key = key_of(grid, cell);
    CellIterator cells = {
        0, 0, 0, grid->inner_offsets, 0, 0, 0, 0, {uint_lane_of(key, 0), uint_lane_of(key, LANES - 1)}};
    cells.first_key = (int)cells.own_keys[0] - FINE_CELLS;
    cells.past_key = (int)cells.own_keys[1] + FINE_CELLS + 1;
    if (world_wraps(args)) {
        cells.faces = faces_along(grid, 0, cell.x, FINE_CELLS) | faces_along(grid, 1, cell.y, 1.0f);
        if (args->params->world.dimensions == 3) cells.faces |= faces_along(grid, 2, cell.z, 1.0f);
        if (grid->all_pairs) cells.faces = ~0U;
    }
    if (cells.faces) {
        cells.entry = grid->inner_offsets + (cells.faces > X_FACES ? grid->x_face_offsets : 0);
        cells.last_entry = cells.entry + (cells.faces > X_FACES ? grid->face_offsets : grid->x_face_offsets);
    }
    if (grid->all_pairs) {
        cells.first_key = -(1 << 29);
        cells.past_key = 1 << 29;
    }
    return cells;
}

INLINE bool next_run(const KernelArgs *args, CellIterator *cells) {
    int keys = (int)args->params->grid.key_mask + 1;
    Offset offset;
    do {
        if (cells->entry == cells->last_entry) return false;
        offset = args->offsets[cells->entry++];
        if (cells->first_key + offset.keys >= keys) return false;
    } while (cells->past_key + offset.keys <= 0 || (offset.faces & ~cells->faces));
    int from = cells->first_key + offset.keys, to = cells->past_key + offset.keys;
    cells->begin = max_u32(args->cell_start[from > 0 ? from : 0], cells->end);
    cells->end = max_u32(args->cell_start[to < keys ? to : keys], cells->end);
    // The next items will continue from where this run ends.
    PREFETCH(args->cell_start + to + 2 * WIDEST_LANES);
    UNROLL
    for (uint axis = 0; axis < 3; axis++)
        PREFETCH(field_of(args, args->sorted, axis) + cells->end + WIDEST_LANES);
#if LANES > 1
    // Of a layer's three rows, earlier items have read the records of all but the last.
    if (args->offsets[cells->entry].keys - offset.keys != (int)args->params->grid.stride[1]) {
        UNROLL
        for (uint slot = 0; slot < LANES; slot += 2) PREFETCH(record_at(args, cells->end + LANES / 2 + slot));
    }
#endif
    return true;
}

#ifdef GPU_PATH
// Returns the slot of the bird's n-th candidate, clamped to the current run.
INLINE uint slot_counted(const CellIterator *cells, uint n) {
    if (n == NO_BIRD) return cells->end;
    return cells->begin + min_u32(sub_sat(n, cells->candidates), cells->end - cells->begin);
}

// Moves `left` to the part of the next run that belongs to the slice. Returns false if there is no such run.
INLINE bool next_sliced_run(const KernelArgs *args, CellIterator *cells, Slice slice, Slice *left) {
    if (!next_run(args, cells)) return false;
    left->from = slot_counted(cells, slice.from);
    left->to = slot_counted(cells, slice.to);
    cells->candidates += cells->end - cells->begin;
    return true;
}

// Fills an empty queue with the next chunks of a bird's candidates. `left` holds the slots of the current run
// that are still to come. Returns false if these chunks are the last.
INLINE bool queue_candidates(const KernelArgs *args, CellIterator *cells, Slice slice, Slice *left,
                             Vector position, HitQueue *queue) {
    float cutoff = args->params->grid.cutoff;
    bool more = true;
    NO_UNROLL
    for (uint i = 0; i < QUEUED_CHUNKS; i++) {
        uint begin = left->from, end = left->from = chunk_end(begin, left->to);
        if (begin < end)
            queue_hits(queue, begin,
                       slots_within_chunk(args, cells->faces != 0, position, cutoff * cutoff, begin, end));
        if (left->from == left->to) more = next_sliced_run(args, cells, slice, left);
    }
    return more;
}
#endif

INLINE mask has_position(const Bird *bird, Vector there) {
    Vector here = bird->position;
    return equal(here.x, there.x) & equal(here.y, there.y) & equal(here.z, there.z);
}

#if LANES > 1
#ifdef PACKED_LANES
// The length of the shortlist. If the processor can compress lanes cheaply, it pays first to drop the
// candidates that are beyond the cut-off of every lane.
#define SHORTLIST 512

// Returns the periodic image of a point that lies nearest to a box.
INLINE Vector image_beside(const KernelArgs *args, const Box *box, Vector position) {
    Vector centre = scaled(plus(box->low, box->high), 0.5f);
    return plus(centre, offset_between(args, true, centre, position));
}

// Fills the shortlist with the next candidates, in order, and returns their number. It returns 0 when none is
// left.
INLINE uint next_shortlist(const KernelArgs *args, CellIterator *cells, const Boxes *boxes, uint *list) {
    float cutoff = args->params->grid.cutoff;
    if (cells->faces)
        cutoff += 1e-6f * (args->params->world.size[0] + args->params->world.size[1] +
                           args->params->world.size[2]); // This allows for rounding in the images.
    real farthest = splat(args->params->grid.all_pairs ? FAR_AWAY : cutoff * cutoff);
    uint count = 0;
    do {
        for (; cells->begin < cells->end; cells->begin += LANES) {
            if (count > SHORTLIST - LANES) return count;
            Vector position = vector_of(load(field_of(args, args->sorted, 0) + cells->begin),
                                        load(field_of(args, args->sorted, 1) + cells->begin),
                                        load(field_of(args, args->sorted, 2) + cells->begin));
            real gap = squared_gap(&boxes->first,
                                   cells->faces ? image_beside(args, &boxes->first, position) : position);
            if (boxes->two)
                gap = min_real(gap, squared_gap(&boxes->rest, cells->faces
                                                                  ? image_beside(args, &boxes->rest, position)
                                                                  : position));
            wide_uint slots = lane_numbers() + cells->begin;
            uint kept = append_slots(list + count,
                                     less_equal(gap, farthest) & less_uint(slots, splat_uint(cells->end)),
                                     cells->begin);
            count += kept;
            cells->candidates += kept;
        }
    } while (next_run(args, cells));
    return count;
}

#define FOR_CANDIDATES(other, args, cells, position)                                        \
    Boxes cells##_boxes = boxes_around(position, splat(0.0f), (args)->params->grid.cutoff); \
    for (uint listed[SHORTLIST + 1], listed_count;                                          \
         (listed_count = next_shortlist(args, &(cells), &cells##_boxes, listed)) > 0;)      \
        for (uint at = 0, other = listed[0]; at < listed_count; other = listed[++at])
#else
#define FOR_CANDIDATES(other, args, cells, position)                                    \
    for (; next_run(args, &(cells)); (cells).candidates += (cells).end - (cells).begin) \
        for (uint other = (cells).begin; other < (cells).end; other++)
#endif

// Returns the lanes whose bird is at exactly the same position as another. Such birds share a cell, so only
// that cell is searched. Birds whose distance merely rounds to zero, as across a periodic face, do not count.
INLINE mask is_coincident(const KernelArgs *args, const Bird *bird, const CellIterator *cells) {
    uint begin = args->cell_start[cells->own_keys[0]], end = args->cell_start[cells->own_keys[1] + 1];
    real same_x = splat(0.0f), same_position = same_x;
    for (uint other = begin; other < end; other++)
        same_x = added_where(equal(bird->position.x, splat(args->sorted[other])), same_x, splat(1.0f));
    if (any_lane(less(splat(1.0f), same_x)))
        for (uint other = begin; other < end; other++)
            same_position = added_where(has_position(bird, broadcast_vector(args, RECORD_POSITION, other)),
                                        same_position, splat(1.0f));
    return less(splat(1.0f), same_position);
}
#endif

#endif
